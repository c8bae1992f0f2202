import { chromium, expect } from '@playwright/test';
import { onTestFinished } from 'vitest';
import playwright from '../../playwright.config.ts';

/** Playwright's `expect`, which waits for a page to match. */
export const eventually = expect.configure({ timeout: 30_000 });

export async function openBrowser() {
  const browser = await chromium.launch(playwright.use.launchOptions);
  onTestFinished(() => browser.close());
  return browser;
}
