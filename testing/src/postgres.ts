import { execFile, execFileSync } from 'node:child_process';
import { chmodSync, chownSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import type { Certificates } from './certificates.ts';
import { runCommand } from './command.ts';
import { freePort, LOOPBACK } from './ports.ts';
import { PROGRAMS, requireProgram } from './programs.ts';
import { startService, type Service } from './service.ts';
import { tempDir } from './temp-dir.ts';
import { waitFor } from './wait-for.ts';

export const POSTGRES_PASSWORD = 'a-postgres-password-for-tests';

export interface Postgres extends Service {
  /** Runs SQL on a connection of its own, and gives the rows if it is one statement. */
  query(sql: string, values?: unknown[]): Promise<Record<string, unknown>[]>;
}

const urlAt = (port: number): string =>
  `postgres://postgres:${POSTGRES_PASSWORD}@${LOOPBACK}:${port}/postgres`;

/** PostgreSQL and PgBouncer refuse to run as root. So under root they run as `nobody`, in a folder that it owns. */
function unprivileged(files: Record<string, string>): {
  cwd: string;
  run: (program: string, ...args: string[]) => { command: string; args: string[] };
} {
  const cwd = tempDir();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text, { mode: 0o600 });
  if (process.getuid?.() !== 0) return { cwd, run: (command, ...args) => ({ command, args }) };
  const idOf = (flag: string): number => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  const [uid, gid] = [idOf('-u'), idOf('-g')];
  chmodSync(dirname(cwd), 0o711);
  for (const name of ['.', ...Object.keys(files)]) chownSync(join(cwd, name), uid, gid);
  const flags = [`--reuid=${uid}`, `--regid=${gid}`, '--clear-groups'];
  return {
    cwd,
    run: (...args) => ({ command: requireProgram(PROGRAMS.setpriv), args: [...flags, ...args] }),
  };
}

/** A connection that ends without an uncaught error when the server does. */
export async function connectPostgres(url: string): Promise<pg.Client> {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  return client;
}

/**
 * Starts a private PostgreSQL on a free loopback port. `kill` is a crash, from which `start` recovers.
 * Unless it `syncs`, it keeps its commits through that but not through a power cut.
 */
export async function startPostgres(
  options: { syncs?: boolean; tls?: Certificates } = {},
): Promise<Postgres> {
  const { syncs = false, tls } = options;
  const program = requireProgram(PROGRAMS.postgres);
  const { cwd, run } = unprivileged({
    password: POSTGRES_PASSWORD,
    ...(tls && { cert: tls.cert, key: tls.key }),
  });
  const flags = '-D data -U postgres --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync';
  const initdb = run(join(dirname(program), 'initdb'), ...flags.split(' '));
  await promisify(execFile)(initdb.command, initdb.args, { cwd });

  const port = await freePort();
  const settings = {
    port,
    listen_addresses: LOOPBACK,
    unix_socket_directories: '',
    fsync: syncs,
    // The default would leave files in /dev/shm if the tests are killed.
    dynamic_shared_memory_type: 'mmap',
    ...(tls && { ssl: true, ssl_cert_file: '../cert', ssl_key_file: '../key' }),
  };
  const url = urlAt(port);
  const service = await startService({
    ...run(program, '-D', 'data', ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`)),
    cwd,
    readyLine: 'ready to accept connections',
    url,
    port,
  });

  /** Its processes each have a group of their own, and a new server waits for them all. SIGQUIT ends them, unclean. */
  async function kill(): Promise<void> {
    if (service.output() === '') return;
    process.kill(parseInt(readFileSync(join(cwd, 'data/postmaster.pid'), 'utf8')), 'SIGQUIT');
    await waitFor(() => service.output() === '', 'PostgreSQL to end');
  }

  return {
    ...service,
    kill,
    stop: () => kill().then(() => service.stop()),
    async query(sql, values) {
      const client = await connectPostgres(url);
      const { rows } = await client.query<Record<string, unknown>>(sql, values).finally(() => client.end());
      return rows;
    },
  };
}

/** Starts a PgBouncer in transaction mode in front of that PostgreSQL. */
export async function startPgBouncer(postgres: Postgres): Promise<Service> {
  const port = await freePort();
  const { cwd, run } = unprivileged({
    users: `"postgres" "${POSTGRES_PASSWORD}"\n`,
    'pgbouncer.ini': [
      '[databases]',
      `* = host=${LOOPBACK} port=${postgres.port}`,
      '[pgbouncer]',
      `listen_addr = ${LOOPBACK}`,
      `listen_port = ${port}`,
      'unix_socket_dir =',
      'auth_type = scram-sha-256',
      'auth_file = users',
      'pool_mode = transaction',
      // So that a client's transactions really do change sessions.
      'server_round_robin = 1',
      'min_pool_size = 3',
      '',
    ].join('\n'),
  });
  const command = run(requireProgram(PROGRAMS.pgbouncer), 'pgbouncer.ini');
  return startService({ ...command, cwd, readyLine: 'process up', url: urlAt(port), port });
}

/** Creates an outbox with the SQL that the built command prints. */
export async function createOutbox(postgres: Postgres, { cli }: { cli?: string } = {}): Promise<void> {
  const { code, stdout, stderr } = await runCommand(['outbox', 'schema'], { cli });
  if (code !== 0) throw new Error(`roomcast outbox schema failed: ${stderr}`);
  await postgres.query(stdout);
}
