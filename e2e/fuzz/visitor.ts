import { isDeepStrictEqual } from 'node:util';
import { openSse, waitFor, type SseClient, type SseEvent } from '@roomcast/testing';
import { SINCE, type Visit } from './inputs.ts';
import { isRoom, mayReach, read, serialIn, type Room, type SentTrigger } from './oracle.ts';
import { Peer } from './peer.ts';

export interface Ledger {
  /** By serial. With `last`, a visitor can reach any of them. */
  readonly triggers: Map<number, SentTrigger>;
  /** The visits of this round, by serial. */
  readonly visits: Map<number, Visit>;
  readonly violations: string[];
  readonly figures: Record<
    'frames' | 'admitted' | 'deliveries' | 'streams' | 'streamEvents' | 'signals' | 'memberLists',
    number
  >;
}

/** A node that takes this long over anything has hung. */
export const HANG_MS = 60_000;

/** Makes one visit, and judges all that the node says to it. */
export class Visitor {
  readonly #peer: Peer;
  readonly #streams: SseClient[] = [];
  #isAdmitted = false;
  #isRefused = false;
  #unanswered = 0;

  constructor(
    private readonly url: string,
    private readonly token: string,
    private readonly visit: Visit,
    private readonly ledger: Ledger,
  ) {
    this.#peer = new Peer(url, visit.transport, token, visit.clientId, (text) => this.#judge(text));
  }

  async greeted(): Promise<void> {
    await this.#until(() => this.#isAdmitted || this.#isRefused, 'a greeting or a refusal');
    if (this.#isAdmitted) this.ledger.figures.admitted++;
  }

  /** Only a frame that was answered is counted: a command among the triggers may close the connection. */
  async request(since: string): Promise<void> {
    const parameters = this.visit.streams.pop();
    if (parameters) await this.#openStream(parameters, since);
    if (!this.#isAdmitted) return;
    const frames = this.visit.requests().map((frame) => frame.replaceAll(SINCE, since));
    this.#unanswered = frames.length;
    await this.#peer.send(frames);
    await this.#until(() => this.#unanswered <= 0, 'an answer to each frame');
    this.ledger.figures.frames += frames.length - this.#unanswered;
  }

  /** Sends the parting frames, and a request by which to know that they have been read. */
  async leave(): Promise<void> {
    if (this.#isAdmitted && !this.#peer.isClosed) {
      const { transport, parting } = this.visit;
      this.#unanswered = transport === 'ws' ? parting.length + 1 : 1;
      await this.#peer.send([...parting, '429["unsubscribe"]']);
      await this.#until(() => this.#unanswered <= 0 || this.#isRefused, 'an answer or a close');
      this.ledger.figures.frames++;
    }
    this.#peer.close();
    for (const stream of this.#streams) stream.close();
  }

  async #openStream(parameters: Visit['streams'][number], since: string): Promise<void> {
    const rooms = parameters.flatMap(([name, value]) => (name === 'room' ? [value] : []));
    const others = parameters
      .filter(([name]) => name !== 'room')
      .map(([name, value]) => [name, value.replaceAll(SINCE, since)] as const);
    const query = { ...Object.fromEntries(others), token: this.token, client_id: this.visit.clientId };
    const onEvent = ({ event, data }: SseEvent): void => {
      if (data === undefined || event === 'refetch') return;
      this.ledger.figures.streamEvents++;
      if (read(data) === undefined) this.#report('got an event that is not JSON', data);
      else this.#judgePublish(data);
    };
    const stream = await openSse(this.url, rooms, { query, onEvent, signal: AbortSignal.timeout(HANG_MS) });
    this.#streams.push(stream);
    this.ledger.figures.streams++;
    const { statusCode = 0 } = stream.response;
    if (![200, 400, 403].includes(statusCode))
      this.#report(`got status ${statusCode}`, JSON.stringify(parameters));
  }

  async #until(isDone: () => boolean, what: string): Promise<void> {
    const { transport, parting } = this.visit;
    const subject = `${what} on ${transport} (its parting frames: ${JSON.stringify(parting).slice(0, 300)})`;
    await waitFor(() => isDone() || this.#peer.isClosed, subject, HANG_MS);
  }

  #judge(text: string): void {
    if (text === 'pong' || text === '{"code":"success"}') return void this.#unanswered--;
    if (text === '6' || text.startsWith('40')) return;
    if (/^4[14]/.test(text) || text === '{"is_authorized":false}') return void (this.#isRefused = true);
    const message = read(text.replace(/^4[23]\d*/, ''));
    const [name, payload] = Array.isArray(message) ? (message as unknown[]) : [undefined, message];
    const { grants } = this.visit;
    if (message === undefined) return this.#report('got a frame that is not JSON', text);
    const overlap = (rooms: Room[]): boolean => mayReach({ rooms, isLiteral: false }, grants ?? []);
    if (name === 'spresence' || (isRoom(name) && 'smembers' in name)) {
      this.ledger.figures.memberLists++;
      if (!overlap(this.visit.presenceGrants)) this.#report('was shown members outside its grants', text);
    }
    if (name === 'ssignal') {
      this.ledger.figures.signals++;
      // Damage may have taken the serial out of the data.
      const sender = this.ledger.visits.get(serialIn(text.slice(text.indexOf('"user_id":'))) ?? -1);
      if (sender === this.visit) this.#report('got its own signal', text);
      else if (sender && !overlap(sender.signalGrants))
        this.#report('got a signal that no grant allows', text);
    } else if (isRoom(payload) && 'sallowed_rooms' in payload) {
      this.#isAdmitted = true;
      if (!isDeepStrictEqual(payload.sallowed_rooms, grants)) this.#report('was given other grants', text);
    } else if (isRoom(payload) && 'sdata' in payload) {
      this.ledger.figures.deliveries++;
      this.#judgePublish(text);
    } else if (name === undefined || text.startsWith('43')) {
      this.#unanswered--;
    }
  }

  #judgePublish(text: string): void {
    const { grants = [], clientId } = this.visit;
    const trigger = this.ledger.triggers.get(serialIn(text.slice(text.indexOf('"data":'))) ?? -1);
    if (!trigger) this.#report('got a publish of no trigger', text);
    else if (!mayReach(trigger, grants)) this.#report('got a publish outside its grants', text);
    else if (trigger.exceptClient === `s${clientId}`) this.#report('got a publish that excepts it', text);
  }

  #report(problem: string, frame: string): void {
    this.ledger.violations.push(`the client with the reply ${this.visit.reply.text} ${problem}: ${frame}`);
  }
}
