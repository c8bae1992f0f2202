import type { IncomingMessage } from 'node:http';
import { parseRoom } from '@roomcast/shared';
import { ApiClient, type ApiReply } from '../../access/api-client.ts';
import { authorizeByApi, authorizeCalls } from '../../access/authorize.ts';
import { authenticateByApi, callBootstrap, judgeAnswer, type Admitted } from '../../access/bootstrap.ts';
import { collectCredentials, type Credentials } from '../../access/credentials.ts';
import { apiFetcher } from '../../access/hooks/api-fetch.ts';
import { authenticateByHook } from '../../access/hooks/authenticate.ts';
import { DENY_STATUSES_ADVICE, setupProblem } from '../../access/refusals.ts';
import { ROTATION_ADVICE, takeCookies } from '../../access/set-cookie.ts';
import type { Settings } from '../../gateway/settings/settings.ts';
import { userHeaders, type UserFlags } from '../flags.ts';
import { failure, ok, warning, type CheckFinding } from './finding.ts';

const ROUTE_ADVICE = 'Roomcast asks ROOMCAST_API_URL + ROOMCAST_BOOTSTRAP_PATH; mend those, or add the route';
const REPLY_ADVICE = 'answer 200 with JSON such as {"user":{"id":7},"allowed_rooms":[{"customer":1}]}';

const SANCTUM = 'Laravel Sanctum reads a session only if the Origin is in SANCTUM_STATEFUL_DOMAINS';
/** These describe the page, and are no user's credential. */
const OF_THE_PAGE = /^(host|origin|referer|x-forwarded-.*)$/;

function adviceFor({ status, headers }: ApiReply): string {
  if (status === 200) return REPLY_ADVICE;
  if (status >= 300 && status < 400) {
    const location = String(headers.location).split('?')[0];
    return `it redirects to ${location}, and Roomcast follows no redirect; mind the scheme and the last slash`;
  }
  return status < 500 && status !== 429 ? ROUTE_ADVICE : "look in the API's log";
}

function describeAdmission(
  { userId, grants, warning: mistake }: Admitted,
  isStranger: boolean,
): CheckFinding[] {
  if (mistake) return [failure(mistake)];
  const { count } = grants;
  const held = `${count} grant${count === 1 ? '' : 's'}`;
  if (isStranger) {
    return count === 0
      ? [ok('it admits a visitor without credentials, to no room')]
      : [
          warning(
            `a visitor without credentials gets ${held}`,
            'answer 401 or 403 unless these rooms are public',
          ),
        ];
  }
  const findings = [ok(`it admits ${userId === undefined ? 'the user' : `user ${userId}`} with ${held}`)];
  if (count === 0) findings.push(warning('this user can join no room', REPLY_ADVICE));
  if (userId === undefined) {
    const advice = 'revocation and presence need one; add it, or set ROOMCAST_USER_ID_PATH';
    findings.push(warning('the reply has no user id', advice));
  }
  return findings;
}

function credentialAdvice({ cookie, origin }: Credentials): string {
  if (cookie === undefined)
    return 'check the credential; for a token, ROOMCAST_TOKEN_SCHEME must be the word that the API expects';
  const cure = origin
    ? `this call had ${origin}`
    : 'ROOMCAST_FORWARD_HOST=on passes it on, and --header "Origin: …" names it here';
  return `check the cookie, or for a token ROOMCAST_TOKEN_SCHEME. ${SANCTUM}; ${cure}`;
}

function describeReply(
  reply: ApiReply,
  credentials: Credentials,
  settings: Settings,
  isStranger: boolean,
): CheckFinding[] {
  const { status } = reply;
  const verdict = judgeAnswer(reply, settings);
  if (verdict.outcome === 'admitted') return describeAdmission(verdict, isStranger);
  if (status === 200) return [failure(verdict.reason, REPLY_ADVICE)];
  const problem = setupProblem(reply, settings);
  const answered = `the API answered ${status}`;
  if (problem)
    return [failure(answered + (credentials.host ? ` for the host ${credentials.host}` : ''), problem)];
  if (verdict.isFault) {
    const mayDeny = settings.denyStatuses && status < 500 && status !== 429;
    const listing = mayDeny
      ? `. If that is how it says "not logged in", add ${status} to ROOMCAST_DENY_STATUSES`
      : '';
    return [failure(answered, adviceFor(reply) + listing)];
  }
  if (!isStranger) return [failure(`it denies this user (${status})`, credentialAdvice(credentials))];
  // A wrong path may lead to the login page too.
  if (status === 302 && !settings.denyStatuses)
    return [warning('it denies a visitor with a 302', adviceFor(reply))];
  return [ok(`it denies a visitor without credentials (${status}); pass --token or --cookie to try a user`)];
}

function describeRotation(
  { headers }: ApiReply,
  credentials: Credentials,
  settings: Settings,
): CheckFinding[] {
  const names = takeCookies({ credentials }, [headers['set-cookie'] ?? []].flat(), settings);
  return names.length === 0
    ? []
    : [warning(`it gives the cookie ${names.join(', ')} a new value`, ROTATION_ADVICE)];
}

