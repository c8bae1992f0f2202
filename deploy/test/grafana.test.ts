import { readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ADMIN_TOKEN, dataUntil, startRig } from '../../server/test/rig.ts';
import { startReceiver } from '../../server/test/webhooks/helpers.ts';
import {
  awaitStart,
  freePort,
  PROGRAMS,
  requireProgram,
  startProcess,
  tempDir,
} from '../../testing/src/index.ts';

const dashboard = JSON.parse(readFileSync('deploy/grafana-dashboard.json', 'utf8'));

/** What Grafana puts in the place of each variable. */
const fillIn = (query) =>
  query.replaceAll('$job', 'roomcast').replaceAll('$instance', '.*').replaceAll('$__rate_interval', '5m');

/** It refuses to start if the alert rules are wrong. */
async function startPrometheus(target) {
  const [cwd, address] = [tempDir(), `127.0.0.1:${await freePort()}`];
  const job = {
    job_name: 'roomcast',
    scrape_interval: '1s',
    authorization: { credentials: ADMIN_TOKEN },
    static_configs: [{ targets: [target] }],
  };
  const config = { scrape_configs: [job], rule_files: [resolve('deploy/prometheus-alerts.yml')] };
  writeFileSync(`${cwd}/config.yml`, JSON.stringify(config));
  const flags = ['--config.file=config.yml', '--storage.tsdb.path=data', `--web.listen-address=${address}`];
  const child = startProcess(requireProgram(PROGRAMS.prometheus), flags, { cwd });
  onTestFinished(() => child.kill());
  await awaitStart(child, () => child.output().includes('Server is ready'), 'Prometheus');
  return async (path, parameters) => {
    const response = await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`);
    const { data, error } = await response.json();
    if (error) throw new Error(`${JSON.stringify(parameters)}: ${error}`);
    return data;
  };
}

test('every query of the Grafana dashboard gives figures, with the labels that its legend names', async () => {
  const receiver = await startReceiver();
  const rig = await startRig({ ...receiver.options, dashboardLimit: 0 }, receiver.api);
  const ask = await startPrometheus(new URL(rig.url).host);
  const client = await rig.socketIo('ann');
  await client.subscribe({ customer: 1 }, 1);

  const targets = dashboard.panels.flatMap((panel) => panel.targets ?? []);
  expect(targets.length).toBeGreaterThan(25);
  const valueOf = async ({ expr }) => (await ask('query', { query: fillIn(expr) })).result;
  async function works(target) {
    const labels = [...target.legendFormat.matchAll(/\{\{(\w+)\}\}/g)].map(([, label]) => label);
    const series = await valueOf(target);
    const isWhole = ({ metric, value }) =>
      Number.isFinite(Number(value[1])) && labels.every((label) => metric[label]);
    return series.length > 0 && series.every(isWhole);
  }
  let [sent, failing] = [0, targets];
  async function stillFailing() {
    // A quantile needs deliveries between two scrapes.
    await rig.send({ rooms: [{ customer: 1 }], data: ++sent });
    await dataUntil(client, sent);
    const results = await Promise.all(failing.map(works));
    failing = failing.filter((_, at) => !results[at]);
    return failing.map(({ expr }) => expr);
  }
  await expect.poll(stillFailing, { timeout: 60_000, interval: 1000 }).toEqual([]);
  const connections = dashboard.panels.find(({ title }) => title === 'Connections').targets[0];
  await expect.poll(async () => (await valueOf(connections))[0]?.value[1]).toBe('1');

  const choices = [];
  for (const { query } of dashboard.templating.list.filter(({ type }) => type === 'query')) {
    const [, selector, label] = /^label_values\((.*), (\w+)\)$/.exec(fillIn(query));
    choices.push(await ask(`label/${label}/values`, { 'match[]': selector }));
  }
  expect(choices).toEqual([['roomcast'], [new URL(rig.url).host]]);
});
