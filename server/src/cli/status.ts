import type { Alert, Answer, ClusterAnswer, Health, Level, NodeStatus, Page } from '@roomcast/shared/api';
import { findNode, type NodeFlags } from './find-node.ts';
import { callNode } from './node-api.ts';
import { printable, table, toJson, write } from './output.ts';

/** 1 is also that of any failure to ask, and 2 that of a wrong flag. */
const EXIT_CODES: Record<Level, number> = { ok: 0, critical: 1, warning: 3 };
const HEADLINES: Record<Level, string> = {
  ok: 'Everything is healthy',
  warning: 'Needs attention',
  critical: 'Needs attention now',
};

/** A node of the first release names no hosts. */
type Component = Omit<Health['components'][number], 'hosts'> & { hosts?: string[] };

function componentLines(components: Component[]): string[] {
  const width = Math.max(...components.map(({ name }) => name.length)) + 2;
  return components.flatMap(({ name, status, detail, advice, nodes, hosts = nodes }) => {
    const label = status.padEnd(10) + name.padEnd(width);
    if (status === 'ok') return label + detail;
    const more = [`on ${hosts.join(', ')}`, ...(advice === undefined ? [] : [`-> ${advice}`])];
    return [label + detail, ...more.map((line) => ' '.repeat(label.length) + line)];
  });
}

function nodeTable(nodes: NodeStatus[]): string {
  const rows = nodes.map((node) => [
    node.hostname,
    node.id,
    node.leader ? `${node.state}, leader` : node.state,
    String(node.connections),
    node.lag_ms === null ? 'unknown' : `${node.lag_ms} ms`,
    `${Math.round(node.memory_bytes / 2 ** 20)} MiB`,
    node.version,
  ]);
  return table([['HOST', 'NODE', 'STATE', 'CONNECTIONS', 'LAG', 'MEMORY', 'VERSION'], ...rows]);
}

/** Prints what the dashboard's Overview shows. */
export async function status(flags: NodeFlags & { json?: boolean }): Promise<void> {
  const access = await findNode(flags, ['viewerToken', 'adminToken']);
  const [{ data: health }, { data: alerts }, { data: nodes, meta }] = await Promise.all([
    callNode<ClusterAnswer<Health>>(access, '/health'),
    callNode<Answer<Alert[]>>(access, '/alerts'),
    callNode<Page<NodeStatus>>(access, '/nodes?limit=1000'),
  ]);
  const levels = [health.status, ...alerts.map(({ level }) => level)];
  const level = (['critical', 'warning'] as const).find((each) => levels.includes(each)) ?? 'ok';
  process.exitCode = EXIT_CODES[level];
  const { components } = health;
  if (flags.json)
    return write(
      `${toJson({ status: level, components, alerts, nodes, missing_nodes: meta.missing_nodes })}\n`,
    );
  // A component in trouble says all that its alert would.
  const isShown = ({ id }: Alert): boolean =>
    components.some(({ name, status }) => status !== 'ok' && id === `health:${name}`);
  const alertLines = alerts
    .filter((alert) => !isShown(alert))
    .map(({ level, message, since }) => `Alert since ${since}, ${level}: ${message}`);
  const sections = [[HEADLINES[level]], componentLines(components), alertLines].filter(
    ({ length }) => length > 0,
  );
  await write(
    `${sections.map((lines) => lines.map(printable).join('\n')).join('\n\n')}\n\n${nodeTable(nodes)}`,
  );
}
