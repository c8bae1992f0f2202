import { fileURLToPath } from 'node:url';
import express, {
  type ErrorRequestHandler,
  type Express,
  type Request,
  type Response,
  type Router,
} from 'express';
import helmet from 'helmet';
import { MAX_TEXT_LENGTH, roomsOf, SAMPLE_USERS, SHARED_CHANNEL } from './samples.ts';
import { SHOP_USERS } from './shop.ts';

const ACCOUNTS = [...SAMPLE_USERS.map((user) => ({ ...user, rooms: roomsOf(user) })), ...SHOP_USERS];
const TRIGGER_TIMEOUT_MS = 5000;

/** All that an API needs for Roomcast: say which rooms a user holds, and send a trigger when something happens. */
function sampleApi(gatewayUrl: string, apiKey: string): Router {
  const api = express.Router();

  api.get('/bootstrap/', (request, response) => {
    const user = userOf(request, ACCOUNTS);
    if (!user) return refuse(response, 403, 'Unknown token');
    const shared = [{ channel: SHARED_CHANNEL }];
    response.json({
      user: { id: user.id },
      allowed_rooms: user.rooms,
      ...('name' in user && {
        presence_rooms: shared,
        signal_rooms: shared,
        presence_info: { name: user.name },
      }),
    });
  });

  api.post('/messages/', express.json({ limit: '16kb' }), async (request, response) => {
    const user = userOf(request, SAMPLE_USERS);
    const { channel, text } = (request.body ?? {}) as Record<string, unknown>;
    if (!user) return refuse(response, 403, 'Unknown token');
    if (!user.channels.some((held) => held === channel)) {
      return refuse(response, 403, `${user.name} can post to ${user.channels.join(' and ')} only`);
    }
    if (typeof text !== 'string' || !text.trim() || text.length > MAX_TEXT_LENGTH) {
      return refuse(response, 400, `A message needs a text of 1 to ${MAX_TEXT_LENGTH} characters`);
    }

    const answer = await fetch(`${gatewayUrl}/api/v1/triggers`, {
      method: 'POST',
      headers: { authorization: `Bearer ${apiKey}` },
      body: JSON.stringify({ rooms: [{ channel }], data: { from: user.name, text } }),
      signal: AbortSignal.timeout(TRIGGER_TIMEOUT_MS),
    });
    const body = await answer.text();
    if (!answer.ok) return refuse(response, 502, `The gateway answered ${answer.status}: ${body}`);
    response.status(204).end();
  });

  return api.use(answerInJson);
}

function userOf<User extends { token: string }>(request: Request, users: readonly User[]): User | undefined {
  return users.find(({ token }) => request.headers.authorization === `Token ${token}`);
}

function refuse(response: Response, status: number, message: string): void {
  response.status(status).json({ message });
}

const answerInJson: ErrorRequestHandler = (error: Error & { status?: number }, _request, response, next) => {
  if (response.headersSent) next(error);
  else refuse(response, error.status ?? 500, error.message);
};

/** The build puts the page in dist/demo, beside the bundle that holds this file. */
const PAGE_DIR = fileURLToPath(new URL('demo/', import.meta.url));

/** The sample app: its page and its API. */
export function demoSite(gatewayUrl: string, apiKey: string): Express {
  const self = "'self'";
  const none = "'none'";
  const directives = {
    defaultSrc: [none],
    scriptSrc: [self],
    styleSrc: [self],
    imgSrc: [self],
    connectSrc: [self, gatewayUrl, gatewayUrl.replace(/^http/, 'ws')],
    baseUri: [none],
    formAction: [none],
    frameAncestors: [none],
    requireTrustedTypesFor: ["'script'"],
  };
  return express()
    .use(
      helmet({ contentSecurityPolicy: { useDefaults: false, directives }, strictTransportSecurity: false }),
    )
    .get('/config.json', (_request, response) => void response.json({ gateway_url: gatewayUrl }))
    .use('/api', sampleApi(gatewayUrl, apiKey))
    .use(express.static(PAGE_DIR));
}
