import type { RoomDeclaration, RoomsAndData } from '@roomcast/shared';

export interface PublisherOptions {
  /**
   * A node's `http(s)://` URL, or RabbitMQ's `amqp(s)://` URL (for a cluster, several with commas between).
   * A node on a unix socket is `http://unix:/run/roomcast.sock:`, followed by its path prefix if it has one.
   */
  url: string;
  /** One of `ROOMCAST_API_KEYS`. Required over HTTP. */
  apiKey?: string | undefined;
  /** The nodes' `ROOMCAST_PREFIX`, over AMQP. Default: `roomcast`. */
  prefix?: string | undefined;
  /** The PEM text of a private CA, for `https` and `amqps`. */
  ca?: string | undefined;
  /** Milliseconds that one attempt may take. Default: 10,000. */
  timeout?: number | undefined;
  /** Milliseconds after a call during which a failed attempt is repeated. Default: 30,000; 0 tries once. */
  retryFor?: number | undefined;
}

export interface Trigger {
  rooms: readonly object[];
  /** Whatever `JSON.stringify` takes. A bigint becomes a JSON number, with all its digits. */
  data: unknown;
  /** A trigger whose id was seen within the history window is dropped. Default: a random one. */
  id?: string | undefined;
  /** Default: `expand`, in which a `"*"` in a room reaches the subscribers of every value. */
  wildcards?: 'expand' | 'literal' | undefined;
  /** After this time the trigger is neither delivered nor replayed. */
  expiresAt?: Date | undefined;
  /** The `client.id` of a client that is not to get it, such as the one that made the change. */
  exceptClient?: string | null | undefined;
  /**
   * The webhook `trigger.unreceived` names those of these users who have not received it in time. `within` is a time
   * such as `"10s"` or milliseconds, and no longer than the history window.
   */
  expectReceipt?: { userIds: readonly UserId[]; within: string | number } | undefined;
}

export type UserId = string | number | bigint;

/** Each call resolves once the log has confirmed it, or rejects with a PublishError. */
export interface Publisher {
  /**
   * Sends a trigger and resolves to its id. Over HTTP, calls that overlap share requests and keep their order.
   * Over AMQP they may reach the log in any order.
   *
   * @example
   * await publisher.publish({ rooms: [{ customer: 1 }], data: order });
   */
  publish(trigger: Trigger): Promise<string>;
  /** Sends triggers in this order. If one is invalid, none is sent. */
  publish(triggers: readonly Trigger[]): Promise<string[]>;
  /**
   * Has the API asked again about each connection of a user. No later trigger reaches a room that they lost.
   *
   * @example
   * await team.remove(user);
   * await publisher.refreshUser(user.id);
   */
  refreshUser(userId: UserId): Promise<void>;
  /**
   * Closes each connection of a user. Clients reconnect, so end the user's session first.
   *
   * @example
   * await sessions.deleteAll(user);
   * await publisher.disconnectUser(user.id);
   */
  disconnectUser(userId: UserId): Promise<void>;
  /** Waits for the calls that are under way, then frees the connections. */
  close(): Promise<void>;
}

/** A trigger whose rooms are all declared with its data. */
export type TypedTrigger<Rooms extends RoomDeclaration> = Omit<Trigger, 'rooms' | 'data'> &
  RoomsAndData<Rooms>;

/** A publisher that takes only the declared rooms, each with its own data. */
export interface TypedPublisher<Rooms extends RoomDeclaration> extends Omit<Publisher, 'publish'> {
  /** Sends a trigger and resolves to its id. */
  publish(trigger: TypedTrigger<Rooms>): Promise<string>;
  /** Sends triggers in this order. If one is invalid, none is sent. */
  publish(triggers: readonly TypedTrigger<Rooms>[]): Promise<string[]>;
}

/**
 * - `invalid`: mend the trigger.
 * - `refused`: mend the publisher's options, or the other side's.
 * - `unavailable`: no confirm came in time. The log may have the trigger all the same.
 * - `closed`: the publisher was closed before the call.
 */
export type PublishErrorCode = 'invalid' | 'refused' | 'unavailable' | 'closed';

/**
 * Why a trigger or a revocation was not confirmed.
 *
 * @example
 * if (error instanceof PublishError && error.code === 'unavailable') keepForLater(trigger);
 */
export class PublishError extends Error {
  override readonly name = 'PublishError';

  constructor(
    readonly code: PublishErrorCode,
    message: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}
