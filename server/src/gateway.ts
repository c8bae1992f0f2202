import { Dispatcher } from './connections/dispatcher.ts';
import { closeGradually, startRounds } from './connections/rounds.ts';
import { createCore, type Core, type Feature } from './core.ts';
import { startFeatures } from './features.ts';
import { Feed } from './feed.ts';
import { Listener } from './http/listener.ts';
import { parseSettings, type SettingOptions } from './settings/index.ts';

/** Every setting by its camel-case name: `ROOMCAST_API_URL` is `apiUrl`. A time is text ("10m") or milliseconds. */
export type GatewayOptions = SettingOptions;

export interface Gateway {
  /** Where it listens. Empty until `listen` has resolved. */
  readonly url: string;
  /** Starts the node. With RabbitMQ it resolves before the node is ready: `/readyz` tells when it is. */
  listen(): Promise<void>;
  /** Stops taking connections, closes the open ones over `shutdownSpread`, and frees everything. */
  close(): Promise<void>;
}

/** One node: starts its parts in order, and stops them in reverse. */
export class GatewayNode implements Gateway {
  url = '';
  readonly core: Core;
  readonly #listener: Listener;
  readonly #features: Feature[] = [];
  #closing: Promise<void> | undefined;

  constructor(options: Record<string, unknown>) {
    this.core = createCore(parseSettings(options));
    this.#listener = new Listener(this.core.frontDoor, this.core.settings);
  }

  async listen(): Promise<void> {
    const { core } = this;
    try {
      startFeatures(core, this.#features);
      new Feed(core.log, new Dispatcher(core), core).start();
      this.#features.push({ close: startRounds(core) });
      this.url = await this.#listener.listen();
    } catch (error) {
      await this.close();
      throw error;
    }
    core.logger.info({ url: this.url, node: core.nodeId }, 'listening');
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#stop());
  }

  async #stop(): Promise<void> {
    const { core } = this;
    core.greeter.isDraining = true;
    await closeGradually(core);
    // What is left are operators and clients that were never admitted.
    for (const namespace of core.io._nsps.values()) {
      for (const socket of namespace.sockets.values()) socket.conn.close();
    }
    await this.#listener.close();
    core.io.engine.close();
    for (const feature of this.#features.toReversed()) await feature.close();
    core.log.close();
    await core.broker?.close();
  }
}

/**
 * Builds a gateway. Throws if an option is wrong, naming it. It reads no variable and no file of settings.
 *
 * @example
 * const gateway = createGateway({ apiUrl: 'http://127.0.0.1:8000/api/', apiKeys: [process.env.KEY] });
 * await gateway.listen();
 */
export function createGateway(options: GatewayOptions): Gateway {
  const node = new GatewayNode(options);
  return {
    get url() {
      return node.url;
    },
    listen: () => node.listen(),
    close: () => node.close(),
  };
}
