import type { Server } from 'node:http';
import { Dispatcher } from './connections/dispatcher.ts';
import { closeGradually, startRounds } from './connections/rounds.ts';
import { createCore, type Core, type Feature } from './core.ts';
import { startFeatures } from './features.ts';
import { Feed } from './feed.ts';
import { Attachment } from './http/attachment.ts';
import { Listener } from './http/listener.ts';
import { parseSettings, SettingsError, type SettingOptions } from './settings/index.ts';

/** Every setting by its camel-case name: `ROOMCAST_API_URL` is `apiUrl`. A time is text ("10m") or milliseconds. */
export type GatewayOptions = Omit<SettingOptions, 'workers'>;

export interface Gateway {
  /** Where it listens. Empty until `listen` has resolved, or the server that it is attached to listens. */
  readonly url: string;
  /** Starts the node. With RabbitMQ it resolves before the node is ready: `/readyz` tells when it is. */
  listen(): Promise<void>;
  /**
   * Starts the node on a server of yours, which keeps every request and upgrade outside `path` (default:
   * `/roomcast`). Call `listen` as well to have the dashboard and the metrics on a port of their own.
   *
   * @example
   * await gateway.attach(app.listen(3000), { path: '/live' });
   */
  attach(server: Server, options?: { path?: string }): Promise<void>;
  /** Reads `tlsCert` and `tlsKey` again, for new connections. If they are unusable it throws, and keeps the old. */
  reloadCertificate(): void;
  /** Stops taking connections, closes the open ones over `shutdownSpread`, and frees everything. */
  close(): Promise<void>;
}

/** One node: starts its parts in order, and stops them in reverse. */
export class GatewayNode {
  readonly core: Core;
  readonly #listener: Listener;
  readonly #features: Feature[] = [];
  readonly #attachments: Attachment[] = [];
  #ownUrl: string | undefined;
  #hasStarted = false;
  #closing: Promise<void> | undefined;

  constructor(options: Record<string, unknown>) {
    this.core = createCore(parseSettings(options));
    this.#listener = new Listener(this.core.frontDoor, this.core.settings);
  }

  get url(): string {
    return this.#ownUrl ?? this.#attachments[0]?.url ?? '';
  }

  /** `beforeOpening` runs when all but the port has started. */
  async listen(beforeOpening?: () => Promise<void>): Promise<void> {
    await this.#start(async () => {
      await beforeOpening?.();
      this.#ownUrl = await this.#listener.listen();
    });
    this.core.logger.info({ url: this.url, node: this.core.nodeId }, 'listening');
  }

  async attach(server: Server, path = '/roomcast'): Promise<void> {
    const attachment = new Attachment(server, path, this.core.frontDoor);
    await this.#start(() => {
      this.#attachments.push(attachment);
      attachment.open();
    });
    this.core.logger.info({ path, node: this.core.nodeId }, 'attached');
  }

  reloadCertificate(): void {
    this.#listener.reloadCertificate();
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#stop());
  }

  /** Starts the parts unless they run, then opens a way in. A failure closes the node. */
  async #start(open: () => unknown): Promise<void> {
    if (this.#closing) throw new Error('the gateway is closed; create a new one');
    const { core } = this;
    try {
      if (!this.#hasStarted) {
        this.#hasStarted = true;
        startFeatures(core, this.#features);
        new Feed(core.log, new Dispatcher(core), core).start();
        this.#features.push({ close: startRounds(core) });
      }
      await open();
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async #stop(): Promise<void> {
    const { core } = this;
    core.greeter.isDraining = true;
    await closeGradually(core);
    // What is left are operators and clients that were never admitted.
    for (const namespace of core.io._nsps.values()) {
      for (const socket of namespace.sockets.values()) socket.conn.close();
    }
    await Promise.all([this.#listener, ...this.#attachments].map((entrance) => entrance.close()));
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
  if ('workers' in options)
    throw new SettingsError(['workers is only for roomcast serve; a gateway is one node']);
  const node = new GatewayNode(options);
  return {
    get url() {
      return node.url;
    },
    listen: () => node.listen(),
    attach: (server, { path } = {}) => node.attach(server, path),
    reloadCertificate: () => node.reloadCertificate(),
    close: () => node.close(),
  };
}
