import { Queue } from '@roomcast/shared';
import type { ConfirmChannel } from 'amqplib';
import type { Session } from './session.ts';

type Settle = (error: Error | null) => void;

interface Sent {
  /** Cleared once it has been called. */
  settle: Settle | undefined;
  isAnswered: boolean;
}

/**
 * Believes a confirm only once every earlier message of the channel has had its answer.
 *
 * When a stream's leader changes, RabbitMQ resends what was in flight under the channel's sequence numbers instead
 * of the stream's. The channel's are higher once it has carried anything that this stream did not get. The stream
 * then takes the next messages for repeats, and confirms them without storing them. The only sign is that the
 * oldest resent message is never confirmed, and the only cure is a new channel.
 */
export class OrderedConfirms {
  readonly #sent = new Queue<Sent>();
  /** Runs while the oldest message has been overtaken. */
  #patience: NodeJS.Timeout | undefined;

  constructor(
    channel: ConfirmChannel,
    private readonly session: Pick<Session, 'signal' | 'fail'>,
    private readonly timeoutMs: number,
  ) {
    // Ahead of amqplib's listener, whose answers would release the confirms that wait.
    channel.prependListener('close', () => {
      clearTimeout(this.#patience);
      const error = new Error('channel closed');
      for (let sent; (sent = this.#sent.shift());) conclude(sent, error);
    });
  }

  /** Gives the callback for the channel's next publish. `settle` is called once. */
  track(settle: Settle): Settle {
    const sent: Sent = { settle, isAnswered: false };
    this.#sent.push(sent);
    return (answer) => {
      // amqplib goes on through the frames that came along with the one that ended the session.
      const error = answer ?? (this.session.signal.aborted ? new Error('the connection was closed') : null);
      sent.isAnswered = true;
      if (error) conclude(sent, error);
      if (sent === this.#sent.at(0)) this.#release();
      else if (sent.settle) this.#patience ??= setTimeout(this.#giveUp, this.timeoutMs);
    };
  }

  #release(): void {
    clearTimeout(this.#patience);
    this.#patience = undefined;
    while (this.#sent.at(0)?.isAnswered) conclude(this.#sent.shift() as Sent, null);
  }

  readonly #giveUp = (): void => {
    this.session.fail(new Error('it skipped a confirm, so the later ones prove nothing'));
  };
}

function conclude(sent: Sent, error: Error | null): void {
  const { settle } = sent;
  sent.settle = undefined;
  settle?.(error);
}
