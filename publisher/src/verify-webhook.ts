import { Webhook, WebhookVerificationError } from 'standardwebhooks';

interface ConnectionData {
  connection_id: string;
  user_id: string | null;
  protocol: 'socket.io' | 'ws' | 'sse';
  address: string;
  node: string;
  connected_at: string;
}

interface UnreceivedData {
  /** Null for a trigger that was sent over AMQP without an id. */
  trigger_id: string | null;
  user_ids: string[];
  rooms: Record<string, unknown>[];
  data: unknown;
  /** Never there. It lets code that reads `data.user_id` of any webhook compile. */
  user_id?: undefined;
}

/** `id` is the same on every attempt. `timestamp` is when the event happened, in RFC 3339. */
export type VerifiedWebhook = { id: string; timestamp: string } & (
  | { type: 'connection.opened'; data: ConnectionData }
  | { type: 'connection.closed'; data: ConnectionData & { reason: string } }
  | { type: 'user.online' | 'user.offline'; data: { user_id: string } }
  | { type: 'trigger.unreceived'; data: UnreceivedData }
);

/** The request is not a recent webhook signed with your secret. Answer 401, and Roomcast tries again. */
export class WebhookError extends Error {
  override readonly name = 'WebhookError';
}

function readSecrets(secret: string | readonly string[]): Webhook[] {
  try {
    const secrets = typeof secret === 'string' ? secret.split(',') : secret;
    if (secrets.length > 0) return secrets.map((each) => new Webhook(each));
  } catch {
    // The library's error may quote a part of the secret.
  }
  throw new TypeError('the secret must be the base64 value of ROOMCAST_WEBHOOK_SECRET');
}

function readHeaders(headers: object): Record<string, string> {
  const entries = Symbol.iterator in headers ? [...(headers as Headers)] : Object.entries(headers);
  return Object.fromEntries(
    entries.map(([name, value]: [string, unknown]) => [name.toLowerCase(), [value].flat().join(' ')]),
  );
}

/**
 * Checks a webhook's signature and age, and gives its event. Throws a WebhookError if either is wrong.
 * `secret` may be several, as a list or comma-separated. `body` is the request's bytes, unparsed.
 *
 * @example
 * app.post('/webhook/', express.raw({ type: 'application/json' }), (request, response) => {
 *   const { type, data } = verifyWebhook(secret, request.body, request.headers);
 *   response.sendStatus(204);
 * });
 */
export function verifyWebhook(
  secret: string | readonly string[],
  body: string | Uint8Array,
  headers: Headers | Record<string, string | string[] | undefined>,
): VerifiedWebhook {
  const verifiers = readSecrets(secret);
  if (typeof body !== 'string' && !(body instanceof Uint8Array)) {
    throw new TypeError('the body must be the raw text or bytes; use express.raw(), not express.json()');
  }
  const found = readHeaders(headers);
  let cause: Error | undefined;
  for (const verifier of verifiers) {
    try {
      return { ...(verifier.verify(body, found) as object), id: found['webhook-id'] } as VerifiedWebhook;
    } catch (error) {
      if (!(error instanceof WebhookVerificationError)) throw error;
      cause = error;
    }
  }
  throw new WebhookError(`the webhook is not valid: ${cause?.message}`, { cause });
}