function suggestDenyStatuses({ denyStatuses }: Settings): CheckFinding[] {
  if (denyStatuses) return [];
  return [
    {
      ...ok("any 3xx or 4xx but 408 and 429 denies, even a proxy's 404 during a deploy"),
      advice: DENY_STATUSES_ADVICE,
    },
  ];
}

/** The handshake of a page at the first allowed origin, unless the flags name another, as a trusted proxy passes it on. */
function credentialsFor(user: UserFlags, settings: Settings): Credentials | undefined {
  const given = userHeaders(user);
  const origin = [given.origin ?? '', ...settings.allowedOrigins].find(
    (name) => /^https?:[^*]+$/.test(name) && URL.canParse(name),
  );
  const page = origin === undefined ? undefined : new URL(origin);
  const ofPage = settings.forwardHost && {
    origin,
    host: page?.host,
    'x-forwarded-proto': page?.protocol.slice(0, -1) ?? 'https',
  };
  const handshake = { headers: { ...ofPage, ...given }, url: '/', socket: {} } as IncomingMessage;
  return collectCredentials(
    handshake,
    { address: '127.0.0.1', isProxied: true, token: user.token },
    settings,
  );
}

/** Tells a guess from a cure, by making the failed call again with the setting on. */
async function tryForwarding(
  settings: Settings,
  user: UserFlags,
  isStranger: boolean,
): Promise<CheckFinding[]> {
  const forwarding = { ...settings, forwardHost: true };
  const credentials = credentialsFor(user, forwarding) ?? {};
  const api = new ApiClient(forwarding);
  try {
    const verdict = await authenticateByApi(api, forwarding)(credentials);
    if (verdict.outcome !== 'admitted' && (verdict.isFault || !isStranger)) return [];
    const host = credentials.host ? ` for ${credentials.host}` : '';
    return [
      warning(`the same call works as a reverse proxy would make it${host}`, 'set ROOMCAST_FORWARD_HOST=on'),
    ];
  } finally {
    await api.close();
  }
}

async function askHook(
  api: ApiClient,
  credentials: Credentials,
  settings: Settings,
  isStranger: boolean,
): Promise<CheckFinding[]> {
  const fetchAs = apiFetcher(api, settings, () => {});
  const verdict = await authenticateByHook(authenticateByApi(api, settings), fetchAs, settings)(credentials);
  if (verdict.outcome === 'admitted') return describeAdmission(verdict, isStranger);
  return [isStranger && !verdict.isFault ? ok(verdict.reason) : failure(verdict.reason)];
}

/** Asks for a room that no app has, which a route that works answers and does not grant. */
export async function checkAuthorize(settings: Settings, user: UserFlags): Promise<CheckFinding[]> {
  if (settings.authorizePath === undefined) return [];
  const room = parseRoom({ roomcast_check: 1 });
  const { path } = authorizeCalls([room.key], settings)[0]!;
  const api = new ApiClient(settings);
  const verdict = await authorizeByApi(api, settings)(
    credentialsFor(user, settings) ?? {},
    undefined,
    undefined,
    path,
  );
  await api.close();
  const advice = 'answer GET ROOMCAST_AUTHORIZE_PATH?room=JSON with 200 and {"allowed_rooms":[…]}';
  if (verdict.outcome !== 'admitted')
    return [
      verdict.isFault ? failure(verdict.reason, advice) : ok(`it refuses a made-up room: ${verdict.reason}`),
    ];
  if (verdict.warning) return [failure(verdict.warning)];
  return verdict.grants.covers(room)
    ? [
        warning(
          `it grants the made-up room ${room.key}`,
          'grant only the rooms that you know and this user may see',
        ),
      ]
    : [ok('it answers, and does not grant a made-up room')];
}

/** Makes the call that a node makes for a new connection. */
export async function checkApi(settings: Settings, user: UserFlags): Promise<CheckFinding[]> {
  if (settings.apiUrl === undefined && !settings.hooks.authenticate)
    return [ok('there is none, so only a client with a signed token gets in')];
  const isStranger =
    user.token === undefined && Object.keys(userHeaders(user)).every((name) => OF_THE_PAGE.test(name));
  const credentials = credentialsFor(user, settings);
  if (!credentials) return [failure('the token has a character that no header can hold')];

  const api = new ApiClient(settings);
  try {
    if (settings.hooks.authenticate) return await askHook(api, credentials, settings, isStranger);
    const reply = await callBootstrap(api, credentials, settings.bootstrapPath);
    const findings = describeReply(reply, credentials, settings, isStranger);
    const isRefused = reply.status >= 300 && reply.status < 500 && findings[0]?.status === 'failed';
    return [
      ...findings,
      ...(isRefused && !settings.forwardHost ? await tryForwarding(settings, user, isStranger) : []),
      ...describeRotation(reply, credentials, settings),
      ...suggestDenyStatuses(settings),
    ];
  } catch (error) {
    const { message, code = '' } = error as NodeJS.ErrnoException;
    if (message.startsWith('the reply')) return [failure(message)];
    const advice = /CERT|VERIFY/.test(code)
      ? 'for a private CA, set ROOMCAST_API_CA'
      : `start the API, or mend ${settings.apiSocket === undefined ? 'ROOMCAST_API_URL' : 'ROOMCAST_API_SOCKET'}`;
    return [failure(`${settings.apiUrl} can't be asked: ${message || code}`, advice)];
  } finally {
    await api.close();
  }
}
