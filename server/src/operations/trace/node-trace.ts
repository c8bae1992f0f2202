// What one node answers about triggers and users, from its own history and journal.
import {
  recipientVerdict,
  type TracedConnection,
  type TraceFinding,
  type TriggerTrace,
} from '@roomcast/shared/api';
import type { Timeline } from '../../delivery/timeline.ts';
import type { LogPosition } from '../../log/position.ts';
import { waitUntil } from '../../platform/waiting.ts';
import { pacer, type HistorySearch } from './history-search.ts';
import type { Journal } from './journal.ts';
import { isBefore, type ConnectionRecord, type ConnectionStory } from './records.ts';
import { userEvents, type UserEvents } from './user-events.ts';
import { byVerdict, judgeConnection, judgeRecipient, timeOf, TracedTrigger } from './verdicts.ts';

export const SHOWN_CONNECTIONS = 100;
/** For a node that has read less of the log than the one that asks. */
const CATCH_UP_MS = 1000;

/** `doubt` says why a connection may be left out. */
export interface Findings {
  connections: TracedConnection[];
  doubt?: string | undefined;
}

export type Recipients = Findings & { counts: TriggerTrace['recipients'] };

export interface UserQuestion {
  userId: string;
  epoch: string;
  offsets: number[];
  /** Connections for each trigger. */
  most: number;
}

export const noRecipients = (): Recipients['counts'] =>
  Object.fromEntries(recipientVerdict.options.map((verdict) => [verdict, 0])) as Recipients['counts'];

export const worstFirst = (connections: TracedConnection[]): TracedConnection[] =>
  connections.sort((a, b) => byVerdict(b, a)).slice(0, SHOWN_CONNECTIONS);

/** If none bears on the trigger, the last that closed before it and the first that opened after it are left. */
export function bestFirst(
  connections: TracedConnection[],
  wasClosed: (one: TracedConnection) => boolean,
): TracedConnection[] {
  const bearing = connections.filter(({ verdict }) => verdict !== 'offline');
  if (bearing.length > 0) return bearing.sort(byVerdict);
  const earlier = connections.filter(wasClosed).sort((a, b) => a.closed_at!.localeCompare(b.closed_at!));
  const later = connections
    .filter((one) => !wasClosed(one))
    .sort((a, b) => a.connected_at.localeCompare(b.connected_at));
  return [...earlier.slice(-1), ...later.slice(0, 1)];
}

export const closedBy =
  (time: number) =>
  ({ closed_at }: TracedConnection): boolean =>
    closed_at !== null && Date.parse(closed_at) <= time;

export class NodeTrace {
  constructor(
    private readonly node: string,
    private readonly timeline: Timeline,
    private readonly search: HistorySearch,
    private readonly journal: Journal | undefined,
    private readonly grantsOnSubscribe: boolean,
  ) {}

