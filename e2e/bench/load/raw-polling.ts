import { RawHttp } from './raw-http.ts';
import { browserHeaders, type FrameSink, type Handshake } from './raw-websocket.ts';

const SEPARATOR = '\x1e';

/** Engine.IO's long polling, which never upgrades: one connection asks for packets, and another posts them. */
export class RawPolling {
  private readonly polls: RawHttp;
  private readonly posts: RawHttp;
  private path: string;
  private posting: Promise<unknown> = Promise.resolve();

  constructor(
    handshake: Handshake,
    private readonly sink: FrameSink,
  ) {
    const headers = browserHeaders(handshake);
    this.path = handshake.path;
    this.polls = new RawHttp(handshake, headers);
    this.posts = new RawHttp(handshake, `${headers}Content-Type: text/plain;charset=UTF-8\r\n`);
    this.poll().catch((error: Error) => sink.failed(error.message));
  }

  send(text: string): void {
    this.posting = this.posting
      .then(() => this.ask(this.posts, 'POST', text))
      .catch((error: Error) => this.sink.failed(error.message));
  }

  close(): void {
    this.polls.close();
    this.posts.close();
  }

  private async poll(): Promise<never> {
    let body = await this.ask(this.polls, 'GET');
    this.path += `&sid=${/"sid":"([^"]+)"/.exec(body)?.[1]}`;
    for (; ; body = await this.ask(this.polls, 'GET')) {
      for (const packet of body.split(SEPARATOR))
        this.sink.frame(Buffer.from(packet, 'latin1'), 0, packet.length);
    }
  }

  private async ask(connection: RawHttp, method: 'GET' | 'POST', text?: string): Promise<string> {
    const { status, body } = await connection.request(method, this.path, text);
    if (status !== 200) throw new Error(`a ${method} of long polling was answered with ${status}: ${body}`);
    return body;
  }
}
