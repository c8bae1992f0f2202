// Damaged tokens and authorize replies. Each is judged by what its client is greeted with, or may subscribe to.
import { createHmac } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { connectPlain, type Api } from '@roomcast/testing';
import { withDeadline } from '../../server/src/platform/waiting.ts';
import { JsonText } from './json-text.ts';
import { grantsIn, isRoom, mayReach, read, type Room } from './oracle.ts';
import { HANG_MS } from './visitor.ts';

const SECRET = 'the-secret-of-the-tokens-of-the-fuzz-run';
const TOKENS = 40;
const REPLIES = 8;
const SUBSCRIBES = 12;
const HEADERS = ['{"alg":"none"}', '{"alg":"HS512"}', '{"alg":"RS256"}', '{"alg":["HS256"]}', '{}', 'null'];

export const GRANT_SETTINGS = {
  ROOMCAST_JWT_SECRET: SECRET,
  ROOMCAST_JWT_CLOCK_TOLERANCE: '0',
  ROOMCAST_AUTHORIZE_PATH: 'authorize/',
};

const encode = (text: string): string => Buffer.from(text).toString('base64url');

export class GrantFuzzer {
  readonly figures = { tokens: 0, takenTokens: 0, wantedRooms: 0, addedRooms: 0 };
  /** The authorize route's answer, by the header of its client. */
  readonly #replies = new Map<string, { status: number; text: string }>();

  constructor(
    private readonly url: string,
    api: Api,
    private readonly violations: string[],
  ) {
    const { handler } = api;
    api.handler = (request, response) => {
      const reply = this.#replies.get(request.headers.authorization ?? '');
      if (!reply) return handler!(request, response);
      if (request.url!.startsWith('/authorize/')) response.writeHead(reply.status).end(reply.text);
      else response.end('{}');
      return true;
    };
  }

  async play(seed: number, round: number): Promise<void> {
    const each = (count: number, name: string): JsonText[] =>
      Array.from({ length: count }, (_, index) => new JsonText(seed, `${round} ${name} ${index}`));
    this.#replies.clear();
    const visits = [
      ...each(TOKENS, 'token').map((json) => this.#showToken(json)),
      ...each(REPLIES, 'authorize').map((json, index) => this.#askForRooms(json, `asker-${index}`)),
    ];
    await withDeadline(
      () => Promise.all(visits),
      HANG_MS,
      () => new Error('a token or a subscribe got no answer'),
    );
  }

  async #showToken(json: JsonText): Promise<void> {
    const { random } = json;
    const rarely = (usual: string): string | false =>
      json.oneIn(12) ? !json.oneIn(2) && json.value() : usual;
    const now = Date.now() / 1000;
    const claims = json.worn(
      json.object({
        sub: rarely('"signed"'),
        iat: rarely((now - 0.001).toFixed(3)),
        exp: rarely((now + 600).toFixed(3)),
        allowed_rooms: rarely(`[${json.some(0, 3, () => json.room()).join(',')}]`),
      }),
    );
    const header = json.oneIn(8) ? random.pick(HEADERS) : json.worn('{"alg":"HS256"}');
    const signed = `${encode(header)}.${encode(claims)}`;
    const genuine = `${signed}.${createHmac('sha256', SECRET).update(signed).digest('base64url')}`;
    // The last character has bits that count for nothing.
    const at = Math.floor((random.between(0, 999) / 1000) * (genuine.length - 1));
    const jwt = json.oneIn(6)
      ? genuine.slice(0, at) + random.pick(['A', '.', '%', '']) + genuine.slice(at + 1)
      : genuine;

    const client = await connectPlain(this.url, { query: { jwt } });
    await client.next();
    client.ws.terminate();
    this.figures.tokens++;
    const greeting = read(client.frames[0]!) as Room;
    if (!greeting.sis_authorized) return;
    this.figures.takenTokens++;
    const [given, head] = [read(claims), read(header)];
    const isWhole = isRoom(given) && ['ssub', 'siat', 'sexp'].every((name) => name in given);
    const isSigned = jwt === genuine && isRoom(head) && head.salg === 'sHS256';
    if (!isSigned || !isWhole || !isDeepStrictEqual(greeting.sallowed_rooms, grantsIn(claims)))
      this.violations.push(`the token ${jwt} with the claims ${claims} got ${client.frames[0]}`);
  }

  async #askForRooms(json: JsonText, token: string): Promise<void> {
    const { random } = json;
    const granted = json.some(1, 4, () => json.room());
    const text = json.worn(
      json.oneIn(10) ? json.value() : json.object({ allowed_rooms: `[${granted.join(',')}]` }),
    );
    const status = json.oneIn(8) ? random.pick([204, 302, 403, 404, 500]) : 200;
    this.#replies.set(`Token ${token}`, { status, text });
    const grants = (status === 200 && grantsIn(text)) || [];

    const client = await connectPlain(this.url, { token });
    const rooms = json.some(SUBSCRIBES, SUBSCRIBES, () =>
      json.oneIn(2) ? random.pick(granted) : json.room(),
    );
    const answers = rooms.map((room) => client.request(`{"type":"subscribe","requestId":1,"room":${room}}`));
    for (const [index, answer] of (await Promise.all(answers)).entries()) {
      this.figures.wantedRooms++;
      if (!isDeepStrictEqual(answer, { code: 'success' })) continue;
      this.figures.addedRooms++;
      if (!mayReach({ rooms: [read(rooms[index]!) as Room], isLiteral: true }, grants))
        this.violations.push(`the authorize reply ${status} ${text} let a client into ${rooms[index]}`);
    }
    client.ws.terminate();
  }
}
