// What the nodes tell an operator about themselves.
import type { Health, NodeStatus } from '@roomcast/shared/api';
import type { Slot } from './slot.ts';
import { ADMIN_TOKEN } from './system.ts';

const POLL_MS = 300;
const ANSWER_TIMEOUT_MS = 5000;

export type Problem = Health['components'][number];

interface Answer<T> {
  data: T;
  meta?: { missing_nodes?: string[] };
}

/** Undefined if the node gives no answer. */
export async function ask<T>({ port }: Slot, path: string): Promise<Answer<T> | undefined> {
  const request = {
    headers: { authorization: `Bearer ${ADMIN_TOKEN}` },
    signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS),
  };
  try {
    const response = await fetch(`http://127.0.0.1:${port}/api/v1/${path}`, request);
    const answer = (await response.json()) as Answer<T>;
    return response.ok ? answer : undefined;
  } catch {
    return undefined;
  }
}

/** The components that any node calls not ok. */
export async function problems(slots: Slot[]): Promise<Problem[]> {
  const answers = await Promise.all(slots.map((slot) => ask<Health>(slot, 'health')));
  return answers.flatMap((answer) => answer?.data.components ?? []).filter(({ status }) => status !== 'ok');
}

export const describe = ({ name, status, detail }: Problem): string => `${name} (${status}): ${detail}`;

/** Health goes on showing these long after their round, and they must not pass for its word on a later outage. */
function isLeftOver(problem: Problem, before: Problem[]): boolean {
  const earlier = before.filter(({ name }) => name === problem.name);
  if (problem.name === 'cluster')
    return problem.nodes.every((id) => earlier.some(({ nodes }) => nodes.includes(id)));
  if (problem.name === 'triggers') return earlier.some(({ detail }) => detail === problem.detail);
  return problem.name === 'backlog';
}

/** Polls every node until the returned function is called, which gives each problem that was seen. */
export function watchHealth(slots: Slot[], before: Problem[]): () => Promise<string[]> {
  const seen = new Set<string>();
  async function poll(): Promise<void> {
    for (const problem of await problems(slots))
      if (!isLeftOver(problem, before)) seen.add(describe(problem));
  }
  // Polls overlap, because an answer waits seconds for a node that is away.
  const timer = setInterval(() => void poll(), POLL_MS).unref();
  return async () => {
    clearInterval(timer);
    await poll();
    return [...seen];
  };
}

export async function nodeIdOf(slot: Slot): Promise<string | undefined> {
  return (await ask<NodeStatus[]>(slot, 'nodes'))?.data.find(({ pid }) => pid === slot.pid)?.id;
}

export async function listEachOther(slots: Slot[]): Promise<boolean> {
  const answers = await Promise.all(slots.map((slot) => ask<NodeStatus[]>(slot, 'nodes')));
  return answers.every((answer) =>
    slots.every((slot) =>
      answer?.data.some(({ pid, id }) => pid === slot.pid && !answer.meta?.missing_nodes?.includes(id)),
    ),
  );
}
