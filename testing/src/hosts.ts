// Hosts in network namespaces. They have no route to the outside, and nothing changes in the machine's own network.
// A namespace lasts only as long as its processes, so there is nothing to clean up after a crash.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { LOOPBACK } from './ports.ts';
import { awaitStart, type OwnedProcess, startProcess } from './process.ts';
import { PROGRAMS, requireProgram } from './programs.ts';
import { tempDir } from './temp-dir.ts';

type Command = [program: string, ...args: string[]];

export interface Host {
  /** Every host resolves it. */
  name: string;
  /** Put this before a command to run it on the host. */
  enter: Command;
  /** Makes a loopback port of the host reachable on the same loopback port of this machine. */
  expose(port: number): Promise<void>;
  /** Drops every packet between it and the other hosts. Its exposed ports still work. */
  isolate(): Promise<void>;
  rejoin(): Promise<void>;
}

export interface Network {
  hosts: Host[];
  stop(): Promise<void>;
}

const DROP_ALL = `table inet partition {
  chain in { type filter hook input priority 0; iifname "eth0" drop; }
  chain out { type filter hook output priority 0; oifname "eth0" drop; }
}`;

const nameOf = (index: number): string => `host${index + 1}`;
const addressOf = (index: number): string => `10.0.0.${index + 1}`;

async function run(...[program, ...args]: Command): Promise<void> {
  await promisify(execFile)(program, args);
}

function entering({ pid }: OwnedProcess, ...namespaces: string[]): Command {
  const nsenter = requireProgram(PROGRAMS.nsenter);
  return [nsenter, `--target=${pid}`, '--user', '--preserve-credentials', '--wd=.', ...namespaces];
}

/** Starts hosts on one bridge. That takes Linux, and root or the right to make a user namespace. */
export async function startNetwork(size: number): Promise<Network> {
  const unshare = requireProgram(PROGRAMS.unshare);
  const ip = requireProgram(PROGRAMS.ip);
  const nft = requireProgram(PROGRAMS.nft);
  const socat = requireProgram(PROGRAMS.socat);
  const dir = tempDir();
  const hostsFile = join(dir, 'hosts');
  const indexes = Array.from({ length: size }, (_, index) => index);
  const lines = indexes.map((index) => `${addressOf(index)} ${nameOf(index)}\n`);
  writeFileSync(hostsFile, `${LOOPBACK} localhost\n${lines.join('')}`);

  const processes: OwnedProcess[] = [];
  const stop = async (): Promise<void> => void (await Promise.all(processes.map((each) => each.kill())));

  async function start([program, ...args]: Command, readyLine: string): Promise<OwnedProcess> {
    const child = startProcess(program, args);
    processes.push(child);
    await awaitStart(child, () => child.output().includes(readyLine), program);
    return child;
  }
  const keepNamespaces = (...command: Command): Promise<OwnedProcess> =>
    start([...command, 'sh', '-c', 'echo entered; exec sleep infinity'], 'entered');

  async function startHost(index: number, onBridge: Command): Promise<Host> {
    const name = nameOf(index);
    const namespaces = ['--net', '--uts', '--mount'];
    const holder = await keepNamespaces(...onBridge, unshare, ...namespaces);
    const enter = entering(holder, ...namespaces);
    const peer = ['peer', 'name', 'eth0', 'netns', String(holder.pid)];
    await run(...onBridge, ip, 'link', 'add', name, 'up', 'master', 'bridge0', 'type', 'veth', ...peer);
    await run(...enter, ip, 'address', 'add', `${addressOf(index)}/24`, 'dev', 'eth0');
    for (const link of ['lo', 'eth0']) await run(...enter, ip, 'link', 'set', link, 'up');
    // A stream's replicas find each other by host name.
    await run(...enter, 'hostname', name);
    await run(...enter, requireProgram(PROGRAMS.mount), '--bind', hostsFile, '/etc/hosts');

    const host: Host = {
      name,
      enter,
      async expose(port) {
        // Each accepted socket is handed to a process on the host, which connects from there.
        const relay = join(dir, `relay-${port}`);
        const command = [...enter, socat, 'STDIO', `TCP:${LOOPBACK}:${port},nodelay`];
        writeFileSync(relay, `exec ${command.map((word) => `'${word}'`).join(' ')}\n`);
        const listener = `TCP-LISTEN:${port},bind=${LOOPBACK},fork,reuseaddr,nodelay,backlog=128`;
        await start([socat, '-d', '-d', listener, `EXEC:sh ${relay},nofork`], 'listening on');
      },
      isolate: () => run(...enter, nft, DROP_ALL),
      rejoin: () => run(...enter, nft, 'delete table inet partition'),
    };
    // A kernel without nftables should fail now, and not minutes into a run.
    await host.isolate();
    await host.rejoin();
    return host;
  }

  try {
    const onBridge = entering(await keepNamespaces(unshare, '--map-root-user', '--net'), '--net');
    await run(...onBridge, ip, 'link', 'add', 'bridge0', 'up', 'type', 'bridge');
    const hosts: Host[] = [];
    for (const index of indexes) hosts.push(await startHost(index, onBridge));
    return { hosts, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
