import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { GatewayNode } from '../../gateway/gateway.ts';
import { variableName } from '../../platform/errors.ts';
import { runUntilStopped } from '../lifetime.ts';
import { banner, summary } from './banner.ts';
import { leaveDeadLetters, openShop } from './shop.ts';
import { demoSite } from './site.ts';

const LOOPBACK = '127.0.0.1';

/** The sample users' tokens are public, so the demo takes no setting that reaches a network or a real system. */
const DEMO_SETTINGS = ['port', 'apiKeys', 'adminToken', 'viewerToken', 'logLevel', 'logFormat'];

const newSecret = (): string => randomBytes(16).toString('hex');

/** Starts a gateway with the embedded log, and a sample app beside it. It leaves no file behind. */
export async function runDemo(options: Record<string, unknown>, asJson: boolean): Promise<void> {
  const site = createServer();
  await once(site.listen(0, LOOPBACK), 'listening');
  const pageUrl = `http://${LOOPBACK}:${(site.address() as AddressInfo).port}`;
  const dataDir = mkdtempSync(join(tmpdir(), 'roomcast-demo-'));
  process.once('exit', () => rmSync(dataDir, { recursive: true, force: true }));

  const generated = { key: newSecret(), adminToken: newSecret() };
  const node = new GatewayNode({
    apiKeys: [generated.key],
    adminToken: generated.adminToken,
    logLevel: 'warn',
    ...Object.fromEntries(Object.entries(options).filter(([name]) => DEMO_SETTINGS.includes(name))),
    host: LOOPBACK,
    apiUrl: `${pageUrl}/api/`,
    allowedOrigins: [pageUrl, pageUrl.replace(LOOPBACK, 'localhost')],
    dataDir,
    shutdownSpread: 0,
    socketioAdmin: true,
  });
  await node.listen(({ routes }) =>
    routes.get('/', (_request, response) => response.redirect(`${pageUrl}/`)),
  );
  const { options: settings, logger, log } = node.parts;
  const apiKey = settings.apiKeys[0] ?? generated.key;
  site.on('request', demoSite(node.url, apiKey));

  // Warnings about these would look like a start that went wrong.
  logger.level = 'silent';
  await leaveDeadLetters(log);
  logger.level = settings.logLevel;
  const closeShop = openShop(node.url, log, (err) => logger.warn({ err }, 'a sample trigger was not taken'));

  const details = {
    pageUrl,
    gatewayUrl: node.url,
    generatedKey: apiKey === generated.key ? apiKey : undefined,
    generatedToken: settings.adminToken === generated.adminToken ? generated.adminToken : undefined,
    ignored: Object.keys(options)
      .filter((name) => !DEMO_SETTINGS.includes(name))
      .map(variableName),
  };
  runUntilStopped(async () => {
    closeShop();
    await node.close();
    site.close().closeAllConnections();
  }, logger);
  process.stdout.write(asJson ? `${JSON.stringify(summary(details))}\n` : banner(details));
}
