import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Certificates } from './certificates.ts';
import { freePort } from './ports.ts';
import { awaitStart, startProcess } from './process.ts';
import { PROGRAMS, requireProgram } from './programs.ts';
import { tempDir } from './temp-dir.ts';

interface NginxOptions {
  /** Each as nginx writes it: `host:port` or `unix:path`. */
  nodes: string[];
  certificates: Certificates;
  /** Text of the file, and what takes its place. */
  changes?: Record<string, string>;
  workerConnections?: number;
}

interface Nginx {
  url: string;
  /** All that it has logged, in the site's files and its own. */
  logs(): string;
  stop(): Promise<void>;
}

const SITE = new URL('../../deploy/nginx.conf', import.meta.url);

/** Runs deploy/nginx.conf with nothing changed but its addresses and paths, and what `changes` lists. */
export async function startNginx(options: NginxOptions): Promise<Nginx> {
  const { nodes, certificates, changes, workerConnections = 512 } = options;
  const [dir, port] = [tempDir(), await freePort()];
  let site = readFileSync(SITE, 'utf8').replace(/server 127\.0\.0\.1:8002(.*)/, (_, rest: string) =>
    nodes.map((node) => `server ${node}${rest}`).join(' '),
  );
  for (const [shipped, own] of Object.entries({
    'listen 443': `listen 127.0.0.1:${port}`,
    '/etc/ssl/roomcast/fullchain.pem': certificates.certFile,
    '/etc/ssl/roomcast/key.pem': certificates.keyFile,
    '/var/log/nginx': dir,
    ...changes,
  })) {
    if (!site.includes(shipped)) throw new Error(`deploy/nginx.conf no longer has "${shipped}"`);
    site = site.replaceAll(shipped, own);
  }
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path temp;`,
  );
  const main = 'daemon off; master_process off; pid nginx.pid; error_log stderr notice;';
  const events = `events { worker_connections ${workerConnections}; }`;
  writeFileSync(
    join(dir, 'nginx.conf'),
    `${main} ${events} http { access_log off; ${folders.join(' ')}\n${site} }`,
  );
  const nginx = startProcess(requireProgram(PROGRAMS.nginx), ['-p', dir, '-c', 'nginx.conf', '-e', 'stderr']);
  await awaitStart(nginx, () => nginx.output().includes('event method'), 'nginx');
  const files = ['roomcast.log', 'roomcast-error.log'].map((name) => join(dir, name));
  return {
    url: `https://127.0.0.1:${port}`,
    logs: () =>
      [nginx.output(), ...files.filter(existsSync).map((file) => readFileSync(file, 'utf8'))].join('\n'),
    stop: async () => void (await nginx.kill()),
  };
}
