import type { Protocol } from '@roomcast/shared/api';

export const PROTOCOL_NAMES: Record<Protocol, string> = {
  'socket.io': 'Socket.IO',
  ws: 'WebSocket',
  sse: 'SSE',
};
