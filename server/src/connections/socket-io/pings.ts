// Pings beside Engine.IO's heartbeats. The client's own code answers them, on a WebSocket and on long polling alike.
import type { Socket } from 'socket.io';

type Session = Socket['conn'];

/** What Engine.IO keeps private. receipts/proofs.test.ts fails if an upgrade changes it. */
interface Heartbeat {
  /** Null unless a heartbeat awaits its pong. */
  readonly pingTimeoutTimer: object | null;
  sendPacket(type: 'ping'): void;
}

/** A pong does not say which ping it answers, but they come in order. So both are counted. */
interface Pings {
  unanswered: number;
  /** How many pongs are still to come before `onAnswer` is due. */
  awaited: number;
  onAnswer: (() => void) | undefined;
}

/** Only for sessions that have had such a ping. */
const sessions = new WeakMap<Session, Pings>();

function startCounting(session: Session): Pings {
  const unanswered = (session as unknown as Heartbeat).pingTimeoutTimer === null ? 0 : 1;
  const pings: Pings = { unanswered, awaited: 0, onAnswer: undefined };
  session.on('packetCreate', ({ type }: { type: string }) => type === 'ping' && pings.unanswered++);
  session.on('heartbeat', () => {
    pings.unanswered = Math.max(0, pings.unanswered - 1);
    const { onAnswer } = pings;
    if (!onAnswer || --pings.awaited > 0) return;
    pings.onAnswer = undefined;
    onAnswer();
  });
  sessions.set(session, pings);
  return pings;
}

export function sendPing(session: Session, onAnswer: () => void): void {
  const pings = sessions.get(session) ?? startCounting(session);
  [pings.awaited, pings.onAnswer] = [pings.unanswered + 1, onAnswer];
  (session as unknown as Heartbeat).sendPacket('ping');
}

export function awaitsPong(session: Session): boolean {
  return sessions.get(session)?.onAnswer !== undefined;
}
