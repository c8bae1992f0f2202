import { z } from 'zod';
import { count, time } from './common.ts';

/** A request that changes something on the strength of the cookie must carry `csrf_token` in this header. */
export const CSRF_HEADER = 'X-CSRF-Token';

export const operatorRole = z.enum(['admin', 'viewer']);
export type OperatorRole = z.infer<typeof operatorRole>;

export const loginRequest = z.strictObject({ token: z.string().min(1).max(4096) });
export type LoginRequest = z.infer<typeof loginRequest>;

export const session = z.object({
  role: operatorRole,
  csrf_token: z.string().nullable().describe('Null for a Bearer token, which needs none'),
  expires_at: time.nullable(),
  node: z.string().describe('The node that answered'),
  version: z.string(),
  socketio_admin_url: z.string().nullable().describe("Where Socket.IO's admin UI is, if it is on"),
  limits: z.object({ max_trigger_bytes: count, max_trigger_rooms: count, max_json_depth: count }),
});
export type Session = z.infer<typeof session>;
