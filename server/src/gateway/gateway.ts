import type { Server } from 'node:http';
import { closeGradually } from '../connections/upkeep.ts';
import { Attachment, type ExtraPath } from '../http/attachment.ts';
import { Listener } from '../http/listener.ts';
import { prepareSocketPath } from '../http/unix-socket.ts';
import { SettingsError } from '../platform/errors.ts';
import { createLogger, throttledWarn, type Logger } from '../platform/logger.ts';
import { startParts, type NodeParts } from './node.ts';
import type { Closable, WorkerRole } from './parts/platform.ts';
import { clientBytes } from './settings/limits.ts';
import { Reloader } from './settings/reload.ts';
import { parseSettings, type SettingOptions, type Settings } from './settings/settings.ts';
import type { SecretFiles } from './settings/sources.ts';

/** Every setting by its camel-case name: `ROOMCAST_API_URL` is `apiUrl`. A time is text ("10m") or milliseconds. */
export type GatewayOptions = Omit<SettingOptions, 'workers'>;

export interface Gateway {
  /** Where it listens. Empty until `listen` has resolved, or the server that it is attached to listens. */
  readonly url: string;
  /** Starts the node. With RabbitMQ it resolves before the node is ready: `/readyz` tells when it is. */
  listen(): Promise<void>;
  /**
   * Starts the node on a server of yours, which keeps every request and upgrade outside `path` (default:
   * `pathPrefix`, else `/roomcast`). Call `listen` as well to serve on a port of its own too. At `/` it
   * leaves `/sse` and `/client.js` to your server, unless `extraPaths` lists them.
   *
   * @example
   * await gateway.attach(app.listen(3000), { path: '/live' });
   */
  attach(server: Server, options?: { path?: string; extraPaths?: readonly ExtraPath[] }): Promise<void>;
  /** Reads `tlsCert` and `tlsKey` again, for new connections. If they are unusable it throws, and keeps the old. */
  reloadCertificate(): void;
  /** Stops taking connections, closes the open ones over `shutdownSpread`, and frees everything. */
  close(): Promise<void>;
}

/** One node and its ways in: its own port, and the servers that it is attached to. */
export class GatewayNode {
  readonly settings: Settings;
  readonly logger: Logger;
  readonly reloader: Reloader;
  readonly #listener: Listener;
  readonly #attachments: Attachment[] = [];
  readonly #started: Closable[] = [];
  #parts: NodeParts | undefined;
  #ownUrl: string | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    options: Record<string, unknown>,
    private readonly worker?: WorkerRole,
    secretFiles: SecretFiles = new Map(),
  ) {
    this.settings = parseSettings(options);
    this.logger = createLogger(this.settings);
    if (worker) this.logger.setBindings({ worker: worker.slot });
    this.#listener = new Listener(this.settings, clientBytes(this.settings));
    this.reloader = new Reloader(this.settings, secretFiles, () => this.reloadCertificate(), this.logger);
  }

  get url(): string {
    return this.#ownUrl ?? this.#attachments[0]?.url ?? '';
  }

  get parts(): NodeParts {
    if (!this.#parts) throw new Error('the node has not started');
    return this.#parts;
  }

  /** `beforeOpening` runs when all but the port has started. */
  async listen(beforeOpening?: (parts: NodeParts) => unknown): Promise<void> {
    await this.#open(async (parts) => {
      await beforeOpening?.(parts);
      const { socket } = this.settings;
      // Their supervisor does it for workers, one of which could otherwise remove the socket that another has just got.
      if (socket !== undefined && !this.worker) await prepareSocketPath(socket);
      this.#ownUrl = await this.#listener.listen(parts.router, throttledWarn(this.logger));
      await parts.signedGrants?.opening();
    });
    this.logger.info({ url: this.url, node: this.parts.nodeId }, 'listening');
  }

  async attach(server: Server, path?: string, extraPaths?: readonly ExtraPath[]): Promise<void> {
    const { pathPrefix = '/roomcast' } = this.settings;
    path ??= pathPrefix || '/';
    const attachment = new Attachment(server, path, extraPaths);
    await this.#open(async ({ router, signedGrants }) => {
      this.#attachments.push(attachment);
      attachment.open(router, throttledWarn(this.logger));
      await signedGrants?.opening();
    });
    this.logger.info({ path, node: this.parts.nodeId }, 'attached');
  }

  reloadCertificate(): void {
    this.#listener.reloadCertificate();
  }

  close(): Promise<void> {
    return (this.#closing ??= this.#stop());
  }

  /** Opens a way in. A failure closes the node. */
  async #open(open: (parts: NodeParts) => unknown): Promise<void> {
    if (this.#closing) throw new Error('the gateway is closed; create a new one');
    try {
      await open(
        (this.#parts ??= startParts(this.settings, this.logger, this.reloader, this.#started, this.worker)),
      );
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  async #stop(): Promise<void> {
    if (this.#parts) {
      const { handshakes, connections, protocols } = this.#parts;
      handshakes.drain();
      await closeGradually(connections, this.settings.shutdownSpread);
      for (const protocol of protocols) protocol.close?.();
    }
    await Promise.all([this.#listener, ...this.#attachments].map((way) => way.close()));
    for (const part of this.#started.toReversed()) await part.close();
  }
}

/**
 * Builds a gateway. Throws if an option is wrong, naming it. It reads no ROOMCAST_ variable and no file of settings.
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
    attach: (server, { path, extraPaths } = {}) => node.attach(server, path, extraPaths),
    reloadCertificate: () => node.reloadCertificate(),
    close: () => node.close(),
  };
}
