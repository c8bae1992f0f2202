// The inputs of one round. They follow from the seed and the round's number alone.
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { JsonText } from './json-text.ts';
import { grantsIn, triggersIn, type Room, type SentTrigger } from './oracle.ts';

export type Transport = 'ws' | 'websocket' | 'polling';

export interface Visit {
  readonly transport: Transport;
  readonly clientId: string;
  /** The parameters of each request to `/sse`, less the client's names. `SINCE` stands for a position. */
  readonly streams: [name: string, value: string][][];
  readonly reply: { status: number; text: string; isCutShort: boolean };
  /** Undefined if the reply must not admit. */
  readonly grants: Room[] | undefined;
  readonly presenceGrants: Room[];
  readonly signalGrants: Room[];
  /** Its signals carry this, by which they are traced to it. */
  readonly serial: number;
  /** Frames that each earn one answer, for before and after the triggers. `SINCE` stands for a position. */
  requests(): string[];
  /** Frames that are broken below the level of requests, and may end the connection. */
  readonly parting: (string | Buffer)[];
}

export interface Body {
  readonly entrance: 'http' | 'amqp';
  readonly isLegacy: boolean;
  readonly text: string;
  readonly bytes: Buffer;
  readonly contentType?: string;
  readonly contentEncoding?: string;
  readonly triggers: [serial: number, SentTrigger][];
}

export const SINCE = '§';
const SERIAL = '¤';
const CLIENT_IDS = ['a', 'b', 'c'];
const STREAMS = 2;
const VISITS = 20;
const BODIES = 100;
const REQUESTS = 150;
const SERIALS_PER_ROUND = 10_000;
const TRANSPORTS: Transport[] = ['ws', 'ws', 'websocket', 'websocket', 'polling'];
const STATUSES = [201, 204, 301, 302, 304, 400, 401, 403, 404, 408, 429, 500, 503];
const PACKERS = { gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync };
/** Socket.IO and Engine.IO packets that a connected client has no reason to send. */
const STRAY_PACKETS =
  String.raw`0{} 1 2probe 3 5 6 9 b!! bAAAA 4 40 40{"token":1} 40[] 40/nowhere, 41 41/admin,
  42 42[] 42{} 42[null] 42["disconnect"] 42["error",{}] 42["raw-event",{"ackId":"1","json":"[]"}] 42/admin,["x"]
  42/,1["subscribe"] 429999999999999["error"] 429999999999999["raw-event",{}] 431[1] 44{"message":"x"} 45- 4599999-["x"]
  451-1["subscribe",{"_placeholder":true,"num":0}] 461-1[{"_placeholder":true,"num":"__proto__"}]
  421["refresh",{"token":{}}] 421["refresh",{"token":"a\nb"}] 421["refresh",{"token":"unknown"}]`.split(
    /\s+/,
  );

function request(json: JsonText, transport: Transport, rooms: string[], ackId: number): string {
  const { random } = json;
  const isSignal = json.oneIn(5);
  const rare = transport === 'ws' ? '"status"' : '"refresh"';
  const name = json.oneIn(500)
    ? rare
    : isSignal
      ? '"signal"'
      : json.oneIn(4)
        ? '"unsubscribe"'
        : '"subscribe"';
  const members = {
    room: json.oneIn(3) ? random.pick(rooms) : json.room(),
    requestId: json.oneIn(8) ? json.value() : String(random.between(1, 30)),
    presence: json.oneIn(4) && (json.oneIn(8) ? json.value() : 'true'),
    data: isSignal && `["${SERIAL}",${json.value()}]`,
    since: json.oneIn(3) && `"${SINCE}${json.oneIn(4) ? random.pick(['0', 'z', '-1', '.1']) : ''}"`,
    last: json.oneIn(10) && (json.oneIn(4) ? json.value() : String(random.between(0, 101))),
  };
  if (transport === 'ws') return json.worn(json.object({ type: name, ...members }));
  return `42${ackId}[${json.worn(`${json.oneIn(20) ? json.value() : name},${json.object(members)}]`)}`;
}

function stream(json: JsonText, rooms: string[]): Visit['streams'][number] {
  const { random } = json;
  const parameters = json.some(1, 3, (): [string, string] => [
    'room',
    json.worn(json.oneIn(8) ? json.room() : random.pick(rooms)),
  ]);
  if (json.oneIn(2)) parameters.push(['since', json.worn(SINCE)]);
  if (json.oneIn(3)) parameters.push(['last', json.oneIn(4) ? json.value() : String(random.between(0, 101))]);
  return parameters;
}

function partingFrame(json: JsonText): string | Buffer {
  const { random } = json;
  if (json.oneIn(50)) return 'x'.repeat(random.between(65_535, 65_537));
  if (json.oneIn(6)) return Buffer.from(json.some(0, 20, () => random.between(0, 255)));
  return json.worn(random.pick(STRAY_PACKETS));
}

