import type { Command, RoomDeclaration } from '@roomcast/shared';
import { encodeTrigger, userIdText } from './encode.ts';
import { TriggerSender } from './trigger-sender.ts';
import type { Publisher, PublisherOptions, Trigger, TypedPublisher, UserId } from './types.ts';

/**
 * Makes a publisher, which connects on first use. An app needs one. Throws a TypeError if an option is wrong.
 *
 * @example
 * const publisher = createPublisher({ url: 'http://127.0.0.1:8002', apiKey: process.env.API_KEY });
 * await publisher.publish({ rooms: [{ customer: 1 }], data: { order: 7, state: 'paid' } });
 */
export function createPublisher(options: PublisherOptions): Publisher;
/**
 * The same for an app that has declared its rooms.
 *
 * @example
 * const publisher = createPublisher<Rooms>({ url: 'http://127.0.0.1:8002', apiKey: process.env.API_KEY });
 */
export function createPublisher<Rooms extends RoomDeclaration>(
  options: PublisherOptions,
): TypedPublisher<Rooms>;
// Again, since `ReturnType` reads the last signature.
export function createPublisher(options: PublisherOptions): Publisher;
export function createPublisher(options: PublisherOptions): Publisher {
  const sender = new TriggerSender(options);

  async function publish(input: Trigger | readonly Trigger[]): Promise<string | string[]> {
    if (!Array.isArray(input)) {
      const trigger = encodeTrigger(input as Trigger);
      await sender.send({ triggers: [trigger] });
      return trigger.id;
    }
    const triggers = input.map((trigger: Trigger, index) => encodeTrigger(trigger, `trigger [${index}]: `));
    if (triggers.length > 0) await sender.send({ triggers });
    return triggers.map(({ id }) => id);
  }

  async function revoke(command: Command['command'], userId: UserId): Promise<void> {
    await sender.send({ command, userId: userIdText(userId) });
  }

  return {
    publish: publish as Publisher['publish'],
    refreshUser: (userId) => revoke('refresh', userId),
    disconnectUser: (userId) => revoke('disconnect', userId),
    close: () => sender.close(),
  };
}
