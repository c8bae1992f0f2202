import type { IncomingMessage } from 'node:http';
import { ApiClient, type ApiReply } from '../../access/api-client.ts';
import { authenticateByApi, judgeAnswer, type Admitted } from '../../access/bootstrap.ts';
import { collectCredentials, type Credentials } from '../../access/credentials.ts';
import { apiFetcher } from '../../access/hooks/api-fetch.ts';
import { authenticateByHook } from '../../access/hooks/authenticate.ts';
import type { Settings } from '../../gateway/settings/settings.ts';
import { userHeaders, type UserFlags } from '../flags.ts';
import { failure, ok, warning, type CheckFinding } from './finding.ts';

const ROUTE_ADVICE = 'Roomcast asks ROOMCAST_API_URL + ROOMCAST_BOOTSTRAP_PATH; mend those, or add the route';
const REPLY_ADVICE = 'answer 200 with JSON such as {"user":{"id":7},"allowed_rooms":[{"customer":1}]}';

function adviceFor({ status, headers }: ApiReply): string {
  if (status === 200) return REPLY_ADVICE;
  if (status === 400) return 'the API may not accept this host name; in Django, add it to ALLOWED_HOSTS';
  if (status >= 300 && status < 400) {
    const location = String(headers.location).split('?')[0];
    return `it redirects to ${location}, and Roomcast follows no redirect; mind the scheme and the last slash`;
  }
  return status < 500 && status !== 429 ? ROUTE_ADVICE : "look in the API's log";
}

function describeAdmission({ userId, grants }: Admitted, isStranger: boolean): CheckFinding[] {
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

function describeReply(reply: ApiReply, settings: Settings, isStranger: boolean): CheckFinding[] {
  const verdict = judgeAnswer(reply, settings);
  if (verdict.outcome === 'admitted') return describeAdmission(verdict, isStranger);
  if (verdict.isFault) return [failure(verdict.reason.split(';')[0] as string, adviceFor(reply))];
  if (!isStranger) {
    const advice =
      'check the credential; for a token, ROOMCAST_TOKEN_SCHEME must be the word that the API expects';
    return [failure(`it denies this user (${reply.status})`, advice)];
  }
  // A login page and a move to https both come as a 302.
  if (reply.status === 302) return [warning('it denies a visitor with a 302', adviceFor(reply))];
  return [
    ok(`it denies a visitor without credentials (${reply.status}); pass --token or --cookie to try a user`),
  ];
}

async function askHook(
  api: ApiClient,
  credentials: Credentials,
  settings: Settings,
  isStranger: boolean,
): Promise<CheckFinding[]> {
  const fetchAs = apiFetcher(api, settings.apiUrl, () => {});
  const verdict = await authenticateByHook(authenticateByApi(api, settings), fetchAs, settings)(credentials);
  if (verdict.outcome === 'admitted') return describeAdmission(verdict, isStranger);
  return [isStranger && !verdict.isFault ? ok(verdict.reason) : failure(verdict.reason)];
}

/** Makes the call that a node makes for a new connection. */
export async function checkApi(settings: Settings, user: UserFlags): Promise<CheckFinding[]> {
  const headers = userHeaders(user);
  const isStranger = user.token === undefined && Object.keys(headers).length === 0;
  const handshake = { headers, url: '/' } as IncomingMessage;
  const credentials = collectCredentials(handshake, { address: '127.0.0.1', token: user.token }, settings);
  if (!credentials) return [failure('the token has a character that no header can hold')];

  const api = new ApiClient(settings);
  try {
    if (settings.hooks.authenticate) return await askHook(api, credentials, settings, isStranger);
    const reply = await api.call({
      method: 'GET',
      path: settings.bootstrapPath,
      headers: { accept: 'application/json', ...credentials },
    });
    return describeReply(reply, settings, isStranger);
  } catch (error) {
    const { message, code = '' } = error as NodeJS.ErrnoException;
    const advice = /CERT|VERIFY/.test(code)
      ? 'for a private CA, set ROOMCAST_API_CA'
      : `start the API, or mend ${settings.apiSocket === undefined ? 'ROOMCAST_API_URL' : 'ROOMCAST_API_SOCKET'}`;
    return [failure(`${settings.apiUrl} can't be asked: ${message || code}`, advice)];
  } finally {
    await api.close();
  }
}
