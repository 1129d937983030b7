import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { exportJob } from '../../src/lab/export.js';
import { parseRig } from '../../src/rig/load/load.js';
import { rigFile } from '../support/bench.js';
import { loggedRun } from '../support/logged.js';
import { needTool } from '../support/tools.js';

const MARKUP = '</title></pre><script>document.title=1</script><img src=x>&lt;';

test("in a browser, the report needs no other file, has every chart, and users' text stays text", async (context) => {
  const executablePath = needTool(context, 'chromium');
  const rig = { config: await parseRig(rigFile()), text: `# ${MARKUP}` };
  const { folder, db } = await loggedRun(
    { name: MARKUP, note: MARKUP, tag: [MARKUP] },
    { rig, stopAfter: 2 },
  );
  const { path } = await exportJob(1, 'html', join(folder, 'report.html'), { db });
  const browser = await chromium.launch({ executablePath });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 390, height: 800 } });
  const noticed = [];
  page.on('request', (request) => noticed.push(request.url()));
  page.on('console', (message) => noticed.push(message.text()));
  await page.goto(pathToFileURL(path).href);

  expect(noticed).toEqual([pathToFileURL(path).href]);
  expect(await page.locator('script, img').count()).toBe(0);
  expect(await page.title()).toBe(`Run 1, ${MARKUP}, on test`);
  for (const selector of ['h1', 'p', 'pre', 'svg > title'])
    expect((await page.locator(selector).allTextContents()).join(), selector).toContain(MARKUP);
  // BER; three for each of the three points that have symbols; BER, gains and room light over time; seven of the calibration.
  expect(await page.locator('svg').count()).toBe(1 + 3 * 3 + 3 + 7);
  expect(await page.content()).not.toMatch(/NaN|undefined|Infinity/);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
});
