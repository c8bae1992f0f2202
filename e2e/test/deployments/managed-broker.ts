// A private RabbitMQ that a test sets up as its operator would, through the management API.
import { freePort, runCommand, startBroker } from '@roomcast/testing';
import { connect } from 'amqplib';
import { expect, onTestFinished } from 'vitest';

export async function startManagedBroker() {
  const port = await freePort();
  const broker = await startBroker({
    plugins: ['rabbitmq_management'],
    config: [
      'management.tcp.ip = 127.0.0.1',
      `management.tcp.port = ${port}`,
      'collect_statistics_interval = 500',
    ],
  });
  const managementUrl = `http://127.0.0.1:${port}`;
  async function put(path, body = {}) {
    const response = await fetch(`${managementUrl}/api/${path}`, {
      method: 'PUT',
      headers: { authorization: `Basic ${btoa('guest:guest')}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    expect(response.ok, await response.text()).toBe(true);
  }
  return {
    ...broker,
    managementUrl,
    put,
    setPolicy: (prefix, definition, kind = 'policies') =>
      put(`${kind}/%2F/${prefix}`, { pattern: `^${prefix}\\.`, definition, 'apply-to': 'queues' }),
    /** Makes a user and a vhost of this name, and gives their URL. */
    async addTenant(name, vhost = {}, permissions = { configure: '.*', write: '.*', read: '.*' }) {
      await put(`vhosts/${name}`, vhost);
      await put(`users/${name}`, { password: 'tenant-password', tags: '' });
      await put(`permissions/${name}/${name}`, permissions);
      return `amqp://${name}:tenant-password@127.0.0.1:${broker.port}/${name}`;
    },
  };
}

export async function openChannel(url) {
  const connection = (await connect(url)).on('error', () => {});
  onTestFinished(() => connection.close().catch(() => {}));
  return (await connection.createConfirmChannel()).on('error', () => {});
}

/** What `roomcast check` says of RabbitMQ that is not ok, a line for each finding. */
export async function brokerFindings(env) {
  const { stdout } = await runCommand(['check', '--json'], { env });
  return JSON.parse(stdout)
    .findings.filter(({ part, status }) => part === 'rabbitmq' && status !== 'ok')
    .map(({ status, detail, advice = '' }) => `${status}: ${detail} -> ${advice}`)
    .join('\n');
}
