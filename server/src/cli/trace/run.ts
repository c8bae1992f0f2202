import { hasReached, memberTexts, traceCause } from '@roomcast/shared';
import type {
  ClusterAnswer,
  ClusterMeta,
  TriggersPage,
  TriggerTrace,
  UserTimeline,
} from '@roomcast/shared/api';
import { SettingsError } from '../../platform/errors.ts';
import { findNode, type NodeFlags } from '../find-node.ts';
import { callNodeWithText, RefusedError } from '../node-api.ts';
import { printable, write } from '../output.ts';
import { describeTrace, oneLine, timelineTable, triggerTable } from './output.ts';

export interface TraceFlags extends NodeFlags {
  readonly user?: string;
  readonly room?: string;
  readonly search?: string;
  readonly outcome?: string;
  readonly limit?: number;
  readonly allRooms?: boolean;
  readonly json?: boolean;
}

const EXIT = { yes: 0, no: 3, notFound: 4, undecided: 5 };

const notice = (text: string): void => console.error(printable(text));

function refuse(flags: TraceFlags, names: (keyof TraceFlags)[], reason: string): void {
  const given = names.find((name) => flags[name] !== undefined);
  if (given) throw new SettingsError([`--${given.replace(/[A-Z]/, '-$&').toLowerCase()} ${reason}`]);
}

/** Prints the answer to a route, and returns it. As JSON it is passed on as text, which keeps every digit. */
async function show<Result extends { meta: ClusterMeta }>(
  flags: TraceFlags,
  path: string,
  query: Record<string, string | number | undefined>,
  describe: (answer: Result) => string,
): Promise<Result> {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) if (value !== undefined) search.set(name, String(value));
  const node = await findNode(flags, ['viewerToken', 'adminToken']);
  const { answer, text } = await callNodeWithText<Result>(node, `${path}?${search.toString()}`);
  await write(flags.json ? `${printable(oneLine(memberTexts(text)!.get('data')!))}\n` : describe(answer));
  const missing = answer.meta.missing_nodes;
  if (missing.length > 0) notice(`This is incomplete: no answer from ${missing.join(', ')}.`);
  return answer;
}

async function listTriggers(flags: TraceFlags): Promise<number> {
  refuse(flags, ['allRooms'], 'goes with --user');
  const { room, search, outcome, limit } = flags;
  const { data, meta } = await show<TriggersPage>(
    flags,
    '/triggers',
    { room, search, outcome, limit },
    (page) => (page.data.length > 0 ? triggerTable(page.data) : ''),
  );
  if (meta.has_more) notice('There are older ones; raise --limit, or add a filter.');
  if (data.length > 0) return EXIT.yes;
  notice(
    meta.oldest_at ? `No trigger matches. History reaches back to ${meta.oldest_at}.` : 'History is empty.',
  );
  return EXIT.notFound;
}

async function traceUser(user: string, flags: TraceFlags): Promise<number> {
  const { data } = await show<ClusterAnswer<UserTimeline>>(
    flags,
    `/users/${encodeURIComponent(user)}/timeline`,
    { limit: flags.limit, triggers: flags.allRooms ? 'all' : undefined },
    (answer) => (answer.data.events.length > 0 ? timelineTable(answer.data) : ''),
  );
  if (data.incomplete) notice(data.incomplete);
  if (data.truncated) notice('There are older events; raise --limit.');
  if (data.events.length > 0) return EXIT.yes;
  if (data.incomplete) return EXIT.undecided;
  notice(`No node has seen user ${user} lately. The id has to match what ROOMCAST_USER_ID_PATH finds.`);
  return EXIT.notFound;
}

function exitCodeOf({ outcome, user }: TriggerTrace): number {
  // Without a user, the question is whether it could reach anyone.
  if (!user) return outcome === 'expired' || outcome === 'invalid' ? EXIT.no : EXIT.yes;
  const cause = traceCause(user.verdict, outcome);
  if (hasReached(cause)) return EXIT.yes;
  return cause === 'waiting' || cause === 'unknown' ? EXIT.undecided : EXIT.no;
}

async function traceTrigger(id: string, flags: TraceFlags): Promise<number> {
  refuse(flags, ['limit', 'allRooms'], 'does not go with one trigger');
  try {
    const { data } = await show<ClusterAnswer<TriggerTrace>>(
      flags,
      `/triggers/${encodeURIComponent(id)}`,
      { user_id: flags.user },
      (answer) => describeTrace(answer.data, flags.user),
    );
    if (data.incomplete) notice(data.incomplete);
    return exitCodeOf(data);
  } catch (error) {
    // The 404 of a release that has no such route comes without details.
    if (!(error instanceof RefusedError) || error.status !== 404 || !error.details) throw error;
    notice(`roomcast: ${error.message}`);
    return EXIT.notFound;
  }
}

export async function trace(id: string | undefined, flags: TraceFlags): Promise<void> {
  const { user } = flags;
  // An unset shell variable must not turn the question into another one.
  if (id === '' || user === '') throw new SettingsError([`${id === '' ? 'the id' : '--user'} is empty`]);
  if (id !== undefined || user !== undefined) {
    refuse(flags, ['room', 'search', 'outcome'], 'narrows the list, so it goes with no id and no --user');
  }
  if (id !== undefined) process.exitCode = await traceTrigger(id, flags);
  else process.exitCode = await (user === undefined ? listTriggers(flags) : traceUser(user, flags));
}
