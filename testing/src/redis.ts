import { freePort, LOOPBACK } from './ports.ts';
import { PROGRAMS, requireProgram } from './programs.ts';
import { startService, type Service } from './service.ts';
import { tempDir } from './temp-dir.ts';

/** Starts a private Redis on a free loopback port. It saves nothing, so it restarts empty. */
export async function startRedis(): Promise<Service> {
  const port = await freePort();
  return startService({
    command: requireProgram(PROGRAMS.redis),
    args: ['--bind', LOOPBACK, '--port', String(port), '--save', ''],
    cwd: tempDir(),
    readyLine: 'Ready to accept connections',
    url: `redis://${LOOPBACK}:${port}`,
    port,
  });
}
