// JSON.parse would round a 64-bit id, so rooms and data pass through the client library as text.
import { Agent } from 'node:http';
import { Agent as TlsAgent } from 'node:https';
import { createClient, type Client } from '@roomcast/client';
import { childTexts, memberTexts, splitSocketUrl } from '@roomcast/shared';
import { Decoder, Encoder, PacketType, type Packet } from 'socket.io-parser';
import { SettingsError } from '../platform/errors.ts';
import { nodeOptions, nodeUrl, type NodeFlags } from './find-node.ts';
import { jsonArgument, ROOM_EXAMPLE, userHeaders, type UserFlags } from './flags.ts';

/** Stands for the JSON value that it spells. */
type JsonText = { readonly json: string };

class JsonTextEncoder extends Encoder {
  override encode(packet: Packet): unknown[] {
    const [event, request] = (packet.type === PacketType.EVENT ? packet.data : []) as [
      unknown,
      { room: JsonText },
    ];
    if (event !== 'subscribe') return super.encode(packet) as unknown[];
    const rest = JSON.stringify({ ...request, room: undefined }).slice(1);
    return [`2${packet.id}["subscribe",{"room":${request.room.json},${rest}]`];
  }
}

class JsonTextDecoder extends Decoder {
  override add(frame: unknown): void {
    if (typeof frame !== 'string' || !/^2\["(publish|hello)",/.test(frame)) return super.add(frame);
    const [event, payload] = JSON.parse(frame.slice(1)) as [string, object];
    const members = memberTexts(childTexts(frame.slice(1))[1] as string)!;
    const exact =
      event === 'hello'
        ? { allowed_rooms: childTexts(members.get('allowed_rooms') ?? '').map((json) => ({ json })) }
        : { room: { json: members.get('room') }, data: { json: members.get('data') } };
    const data = [event, { ...payload, ...exact }];
    this.emitReserved('decoded', { type: PacketType.EVENT, nsp: '/', data });
  }
}

const parser = { Encoder: JsonTextEncoder, Decoder: JsonTextDecoder };

export interface ListenFlags extends NodeFlags, UserFlags {
  readonly last?: number;
  readonly clientId?: string;
  readonly count?: number;
  readonly timeout?: number;
  readonly json?: boolean;
}

function readRoom(text: string): JsonText {
  const json = jsonArgument(text, 'the room', ROOM_EXAMPLE);
  if (json.startsWith('{')) return { json };
  throw new SettingsError([`a room must be a JSON object such as ${ROOM_EXAMPLE}, not ${json}`]);
}

/** Nothing tells a subscriber of the triggers that pass it by, so it is said beforehand. */
function noteWildcard({ json }: JsonText): void {
  if (!Object.values(JSON.parse(json) as object).includes('*')) return;
  console.error(
    `note: ${json} has a wildcard. A trigger in literal mode, as those to /trigger/ and the legacy exchange are by ` +
      'default, reaches it only if it names this very room. To see the others, give their room, with a value for each "*"',
  );
}

/** Prints until there is a reason to stop. Rejects if that reason is a failure. */
function print(client: Client, url: string, rooms: readonly JsonText[], flags: ListenFlags): Promise<void> {
  const { count = Infinity, timeout } = flags;
  let printed = 0;
  let hasConnected = false;

  return new Promise((stop, reject) => {
    const fail = (reason: string): void => reject(new Error(reason));

    function show(data: JsonText, { room }: { room: object }): void {
      if (printed === count) return;
      console.log(flags.json ? `{"room":${(room as JsonText).json},"data":${data.json}}` : data.json);
      if (++printed === count) stop();
    }

    function subscribe(room: JsonText): void {
      noteWildcard(room);
      client.subscribe(room, show, {
        last: flags.last,
        onRefetch: () => console.error(`triggers for ${room.json} may have been missed`),
        onStatus({ state, error }) {
          if (state === 'live') console.error(`listening to ${room.json}`);
          if (error) fail(`${room.json} was refused (${error.code}): ${error.message}`);
        },
      });
    }

    client.onStatus(({ state, grants, error }) => {
      if (state === 'denied') fail("the API denied this user; pass a user's --token or --cookie");
      if (state === 'reconnecting' && hasConnected) console.error(`${error?.message}; trying again`);
      if (state === 'reconnecting' && !hasConnected) {
        fail(
          `${url}: ${error?.message}. Is a node running there, and can it reach the API? Try roomcast check`,
        );
      }
      if (state !== 'connected' || hasConnected) return;
      hasConnected = true;
      const wanted = rooms.length > 0 ? rooms : (grants as readonly JsonText[]);
      if (wanted.length === 0) fail('the API grants this user no room');
      wanted.forEach(subscribe);
    });

    function timeOut(): void {
      if (!hasConnected) fail(`${url} did not let the user in before the time ran out`);
      else if (count === Infinity) stop();
      else fail(`the time ran out after ${printed} of ${count} triggers`);
    }
    if (timeout !== undefined) setTimeout(timeOut, timeout).unref();
    process.once('SIGINT', () => stop()).once('SIGTERM', () => stop());
    // The reader of a pipe has had enough, as `head` does.
    process.stdout.on('error', () => stop());
  });
}

export async function listen(roomTexts: readonly string[], flags: ListenFlags): Promise<void> {
  const rooms = roomTexts.map(readRoom);
  const url = nodeUrl(await nodeOptions(flags));
  const { url: asked, socketPath } = splitSocketUrl(url);
  const agent = socketPath && new (/^https:/i.test(asked) ? TlsAgent : Agent)({ socketPath } as object);
  // The client's types are a browser's, and know no agent.
  const socketOptions = { parser, extraHeaders: userHeaders(flags), ...(agent && ({ agent } as object)) };
  const client = createClient({ url: asked, token: flags.token, id: flags.clientId, socketOptions });
  try {
    await print(client, url, rooms, flags);
  } finally {
    client.disconnect();
  }
}
