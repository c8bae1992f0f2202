// How the journal names an open connection, with all that its `connection.closed` must say if its node is killed.
import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { Connection } from '../connections/connection.ts';
import { createWebhook, type Webhook } from './webhook.ts';

const record = z.tuple([z.string(), z.string().nullable(), z.string(), z.string(), z.int().min(0).max(8e15)]);

export function connectionRecord({ id, userId, protocol, address, connectedAt }: Connection): string {
  return JSON.stringify([id, userId ?? null, protocol, address, connectedAt]);
}

/** With a reason it is `connection.closed`, whose id is the same whichever node sends it. Throws on a bad record. */
export function connectionWebhook(text: string, reason?: string, at?: number): Webhook {
  const [id, userId, protocol, address, connectedAt] = record.parse(JSON.parse(text));
  const data = {
    connection_id: id,
    user_id: userId,
    protocol,
    address,
    node: id.slice(0, id.lastIndexOf('-')),
    connected_at: new Date(connectedAt).toISOString(),
  };
  if (reason === undefined) return createWebhook('connection.opened', data);
  const webhookId = createHash('sha256').update(`closed ${id} ${connectedAt}`).digest('hex').slice(0, 32);
  return createWebhook('connection.closed', { ...data, reason }, at, webhookId);
}
