import { chromium, type Browser, type BrowserContextOptions, type Page } from '@playwright/test';
import { PROGRAMS, requireProgram } from '@roomcast/testing';
import { TOKENS, type Cluster } from '../browser/cluster.ts';

export function launchBrowser(): Promise<Browser> {
  return chromium.launch({ executablePath: requireProgram(PROGRAMS.chromium), args: ['--disable-gpu'] });
}

export async function logIn(
  browser: Browser,
  cluster: Cluster,
  options: BrowserContextOptions = {},
): Promise<Page> {
  const page = await browser.newPage({ baseURL: `${cluster.nodes[0].url}/admin/`, ...options });
  await page.request.post('/api/v1/login', { data: { token: TOKENS.admin } });
  return page;
}