function visit(json: JsonText, serial: number): Visit {
  const { random } = json;
  const transport = random.pick(TRANSPORTS);
  const rooms = json.some(1, 4, () => json.room());
  const user = json.object({ id: String(random.between(1, 100)) });
  const someRooms = (): string | false =>
    !json.oneIn(4) &&
    (json.oneIn(10)
      ? json.value()
      : `[${json.some(1, 3, () => (json.oneIn(4) ? json.room() : random.pick(rooms))).join(',')}]`);
  const peers = {
    presence_rooms: someRooms(),
    signal_rooms: someRooms(),
    presence_info: json.oneIn(2) && json.value(),
  };
  const whole = json.oneIn(30)
    ? json.value()
    : json.object({ user, allowed_rooms: `[${rooms.join(',')}]`, ...peers });
  const status = json.oneIn(10) ? random.pick(STATUSES) : 200;
  const reply = { status, text: json.worn(whole), isCutShort: json.oneIn(30) };
  let ackId = 0;
  return {
    transport,
    clientId: random.pick(CLIENT_IDS),
    streams: json.some(STREAMS, STREAMS, () => stream(json, rooms)),
    reply,
    grants: status === 200 && !reply.isCutShort ? grantsIn(reply.text) : undefined,
    presenceGrants: grantsIn(reply.text, 'presence_rooms') ?? [],
    signalGrants: grantsIn(reply.text, 'signal_rooms') ?? [],
    serial,
    requests: () =>
      json.some(REQUESTS, REQUESTS, () =>
        request(json, transport, rooms, ackId++).replaceAll(SERIAL, `<<${serial}>>`),
      ),
    parting: json.some(1, 3, () => partingFrame(json)),
  };
}

function triggerText(json: JsonText): string {
  const { random } = json;
  if (json.oneIn(50)) {
    const command = random.pick(['"refresh"', '"disconnect"']);
    return json.object({ command, user_id: String(random.between(1, 100)) });
  }
  return json.object({
    rooms: `[${json.some(0, 3, () => json.room()).join(',')}]`,
    data: `["${SERIAL}", ${json.value()}]`,
    id: json.oneIn(8) && `"${random.between(1, 100_000)}"`,
    wildcards: json.oneIn(4) && random.pick(['"expand"', '"literal"']),
    except_client: json.oneIn(4) && (json.oneIn(8) ? json.value() : `"${random.pick(CLIENT_IDS)}"`),
    expires_at:
      json.oneIn(12) && `"${random.pick(['1999', '2999'])}-02-${random.between(27, 30)}T23:59:60.5Z"`,
  });
}

/** Faithfully, mislabelled or cut short. */
function encode(json: JsonText, text: string): Pick<Body, 'bytes' | 'contentType' | 'contentEncoding'> {
  const { random } = json;
  const plain = Buffer.from(text);
  if (!json.oneIn(6)) return { bytes: plain };
  const packing = random.pick(['gzip', 'deflate', 'br'] as const);
  const { bytes, ...labels } = random.pick([
    () => ({ bytes: PACKERS[packing](plain), contentEncoding: packing }),
    () => ({ bytes: gzipSync(plain), contentEncoding: random.pick(['br', 'deflate', 'identity', 'zstd']) }),
    () => ({ bytes: Buffer.from(`\ufeff${text}`, random.pick(['utf8', 'utf16le'] as const)) }),
    () => ({
      bytes: plain,
      contentType: `text/plain; charset=${random.pick(['utf-8', 'utf-16', 'none', ''])}`,
    }),
  ])();
  return { ...labels, bytes: json.oneIn(5) ? bytes.subarray(0, random.between(0, bytes.length)) : bytes };
}

function body(json: JsonText, nextSerial: () => number): Body {
  const isLegacy = json.oneIn(3);
  const draft = json.oneIn(8) ? `[${json.some(0, 3, () => triggerText(json)).join(',')}]` : triggerText(json);
  const text = json.worn(draft).replaceAll(SERIAL, () => `<<${nextSerial()}>>`);
  const triggers = triggersIn(text, isLegacy);
  // A trigger that could be delivered without its serial could not be judged.
  if (triggers.some(([serial]) => serial === undefined)) return body(json, nextSerial);
  const entrance = json.oneIn(2) ? 'http' : 'amqp';
  return { entrance, isLegacy, text, triggers: triggers as Body['triggers'], ...encode(json, text) };
}

export function roundOf(seed: number, round: number): { visits: Visit[]; bodies: Body[] } {
  const textFor = (purpose: string): JsonText => new JsonText(seed, `${round} ${purpose}`);
  const json = textFor('triggers');
  let serial = round * SERIALS_PER_ROUND;
  return {
    visits: Array.from({ length: VISITS }, (_, index) =>
      visit(textFor(`visit ${index}`), round * VISITS + index),
    ),
    bodies: json.some(BODIES, BODIES, () => body(json, () => serial++)),
  };
}