  async recipients(position: LogPosition): Promise<Recipients> {
    await this.#catchUp(position);
    const { journal } = this;
    const [trigger, counts, pace] = [this.#trigger(position), noRecipients(), pacer()];
    if (!journal || !trigger) return { counts, connections: [], doubt: this.#doubt(position, false) };
    const judged = new Set<ConnectionRecord>();
    let connections: TracedConnection[] = [];
    let doubt: string | undefined;
    for (const record of journal.connections()) {
      const pause = pace();
      if (pause) await pause;
      const finding = !judged.has(record) && judgeRecipient(trigger, journal.storyOf(record));
      if (!finding || finding.verdict === 'no-grant') continue;
      judged.add(record);
      if (finding.verdict in counts) counts[finding.verdict as keyof typeof counts]++;
      else doubt = finding.detail;
      if (connections.push(this.#describe(record, finding)) > 2 * SHOWN_CONNECTIONS)
        connections = worstFirst(connections);
    }
    return { counts, connections: worstFirst(connections), doubt: this.#doubt(position, true) ?? doubt };
  }

  /** One answer for each offset. */
  async user({ userId, epoch, offsets, most }: UserQuestion): Promise<Findings[]> {
    await this.#catchUp({ epoch, offset: Math.max(...offsets) });
    const pace = pacer();
    // The doubts are taken after the stories, so they cover whatever was dropped meanwhile.
    const stories = await this.#storiesOf(userId);
    const notes = this.journal?.notesOf(userId) ?? [];
    const answers: Findings[] = [];
    for (const offset of offsets) {
      const trigger = stories.length > 0 ? this.#trigger({ epoch, offset }) : undefined;
      const doubt = this.#doubt({ epoch, offset }, stories.length === 0 || !!trigger);
      const found: TracedConnection[] = [];
      for (const story of trigger ? stories : []) {
        found.push(
          this.#describe(story.connection, judgeConnection(trigger!, story, notes, this.grantsOnSubscribe)),
        );
        await pace();
      }
      const best = bestFirst(found, closedBy(trigger?.past.at ?? 0));
      // One that is unknown puts the others in doubt, also if it is not among those shown.
      answers.push({
        connections: best.slice(0, most),
        doubt: doubt ?? best.slice(most).find(({ verdict }) => verdict === 'unknown')?.detail,
      });
    }
    return answers;
  }

  async events({
    userId,
    limit,
  }: {
    userId: string;
    limit: number;
  }): Promise<UserEvents & Pick<Findings, 'doubt'>> {
    const { journal, node } = this;
    const events = userEvents(await this.#storiesOf(userId), journal?.notesOf(userId) ?? [], node, limit);
    if (!journal) return { ...events, doubt: this.#isOff };
    const time = Math.max(journal.forgotten?.time ?? 0, journal.forgottenNote?.time ?? 0);
    return { ...events, doubt: time > 0 ? this.#hasDropped(time) : undefined };
  }

  get #isOff(): string {
    return `Node ${this.node} keeps no journal (ROOMCAST_TRACE_BYTES is 0).`;
  }

  #hasDropped(time: number): string {
    return `Node ${this.node} has dropped its journal up to ${timeOf({ time })} (ROOMCAST_TRACE_BYTES).`;
  }

  #doubt(position: LogPosition, hasTrigger: boolean): string | undefined {
    const { journal } = this;
    if (!journal) return this.#isOff;
    if (journal.forgotten && !isBefore(journal.forgotten, position))
      return this.#hasDropped(journal.forgotten.time);
    return hasTrigger
      ? undefined
      : `Node ${this.node} has yet to read this trigger, or no longer has it in history.`;
  }

  async #catchUp(position: LogPosition): Promise<void> {
    const { timeline } = this;
    await waitUntil(() => !isBefore({ epoch: timeline.epoch, offset: timeline.head }, position), CATCH_UP_MS);
  }

  /** Each node goes by its own copy, since a trigger can expire between two nodes' readings. */
  #trigger({ epoch, offset }: LogPosition): TracedTrigger | undefined {
    const past = epoch === this.timeline.epoch ? this.search.at(offset) : undefined;
    return past && new TracedTrigger(epoch, past);
  }

  async #storiesOf(userId: string): Promise<ConnectionStory[]> {
    const [{ journal }, stories, pace] = [this, [] as ConnectionStory[], pacer()];
    for (const record of journal?.connectionsOf(userId) ?? []) {
      stories.push(journal!.storyOf(record));
      await pace();
    }
    return stories;
  }

  #describe(
    { id, userId, protocol, opened, closed }: ConnectionRecord,
    finding: TraceFinding,
  ): TracedConnection {
    return {
      ...finding,
      id,
      node: this.node,
      user_id: userId ?? null,
      protocol,
      connected_at: timeOf(opened),
      closed_at: closed ? timeOf(closed.at) : null,
      close_reason: closed?.reason ?? null,
    };
  }
}
