import { setTimeout as sleep } from 'node:timers/promises';
import type {
  Answer,
  BulkAction,
  BulkJob,
  DeadLetter,
  DeadLetterError,
  DeadLetterSummary,
  ImportResult,
  Page,
} from '@roomcast/shared/api';
import { readList } from '../../gateway/settings/kinds.ts';
import { SettingsError } from '../../platform/errors.ts';
import { findNode, type NodeAccess, type NodeFlags } from '../find-node.ts';
import { callNode } from '../node-api.ts';
import { printable, toJson, write } from '../output.ts';
import { readCorrection, readParts } from './input.ts';
import { describe, describeRouting, errorTable, letterTable, Progress } from './output.ts';

type FilterFlags = Partial<Record<keyof typeof FILTER_NAMES, string>>;
export type CommonFlags = NodeFlags & { json?: boolean };
export type ListFlags = CommonFlags & FilterFlags & { limit: string; all?: boolean };
export type ErrorsFlags = CommonFlags & FilterFlags;
type RoutingFlags = { restoreRoutingKey?: boolean; alsoTo?: string; queue?: string };
export type ShowFlags = CommonFlags & { raw?: boolean };
export type ActFlags = CommonFlags &
  FilterFlags &
  RoutingFlags & { all?: boolean; dryRun?: boolean; yes?: boolean; body?: string };

const FILTER_NAMES = {
  source: 'source',
  origin: 'origin',
  category: 'category',
  header: 'header',
  olderThan: 'older_than',
  newerThan: 'newer_than',
  text: 'text',
  messageId: 'message_id',
  error: 'error',
};
const DONE: Record<BulkAction, string> = { retry: 'Retried', discard: 'Discarded', archive: 'Archived' };
const PAGE_SIZE = 1000;
const POLL_MS = 200;
const MAX_ERRORS = 100;

const usageError = (problem: string): Error => new SettingsError([problem]);
const asReader = (flags: NodeFlags): Promise<NodeAccess> => findNode(flags, ['adminToken', 'viewerToken']);
const asAdmin = (flags: NodeFlags): Promise<NodeAccess> => findNode(flags, ['adminToken']);

const call = <Result>(node: NodeAccess, path: string, body?: object): Promise<Result> =>
  callNode(node, `/dead-letters${path}`, body);

function filterOf(flags: FilterFlags): Record<string, string> {
  const filter: Record<string, string> = {};
  for (const [flag, name] of Object.entries(FILTER_NAMES)) {
    const value = flags[flag as keyof FilterFlags];
    // An unset shell variable must not turn a filter into "all".
    if (value === '') throw usageError(`--${name.replace('_', '-')} is empty`);
    if (value !== undefined) filter[name] = value;
  }
  return filter;
}

export async function list(flags: ListFlags): Promise<void> {
  if (!/^[1-9]\d*$/.test(flags.limit)) throw usageError('--limit must be a whole number above 0');
  const query = new URLSearchParams(filterOf(flags));
  const node = await asReader(flags);
  const limit = flags.all ? Infinity : Number(flags.limit);
  let listed = 0;
  let page: Page<DeadLetterSummary>;
  do {
    query.set('limit', String(Math.min(PAGE_SIZE, limit - listed)));
    page = await call(node, `?${query.toString()}`);
    if (page.data.length > 0) {
      await write(
        flags.json
          ? `${listed ? ',' : '['}\n${page.data.map(toJson).join(',\n')}`
          : letterTable(page.data, !listed),
      );
    }
    listed += page.data.length;
    query.set('starting_after', page.meta.next ?? '');
  } while (page.meta.next && listed < limit);

  if (flags.json) await write(listed ? '\n]\n' : '[]\n');
  else if (listed === 0) console.error('No dead letters.');
  if (page.meta.next)
    console.error(`Listed ${listed} of ${page.meta.total ?? 'more'}; use --limit or --all for the rest.`);
}

export async function errors(flags: ErrorsFlags): Promise<void> {
  const query = new URLSearchParams(filterOf(flags));
  const { data } = await call<Answer<DeadLetterError[]>>(
    await asReader(flags),
    `/errors?${query.toString()}`,
  );
  if (flags.json) await write(`${toJson(data)}\n`);
  else if (data.length > 0) await write(errorTable(data));
  else console.error("No dead letter has a consumer's error.");
}

