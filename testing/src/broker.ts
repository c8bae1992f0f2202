import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { freePort, LOOPBACK } from './ports.ts';
import { awaitStart, startProcess, type OwnedProcess } from './process.ts';
import { PROGRAMS, requireProgram } from './programs.ts';
import { startService, type Service } from './service.ts';
import { tempDir } from './temp-dir.ts';

export interface BrokerOptions {
  /** Further lines of rabbitmq.conf. A plugin that listens needs its loopback address and port here. */
  config?: string[];
  plugins?: string[];
}

export interface Broker extends Service {
  /** The Erlang node name, as rabbitmqctl prints it. */
  name: string;
  /** The folder with its queues and streams. */
  dataDir: string;
  /** Runs rabbitmqctl on this broker and returns what it printed. */
  ctl(...args: string[]): Promise<string>;
}

export interface BrokerCluster {
  brokers: Broker[];
  /** Every broker's URL, comma-separated. */
  url: string;
  stop(): Promise<void>;
}

/** A private port mapper and cookie: brokers find those that share them, and no others. */
interface ErlangNetwork {
  epmd: OwnedProcess;
  env: NodeJS.ProcessEnv;
}

async function startErlangNetwork(): Promise<ErlangNetwork> {
  const home = tempDir();
  writeFileSync(join(home, '.erlang.cookie'), randomBytes(16).toString('hex'), { mode: 0o400 });
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    LANG: 'C.UTF-8',
    ERL_EPMD_ADDRESS: LOOPBACK,
    ERL_EPMD_PORT: String(await freePort()),
    ERL_FLAGS:
      '+sbwt none +sbwtdcpu none +sbwtdio none -start_epmd false -kernel inet_dist_use_interface {127,0,0,1}',
  };
  const epmd = startProcess(requireProgram(PROGRAMS.epmd), ['-d'], { env });
  await awaitStart(epmd, () => epmd.output().includes('epmd running'), 'epmd');
  return { epmd, env };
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

async function startMember(network: ErlangNetwork, options: BrokerOptions, seed?: Broker): Promise<Broker> {
  const script = requireProgram(PROGRAMS.rabbitmq);
  const dir = tempDir();
  const port = await freePort();
  const name = `broker-${port}@localhost`;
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
  const service = await startService({
    command: script,
    args: [],
    cwd: dir,
    env,
    readyLine: 'Server startup complete',
    url: `amqp://guest:guest@${LOOPBACK}:${port}`,
    port,
  });
  return {
    ...service,
    name,
    dataDir: join(dir, 'data', name),
    async ctl(...args) {
      const ctlPort = String(await freePort());
      const { stdout } = await promisify(execFile)(join(dirname(script), 'rabbitmqctl'), args, {
        cwd: dir,
        env: { ...env, RABBITMQ_CTL_DIST_PORT_MIN: ctlPort, RABBITMQ_CTL_DIST_PORT_MAX: ctlPort },
      });
      return stdout;
    },
  };
}

/** Starts private brokers that form one cluster. */
export async function startBrokerCluster(size = 3, options: BrokerOptions = {}): Promise<BrokerCluster> {
  const network = await startErlangNetwork();
  const brokers: Broker[] = [];
  const stop = async (): Promise<void> => {
    await Promise.all(brokers.map((broker) => broker.stop()));
    await network.epmd.kill();
  };
  try {
    while (brokers.length < size) brokers.push(await startMember(network, options, brokers[0]));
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
