// Engine.IO puts all that waits into one poll, and python-engineio drops a session whose poll has over 16 packets.
import type { Socket } from 'socket.io';

const MAX_PACKETS = 16;

/** What Engine.IO keeps private. stock-clients.test.ts fails if an upgrade changes it. */
interface Session {
  readonly readyState: string;
  readonly transport: { name: string; writable: boolean; send(packets: object[]): void };
  readonly writeBuffer: { type: string }[];
  /** For each write to the transport, the callbacks that its end calls. */
  readonly sentCallbackFn: unknown[];
  flush(): void;
}

/** The last part is left to Engine.IO, so that callbacks and a close wait for all of it. */
function flushInParts(this: Session): void {
  const { readyState, transport, writeBuffer } = this;
  if (transport.name !== 'polling' || writeBuffer.length <= MAX_PACKETS)
    return (Object.getPrototypeOf(this) as Session).flush.call(this);
  if (readyState === 'closed' || !transport.writable) return;
  // A ping that waited its turn could be answered too late.
  const ping = writeBuffer.findLastIndex(({ type }) => type === 'ping');
  if (ping > 0) writeBuffer.unshift(...writeBuffer.splice(ping, 1));
  this.sentCallbackFn.push(null);
  transport.send(writeBuffer.splice(0, MAX_PACKETS));
}

/** Only a browser sends Sec-Fetch-Site. Its client has no such limit, and would pay a round trip for each part. */
export function limitPolls(session: Socket['conn']): void {
  if (session.transport.name === 'polling' && session.request.headers['sec-fetch-site'] === undefined)
    (session as unknown as Session).flush = flushInParts;
}
