// Puts the nodes' answers together into the trace of a trigger, and into a user's time line.
import type { ParsedRoom } from '@roomcast/shared';
import {
  recipientVerdict,
  type ClusterAnswer,
  type TimelineEvent,
  type TimelineQuery,
  type TriggerTrace,
  type UserTimeline,
  type UserVerdict,
} from '@roomcast/shared/api';
import { letterId } from '../../dead-letters/sources/invalid-triggers.ts';
import { roomOf, type PastTrigger } from '../../delivery/history-segment.ts';
import type { Timeline } from '../../delivery/timeline.ts';
import type { LogPosition } from '../../log/position.ts';
import type { Ask, Cluster } from '../../platform/cluster/cluster.ts';
import type { Answers } from '../../platform/cluster/polls.ts';
import { nearlyReaches } from '../views/verdict.ts';
import { contentOf, HistorySearch } from './history-search.ts';
import { Journal, type JournalParts } from './journal.ts';
import {
  bestFirst,
  closedBy,
  NodeTrace,
  noRecipients,
  SHOWN_CONNECTIONS,
  worstFirst,
  type Findings,
  type Recipients,
  type UserQuestion,
} from './node-trace.ts';
import { PastNodes } from './past-nodes.ts';
import { newestFirst } from './user-events.ts';
import { judgeUser, timeOf } from './verdicts.ts';

interface TraceParts extends JournalParts {
  readonly cluster: Cluster;
  readonly options: {
    readonly traceBytes: number;
    readonly maxJsonDepth: number;
    readonly authorizePath?: string | undefined;
  };
}

/** Beyond this many rooms, a trigger is related to a user only by an equal room. */
const COMPARED_ROOMS = 100;

function isRelatedTo(keys: ReadonlySet<string>): (trigger: PastTrigger) => boolean {
  const rooms = Array.from(keys, roomOf);
  const isNear = (sent: ParsedRoom): boolean => rooms.some((room) => nearlyReaches(sent, room));
  return (trigger) =>
    trigger.keys.some((key, index) => keys.has(key) || (index < COMPARED_ROOMS && isNear(roomOf(key))));
}

const sentences = (doubts: readonly string[]): string | null => doubts.join(' ') || null;

export class TraceView {
  readonly search: HistorySearch;
  /** Undefined if it is turned off. */
  readonly journal: Journal | undefined;
  readonly #timeline: Timeline;
  readonly #pastNodes: PastNodes | undefined;
  readonly #askRecipients: Ask<LogPosition, Recipients>;
  readonly #askUser: Ask<UserQuestion, Findings[]>;
  readonly #askEvents: Ask<{ userId: string; limit: number }, Awaited<ReturnType<NodeTrace['events']>>>;

