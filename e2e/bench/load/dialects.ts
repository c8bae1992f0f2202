// What each server's clients say and hear, apart from deliveries.

export interface Answer {
  code: string;
  position?: string;
  recovered?: boolean;
}

/** What a frame that is no delivery means. */
export type Signal = { reply: string } | { answer: Answer } | 'admitted' | 'nothing' | 'unexpected';

export interface Dialect {
  path(rooms: number[]): string;
  /** Absent where the path names the rooms and the upgrade is the answer. */
  subscribe?(request: { room: object; requestId: string; since?: string }, ackId: number): string;
  interpret(text: string): Signal;
  /** Reads a delivery in full. */
  open(text: string): { requestId?: string; data: unknown };
  /** Whether deliveries carry the subscription's `requestId`. */
  echoesRequestId: boolean;
  polling?: boolean;
}

type Delivery = ReturnType<Dialect['open']>;

export const socketIo: Dialect = {
  path: () => '/socket.io/?EIO=4&transport=websocket',
  subscribe: (request, ackId) => `42${ackId}["subscribe",${JSON.stringify(request)}]`,
  interpret(text) {
    if (text.startsWith('0')) return { reply: '40' };
    if (text === '2') return { reply: '3' };
    if (text.startsWith('40') || text.startsWith('42["checkpoint"')) return 'nothing';
    if (text.startsWith('42["hello"')) return 'admitted';
    if (!text.startsWith('43')) return 'unexpected';
    return { answer: (JSON.parse(text.slice(text.indexOf('['))) as [Answer])[0] };
  },
  open: (text) => (JSON.parse(text.slice(2)) as [string, Delivery])[1],
  echoesRequestId: true,
};

/** `io.to(room).emit` sends everyone the same bytes. */
export const stockSocketIo: Dialect = { ...socketIo, echoesRequestId: false };

export const overPolling = (dialect: Dialect): Dialect => ({
  ...dialect,
  path: () => '/socket.io/?EIO=4&transport=polling',
  polling: true,
});

export const plain: Dialect = {
  path: () => '/ws/',
  subscribe: (request) => JSON.stringify({ type: 'subscribe', ...request }),
  interpret(text) {
    if (text.startsWith('{"is_authorized":true')) return 'admitted';
    return text.includes('"code"') ? { answer: JSON.parse(text) as Answer } : 'unexpected';
  },
  open: (text) => JSON.parse(text) as Delivery,
  echoesRequestId: true,
};

export const nchan: Dialect = {
  path: (rooms) => `/sub/${rooms.join(',')}`,
  interpret: () => 'unexpected',
  open: (text) => ({ data: JSON.parse(text) }),
  echoesRequestId: false,
};
