import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  parseRoom,
  parseTrigger,
  rereadExactly,
  type ExactObject,
  type ParsedRoom,
  type ParsedTrigger,
  type WildcardMode,
} from '@roomcast/shared';
import {
  verdict,
  type ClusterAnswer,
  type ExplainRequest,
  type Explanation,
  type Reach,
} from '@roomcast/shared/api';
import type { Subscriber, Subscription } from '../../delivery/subscriber.ts';
import { tooLarge } from '../../log/decode.ts';
import type { Ask } from '../../platform/cluster/cluster.ts';
import { visitInTurns } from '../../platform/waiting.ts';
import { summarize, type ViewParts } from './connections.ts';
import { readRoom, withRoom } from './rooms.ts';
import { findVerdict } from './verdict.ts';

const SHOWN_ROOMS = 20;
const ROOMS_PER_NODE = 100;
const SHOWN_CONNECTIONS = 100;

type Findings = Explanation['connections'];
type ReachQuestion = { rooms: string[]; wildcards: WildcardMode };
type NodeReach = Pick<Reach, 'subscriptions' | 'connections'> & { rooms: [key: string, count: number][] };

const fromKey = (key: string): ParsedRoom => parseRoom(rereadExactly(key) as ExactObject);

function busiest(rooms: NodeReach['rooms'], count: number): NodeReach['rooms'] {
  return rooms.sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).slice(0, count);
}

function nearest(findings: Findings): Findings {
  const rank = (finding: Findings[number]): number => verdict.options.indexOf(finding.verdict);
  return findings.sort((a, b) => rank(a) - rank(b)).slice(0, SHOWN_CONNECTIONS);
}

/** Tells what a trigger would do, without sending it. */
export class ConsoleView {
  readonly #askReach: Ask<ReachQuestion, NodeReach>;
  readonly #askFindings: Ask<ExplainRequest, Findings>;

  constructor(private readonly parts: ViewParts) {
    const { cluster } = parts;
    this.#askReach = cluster.question('reach', (question: ReachQuestion) => this.#reachHere(question));
    this.#askFindings = cluster.question('explain', (request: ExplainRequest) => this.#findingsHere(request));
  }

  async reach(text: string): Promise<ClusterAnswer<Reach>> {
    const { rooms, wildcards = 'expand', expiresAt } = this.#parse(text);
    const keys = expiresAt > Date.now() ? rooms.map(({ key }) => key) : [];
    const { answers, missing } = await this.#askReach({ rooms: keys, wildcards });
    const counts = new Map<string, number>();
    let [subscriptions, connections] = [0, 0];
    for (const { value } of answers) {
      subscriptions += value.subscriptions;
      connections += value.connections;
      for (const [key, count] of value.rooms) counts.set(key, count + (counts.get(key) ?? 0));
    }
    const shown = busiest([...counts], SHOWN_ROOMS).map(([key, count]) =>
      withRoom({ key, subscriptions: count }),
    );
    return {
      data: { wildcards, subscriptions, connections, rooms: shown },
      meta: { missing_nodes: missing },
    };
  }

  async explain(request: ExplainRequest): Promise<ClusterAnswer<Explanation>> {
    const { key } = readRoom(request.room, this.parts.limits.maxJsonDepth);
    const { answers, missing } = await this.#askFindings({ ...request, room: key });
    const connections = nearest(answers.flatMap(({ value }) => value));
    const where = missing.length > 0 ? 'the nodes that answered' : 'any node';
    const { verdict: best, detail } = connections[0] ?? {
      verdict: 'offline',
      detail: `The user has no connection on ${where}. If they should, check that ROOMCAST_USER_ID_PATH finds this id in the bootstrap reply.`,
    };
    return { data: { verdict: best, detail, connections }, meta: { missing_nodes: missing } };
  }

  #parse(text: string): ParsedTrigger {
    const { limits } = this.parts;
    if (Buffer.byteLength(text) > limits.maxTriggerBytes) throw tooLarge(limits.maxTriggerBytes);
    return parseTrigger(text, limits);
  }

  async #reachHere({ rooms, wildcards }: ReachQuestion): Promise<NodeReach> {
    const counts: NodeReach['rooms'] = [];
    const audiences: Iterable<Subscription>[] = [];
    this.parts.rooms.match(rooms.map(fromKey), wildcards, ({ key, subscriptions }) => {
      counts.push([key, subscriptions.size]);
      audiences.push(subscriptions);
    });
    function* reached(): Iterable<Subscription> {
      for (const audience of audiences) yield* audience;
    }
    const connections = new Set<Subscriber>();
    await visitInTurns(reached(), ({ subscriber }) => connections.add(subscriber));
    const subscriptions = counts.reduce((sum, [, count]) => sum + count, 0);
    return { subscriptions, connections: connections.size, rooms: busiest(counts, ROOMS_PER_NODE) };
  }

  async #findingsHere({ user_id, room, wildcards }: ExplainRequest): Promise<Findings> {
    const sent = fromKey(room);
    const findings: Findings = [];
    for (const connection of this.parts.connections.ofUser(user_id)) {
      const { subscriber, grants } = connection;
      const rooms = Array.from(subscriber.subscriptions.values(), (subscription) => subscription.room);
      findings.push({ ...findVerdict(sent, wildcards, rooms, grants), connection: summarize(connection) });
      await nextTurn();
    }
    return nearest(findings);
  }
}
