import { ACCESS_REFUSED, PRECONDITION_FAILED, replyCodeOf, type Session } from '@roomcast/amqp';

/**
 * A direct exchange that another program declares too. RabbitMQ refuses that program if the exchange's durability is not
 * what it asks for, so a missing one is created as it was last found. A restart of RabbitMQ removes one that is not
 * durable, and may restart the nodes as well, so that finding is kept in RabbitMQ: as a durable exchange named `note`.
 */
export class SharedExchange {
  #isTransient: boolean | undefined;
  /** The sessions that can't tell how it was declared. Each try would be an error in RabbitMQ's log. */
  readonly #blind = new WeakSet<Session>();

  constructor(
    readonly name: string,
    private readonly note: string,
  ) {}

  /** Gives whether it had to be created. */
  async ensure(session: Session): Promise<boolean> {
    try {
      if (await session.check((channel) => channel.checkExchange(this.name))) {
        if (!this.#blind.has(session)) await this.#learn(session);
        return false;
      }
    } catch (error) {
      // RabbitMQ 4.2.6 lets only those look who may configure. The binding then shows whether it exists.
      if (replyCodeOf(error) === ACCESS_REFUSED) return false;
      throw error;
    }
    this.#isTransient ??= (await session.check((channel) => channel.checkExchange(this.note))) !== undefined;
    await session.check((channel) =>
      channel.assertExchange(this.name, 'direct', { durable: !this.#isTransient }),
    );
    return true;
  }

  /** AMQP tells how something was declared only by refusing to declare it otherwise. */
  async #learn(session: Session): Promise<void> {
    let isTransient = this.#isTransient ?? false;
    try {
      await session.check((channel) =>
        channel.assertExchange(this.name, 'direct', { durable: !isTransient }),
      );
    } catch (error) {
      const code = replyCodeOf(error);
      if (code !== ACCESS_REFUSED && code !== PRECONDITION_FAILED) throw error;
      if (!String(error).includes("inequivalent arg 'durable'")) return void this.#blind.add(session);
      isTransient = !isTransient;
    }
    if (isTransient === this.#isTransient) return;
    await session.check<unknown>((channel) =>
      isTransient
        ? channel.assertExchange(this.note, 'fanout', { internal: true })
        : channel.deleteExchange(this.note),
    );
    this.#isTransient = isTransient;
  }
}
