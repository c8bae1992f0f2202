import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import type { Host } from './hosts.ts';
import { freePort, LOOPBACK } from './ports.ts';
import { awaitStart, startProcess, type OwnedProcess } from './process.ts';
import { PROGRAMS, requireProgram } from './programs.ts';
import { startService, type Service } from './service.ts';
import { tempDir } from './temp-dir.ts';

export interface BrokerOptions {
  /** Further lines of rabbitmq.conf. A plugin that listens needs its loopback address and port here. */
  config?: string[];
  plugins?: string[];
  /** One for each broker, so that they can be partitioned. Only the AMQP port is reachable from this machine. */
  hosts?: Host[];
}

export interface Broker extends Service {
  /** The Erlang node name, as rabbitmqctl prints it. */
  name: string;
  /** The folder with its queues and streams. */
  dataDir: string;
  /** Runs rabbitmqctl on this broker and returns what it printed. */
  ctl(...args: string[]): Promise<string>;
  /** The same for rabbitmq-streams. */
  streams(...args: string[]): Promise<string>;
}

export interface BrokerCluster {
  brokers: Broker[];
  /** Every broker's URL, comma-separated. */
  url: string;
  stop(): Promise<void>;
}

/** A broker on a host gives up a silent peer after about this long. The default is a minute. */
const NET_TICK_SECONDS = 8;

/** A private port mapper and cookie: brokers find those that share them, and no others. */
interface ErlangNetwork {
  epmds: OwnedProcess[];
  env: NodeJS.ProcessEnv;
}

function onHost(host: Host | undefined, program: string, args: string[]): [string, string[]] {
  if (!host) return [program, args];
  const [enter, ...flags] = host.enter;
  return [enter, [...flags, program, ...args]];
}

async function startErlangNetwork(hosts?: Host[]): Promise<ErlangNetwork> {
  const home = tempDir();
  writeFileSync(join(home, '.erlang.cookie'), randomBytes(16).toString('hex'), { mode: 0o400 });
  const reach = hosts ? `net_ticktime ${NET_TICK_SECONDS}` : 'inet_dist_use_interface {127,0,0,1}';
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    LANG: 'C.UTF-8',
    ERL_EPMD_ADDRESS: hosts ? undefined : LOOPBACK,
    ERL_EPMD_PORT: String(await freePort()),
    ERL_FLAGS: `+sbwt none +sbwtdcpu none +sbwtdio none -start_epmd false -kernel ${reach}`,
  };
  const epmds = (hosts ?? [undefined]).map((host) =>
    startProcess(...onHost(host, requireProgram(PROGRAMS.epmd), ['-d']), { env }),
  );
  for (const epmd of epmds) await awaitStart(epmd, () => epmd.output().includes('epmd running'), 'epmd');
  return { epmds, env };
}

function writeFiles(dir: string, config: string[], plugins: string[]): NodeJS.ProcessEnv {
  const write = (name: string, text: string): string => {
    writeFileSync(join(dir, name), text);
    return join(dir, name);
  };
  // Each one is named, even when empty, or the broker would read the system's from /etc.
  return {
    RABBITMQ_CONF_ENV_FILE: write('rabbitmq-env.conf', ''),
    RABBITMQ_CONFIG_FILE: write('rabbitmq.conf', `${config.join('\n')}\n`),
    RABBITMQ_ADVANCED_CONFIG_FILE: write('advanced.config', '[].\n'),
    RABBITMQ_ENABLED_PLUGINS_FILE: write('enabled_plugins', `[${plugins.join(',')}].\n`),
    RABBITMQ_MNESIA_BASE: join(dir, 'data'),
    RABBITMQ_LOG_BASE: join(dir, 'log'),
  };
}

async function startMember(
  network: ErlangNetwork,
  options: BrokerOptions,
  earlier: Broker[],
): Promise<Broker> {
  const [seed] = earlier;
  const host = options.hosts?.[earlier.length];
  const script = requireProgram(PROGRAMS.rabbitmq);
  const dir = tempDir();
  const port = await freePort();
  const name = `broker-${port}@${host?.name ?? 'localhost'}`;
  const config = [`listeners.tcp.1 = ${LOOPBACK}:${port}`, ...(options.config ?? [])];
  if (seed) {
    config.push(
      'cluster_formation.peer_discovery_backend = classic_config',
      `cluster_formation.classic_config.nodes.1 = ${seed.name}`,
      `cluster_formation.classic_config.nodes.2 = ${name}`,
    );
  }
  const env = {
    ...network.env,
    ...writeFiles(dir, config, options.plugins ?? []),
    RABBITMQ_NODENAME: name,
    RABBITMQ_DIST_PORT: String(await freePort()),
    RABBITMQ_LOGS: '-',
    RABBITMQ_SCHEDULER_BIND_TYPE: 'u',
    // Makes the script replace itself with the broker, so that a signal reaches the broker itself.
    RUNNING_UNDER_SYSTEMD: 'true',
  };
  await host?.expose(port);
  const [command, args] = onHost(host, script, []);
  const service = await startService({
    command,
    args,
    cwd: dir,
    env,
    readyLine: 'Server startup complete',
    url: `amqp://guest:guest@${LOOPBACK}:${port}`,
    port,
  });
  async function runTool(tool: string, toolArgs: string[]): Promise<string> {
    const ctlPort = String(await freePort());
    const { stdout } = await promisify(execFile)(...onHost(host, join(dirname(script), tool), toolArgs), {
      cwd: dir,
      env: { ...env, RABBITMQ_CTL_DIST_PORT_MIN: ctlPort, RABBITMQ_CTL_DIST_PORT_MAX: ctlPort },
    });
    return stdout;
  }
  return {
    ...service,
    name,
    dataDir: join(dir, 'data', name),
    ctl: (...ctlArgs) => runTool('rabbitmqctl', ctlArgs),
    streams: (...toolArgs) => runTool('rabbitmq-streams', toolArgs),
  };
}

/** Starts private brokers that form one cluster. */
export async function startBrokerCluster(size = 3, options: BrokerOptions = {}): Promise<BrokerCluster> {
  const network = await startErlangNetwork(options.hosts);
  const brokers: Broker[] = [];
  const stop = async (): Promise<void> => {
    await Promise.all(brokers.map((broker) => broker.stop()));
    await Promise.all(network.epmds.map((epmd) => epmd.kill()));
  };
  try {
    while (brokers.length < size) brokers.push(await startMember(network, options, brokers));
  } catch (error) {
    await stop();
    throw error;
  }
  return { brokers, url: brokers.map((broker) => broker.url).join(','), stop };
}

/** Starts a private RabbitMQ on free loopback ports. */
export async function startBroker(options: BrokerOptions = {}): Promise<Broker> {
  const cluster = await startBrokerCluster(1, options);
  return { ...cluster.brokers[0]!, stop: () => cluster.stop() };
}