  constructor(parts: TraceParts) {
    const { cluster, reader, options } = parts;
    const timeline = (this.#timeline = parts.delivery.timeline);
    this.search = new HistorySearch(timeline, options);
    if (options.traceBytes > 0) {
      this.journal = new Journal(parts, options.traceBytes);
      this.#pastNodes = new PastNodes(reader, timeline, cluster);
    }
    const here = new NodeTrace(
      cluster.self.id,
      timeline,
      this.search,
      this.journal,
      options.authorizePath !== undefined,
    );
    this.#askRecipients = cluster.question('trace-recipients', here.recipients.bind(here));
    this.#askUser = cluster.question('trace-user', here.user.bind(here));
    this.#askEvents = cluster.question('trace-events', here.events.bind(here));
  }

  /** Undefined if it is not in history. */
  async trigger(
    idOrPosition: string,
    userId: string | undefined,
  ): Promise<ClusterAnswer<TriggerTrace> | undefined> {
    const { epoch } = this.#timeline;
    const trigger = await this.search.named(idOrPosition);
    if (!trigger) return undefined;
    const { id, offset, outcome, expiresAt, source } = trigger;
    const summary = this.search.summarize(trigger, true);
    const original = outcome === 'duplicate' ? await this.search.original(id, offset) : undefined;
    const isDropped = outcome === 'duplicate' || outcome === 'invalid';
    const [asked, users] = await Promise.all([
      isDropped ? undefined : this.#askRecipients({ epoch, offset }),
      userId === undefined ? undefined : this.#judge(userId, epoch, [original ?? trigger], SHOWN_CONNECTIONS),
    ]);
    const answers = asked?.answers.map(({ value }) => value) ?? [];
    const recipients = noRecipients();
    for (const { counts } of answers)
      for (const verdict of recipientVerdict.options) recipients[verdict] += counts[verdict];
    const user = users?.verdicts[0];
    if (user && original)
      user.detail = `This duplicate was dropped. Of the first trigger with its id: ${user.detail}`;
    const data: TriggerTrace = {
      ...summary,
      text: contentOf(trigger).text,
      dead_letter_id: outcome === 'invalid' ? letterId({ epoch, offset }) : null,
      expires_at: Number.isNaN(new Date(expiresAt).getTime()) ? null : timeOf({ time: expiresAt }),
      traceparent: source.traceparent ?? null,
      duplicate_of: original ? this.#timeline.position(original.offset) : null,
      recipients,
      incomplete: sentences(
        asked
          ? [...this.#absences({ epoch, offset }, asked), ...answers.flatMap(({ doubt }) => doubt ?? [])]
          : [],
      ),
      connections: worstFirst(answers.flatMap(({ connections }) => connections)),
      ...(user && { user }),
    };
    return {
      data,
      meta: { missing_nodes: [...new Set([...(asked?.missing ?? []), ...(users?.missing ?? [])])] },
    };
  }

  async timeline(
    userId: string,
    { limit, triggers: scope }: TimelineQuery,
  ): Promise<ClusterAnswer<UserTimeline>> {
    const asked = await this.#askEvents({ userId, limit });
    const answers = asked.answers.map(({ value }) => value);
    const { epoch, floor } = this.#timeline;
    const rooms = new Set(answers.flatMap(({ rooms }) => rooms));
    const isWanted = scope === 'all' ? (): boolean => true : rooms.size > 0 && isRelatedTo(rooms);
    const found = isWanted
      ? await this.search.find((one) => one.outcome !== 'duplicate' && isWanted(one), limit + 1)
      : [];
    const triggers = found.slice(0, limit).reverse();
    const summaries = triggers.map((trigger) => this.search.summarize(trigger));
    const { verdicts, missing } = await this.#judge(userId, epoch, triggers, 2);

    const byPlace = new Map<unknown, TimelineEvent>();
    for (const { events } of answers)
      for (const { event, place } of events.toReversed()) byPlace.set(place ?? event, event);
    const events = newestFirst([...byPlace.values()], ({ at }) => at)
      .slice(0, limit)
      .reverse();
    for (const [index, trigger] of summaries.entries()) {
      const { verdict, detail } = verdicts[index]!;
      events.push({ kind: 'trigger', at: trigger.at, trigger, verdict, detail });
    }
    const doubts = [
      ...this.#absences({ epoch, offset: floor }, asked),
      ...answers.flatMap(({ doubt }) => doubt ?? []),
    ];
    if (scope === 'related' && answers.some(({ hasMoreRooms }) => hasMoreRooms))
      doubts.push('The user has so many rooms that the triggers of some are left out.');
    const data: UserTimeline = {
      user_id: userId,
      online: answers.some(({ online }) => online),
      events: newestFirst(events, ({ at }) => at),
      truncated: found.length > limit || byPlace.size > limit || answers.some(({ isCut }) => isCut),
      incomplete: sentences(doubts),
    };
    return { data, meta: { missing_nodes: [...new Set([...asked.missing, ...missing])] } };
  }

  /** One verdict for each trigger, with up to `most` connections. */
  async #judge(
    userId: string,
    epoch: string,
    triggers: readonly PastTrigger[],
    most: number,
  ): Promise<{ verdicts: UserVerdict[]; missing: string[] }> {
    if (triggers.length === 0) return { verdicts: [], missing: [] };
    const asked = await this.#askUser({ userId, epoch, offsets: triggers.map(({ offset }) => offset), most });
    const verdicts = triggers.map(({ offset, outcome, at }, index): UserVerdict => {
      if (outcome === 'invalid')
        return { verdict: 'missed', detail: 'The trigger is invalid, so nobody got it.', connections: [] };
      if (outcome === 'duplicate')
        return {
          verdict: 'unknown',
          detail: 'This duplicate was dropped, and the first trigger with its id is no longer in history.',
          connections: [],
        };
      const answers = asked.answers.map(({ value }) => value[index]!);
      const connections = bestFirst(
        answers.flatMap(({ connections }) => connections),
        closedBy(at),
      );
      const doubts = [
        ...this.#absences({ epoch, offset }, asked),
        ...answers.flatMap(({ doubt }) => doubt ?? []),
      ];
      return { ...judgeUser(connections, doubts), connections: connections.slice(0, most) };
    });
    return { verdicts, missing: asked.missing };
  }

  /** A sentence for each node that may have served an entry and has not said so. */
  #absences(entry: LogPosition, { answers, missing }: Answers<unknown>): string[] {
    const absent = new Set([...missing, ...(this.#pastNodes?.since(entry) ?? [])]);
    for (const { node } of answers) absent.delete(node);
    return Array.from(absent, (node) => {
      if (node === undefined) return 'A node of the first release was running, and keeps no journal.';
      return missing.includes(node)
        ? `Node ${node} did not answer.`
        : `Node ${node} was running, and is gone with its journal.`;
    });
  }
}
