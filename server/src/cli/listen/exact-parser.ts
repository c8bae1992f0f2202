// JSON.parse would round a 64-bit id, so rooms and data pass through the client library as text.
import { childTexts, memberTexts } from '@roomcast/shared';
import { Decoder, Encoder, PacketType, type Packet } from 'socket.io-parser';

/** Stands for the JSON value that it spells. */
export type Spelt = { readonly json: string };

class SpeltEncoder extends Encoder {
  override encode(packet: Packet): unknown[] {
    const [event, request] = (packet.type === PacketType.EVENT ? packet.data : []) as [
      unknown,
      { room: Spelt },
    ];
    if (event !== 'subscribe') return super.encode(packet) as unknown[];
    const rest = JSON.stringify({ ...request, room: undefined }).slice(1);
    return [`2${packet.id}["subscribe",{"room":${request.room.json},${rest}]`];
  }
}

class SpeltDecoder extends Decoder {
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

export const parser = { Encoder: SpeltEncoder, Decoder: SpeltDecoder };
