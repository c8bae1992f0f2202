import { Decoder, Encoder, PacketType, type Packet } from 'socket.io-parser';

/** The one event under which a client's events reach its socket. */
export const RAW_EVENT = 'raw-event';

/** An event as the client sent it. No client can forge one, since JSON can't spell a class. */
export class RawEvent {
  constructor(
    /** Empty if the client wants no ack. */
    readonly ackId: string,
    readonly json: string,
    readonly hasBinary: boolean,
  ) {}
}

/** A longer ack id would be a slice, which keeps its whole frame in memory while the ack waits. */
const DEFAULT_NAMESPACE_EVENT = /^(?:2|(5)\d+-)(?:\/,)?(\d{0,12})(?=\[)/;

export function becomesRawEvent(frame: unknown): boolean {
  return typeof frame === 'string' && DEFAULT_NAMESPACE_EVENT.test(frame);
}

/** Whether the frame leaves the default namespace. */
export function isLeave(frame: unknown): boolean {
  return frame === '1' || frame === '1/' || frame === '1/,';
}

/** Leaves the default namespace's events unparsed: JSON.parse would round the numbers in their rooms. */
class RawEventDecoder extends Decoder {
  override add(frame: unknown): void {
    // These are the attachments of an event that has already been refused for having them.
    if (typeof frame !== 'string') return;
    const [start, binary, ackId = ''] = DEFAULT_NAMESPACE_EVENT.exec(frame) ?? [];
    if (start === undefined) return super.add(frame);
    const event = new RawEvent(ackId, frame.slice(start.length), binary !== undefined);
    this.emitReserved('decoded', { type: PacketType.EVENT, nsp: '/', data: [RAW_EVENT, event] });
  }
}

/** Leaves out the default namespace's CONNECT. The send queue sends it, in one write with the greeting. */
class SilentConnectEncoder extends Encoder {
  override encode(packet: Packet): unknown[] {
    return packet.type === PacketType.CONNECT && packet.nsp === '/' ? [] : super.encode(packet);
  }
}

export const parser = { Encoder: SilentConnectEncoder, Decoder: RawEventDecoder };
