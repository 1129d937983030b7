import { chromium } from 'playwright-core';
import type { TestContext } from 'vitest';
import { needTool } from '../support/tools.js';

/** A page that lasts until the test ends. `faults` gathers console errors, and requests that leave the server. */
export async function openPage(context: TestContext, url: string) {
  const browser = await chromium.launch({
    executablePath: needTool(context, 'chromium'),
    args: ['--disable-background-networking'],
  });
  context.onTestFinished(() => browser.close());
  const page = await browser.newPage({ baseURL: url, viewport: { width: 1366, height: 768 } });
  page.setDefaultTimeout(60_000);
  const faults: string[] = [];
  page.on('console', (message) => void (message.type() === 'error' && faults.push(message.text())));
  page.on('pageerror', (error) => faults.push(String(error)));
  page.on(
    'request',
    (request) => void (request.url().includes(new URL(url).host) || faults.push(request.url())),
  );
  const button = (name: string | RegExp) => page.getByRole('button', { name, exact: true });
  return { page, faults, button };
}