export async function show(id: string, flags: ShowFlags): Promise<void> {
  if (id === '') throw usageError('the id is empty');
  const { data } = await call<Answer<DeadLetter>>(await asReader(flags), `/${encodeURIComponent(id)}`);
  if (!flags.raw) return write(flags.json ? `${toJson(data)}\n` : describe(data));
  if (data.body_truncated)
    throw new Error(`the body is too large to be kept whole: ${printable(data.reason)}`);
  await write(Buffer.from(data.body, data.body_encoding));
}

async function startJob(
  node: NodeAccess,
  action: BulkAction,
  ids: string[],
  flags: ActFlags,
): Promise<Answer<BulkJob>> {
  const filter = filterOf(flags);
  if ([ids.length > 0, Object.keys(filter).length > 0, flags.all].filter(Boolean).length !== 1) {
    throw usageError('give ids, or filters, or --all');
  }
  if (flags.alsoTo !== undefined && !flags.restoreRoutingKey)
    throw usageError('--also-to goes with --restore-routing-key');
  const routing = {
    restore_routing_key: flags.restoreRoutingKey,
    also_to: flags.alsoTo === undefined ? undefined : readList(flags.alsoTo),
    queue: flags.queue,
  };
  if (flags.body !== undefined) {
    if (ids.length !== 1) throw usageError('--body goes with exactly one id');
    return call(node, `/${encodeURIComponent(ids[0]!)}/retry`, {
      ...(await readCorrection(flags.body)),
      ...routing,
    });
  }
  const request = { ...(ids.length > 0 ? { ids } : { filter }), ...routing, wait: false };
  if (ids.length > 0 || flags.yes || flags.dryRun) {
    return call(node, `/${action}`, { ...request, confirm: true, dry_run: flags.dryRun });
  }
  const { data } = await call<Answer<BulkJob>>(node, `/${action}`, { ...request, dry_run: true });
  process.stderr.write(describeRouting(data));
  throw usageError(`this would ${action} ${data.matched} dead letters; add --yes to go ahead`);
}

function outcome({ action, dry_run, matched, done, skipped, failed }: BulkJob): string {
  const parts = [dry_run ? `Would ${action} ${matched}` : `${DONE[action]} ${done} of ${matched}`];
  if (skipped > 0) parts.push(`${skipped} not listed`);
  if (failed > 0) parts.push(`${failed} failed`);
  return parts.join('; ');
}

export async function act(action: BulkAction, ids: string[], flags: ActFlags): Promise<void> {
  const node = await asAdmin(flags);
  let { data: job } = await startJob(node, action, ids, flags);
  const progress = new Progress();
  try {
    while (job.state === 'running') {
      progress.update(outcome(job));
      await sleep(POLL_MS);
      job = (await call<Answer<BulkJob>>(node, `/jobs/${job.id}`)).data;
    }
  } finally {
    progress.end();
  }
  await write(`${flags.json ? toJson(job) : outcome(job)}\n`);
  if (!flags.json) await write(describeRouting(job));
  for (const { id, message } of [...job.errors, ...(job.warnings ?? [])])
    console.error(printable(`${id}: ${message}`));
  if (job.error) console.error(`roomcast: it stopped, and the rest is still listed: ${printable(job.error)}`);
  if (job.state === 'failed' || job.failed > 0 || job.matched < new Set(ids).size) process.exitCode = 1;
}

export async function importFiles(files: string[], flags: CommonFlags): Promise<void> {
  const node = await asAdmin(flags);
  const total = {
    imported: 0,
    skipped: 0,
    failed: 0,
    errors: [] as { file: string; line: number; message: string }[],
  };
  const summary = (): string =>
    `Imported ${total.imported}; ${total.skipped} listed already; ${total.failed} failed`;
  const progress = new Progress();
  try {
    for (const file of files) {
      for await (const { bytes, linesBefore } of readParts(file)) {
        const { data } = await call<Answer<ImportResult>>(node, '/import', bytes);
        for (const count of ['imported', 'skipped', 'failed'] as const) total[count] += data[count];
        const errors = data.errors.slice(0, MAX_ERRORS - total.errors.length);
        total.errors.push(
          ...errors.map(({ line, message }) => ({ file, line: linesBefore + line, message })),
        );
        progress.update(summary());
      }
    }
  } finally {
    // Also after a failure: what was imported until then stays imported.
    progress.end();
    await write(`${flags.json ? toJson(total) : summary()}\n`);
    for (const { file, line, message } of total.errors)
      console.error(printable(`${file}:${line}: ${message}`));
  }
  if (total.failed > 0) process.exitCode = 1;
}
