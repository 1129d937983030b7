import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { formatCount, formatRate } from '../../src/report/format.js';
import { eventually, finishedRun, serve } from '../server/serve.js';
import { scratch } from '../support/scratch.js';
import { openPage } from './browser.js';
import { illegible, squeezed } from './looks.js';

const MARKUP = '<img src=x onerror=alert(1)></title><b>&amp;';

test('start a run on the emulated rig, watch, reload, stop, resume, replay, compare and download', async (context) => {
  const server = await serve(scratch());
  await finishedRun(server, { power: [0.02, 0.05, 0.1, 0.2] });
  const { page, faults, button } = await openPage(context, server.url);
  const chartTitled = (title: string) => page.getByRole('img', { name: title });
  const firstPoint = async () => {
    // The table is drawn after the first charts, and reading all of its cells does not wait for it.
    const row = page.getByRole('region', { name: 'Points' }).locator('tbody tr').first();
    await row.waitFor();
    return row.locator('td').allTextContents();
  };
  const symbolsShown = async () => Number((await firstPoint())[3].replaceAll(',', ''));
  const seeMore = async () => {
    const chart = chartTitled(`Run 2, ${MARKUP}, on emulated-uno`);
    const [picture, symbols] = [await chart.innerHTML(), await symbolsShown()];
    await eventually(async () => expect(await symbolsShown()).toBeGreaterThan(symbols));
    await eventually(async () => expect(await chart.innerHTML()).not.toBe(picture));
  };

  await page.goto('/');
  await button(/^emulated-uno/).click();
  await page.getByRole('heading', { name: 'emulated-uno' }).waitFor();
  await page.getByLabel('fixed').uncheck();
  await page.getByText('More settings').click();
  const fields = {
    Name: MARKUP,
    Tags: MARKUP,
    Powers: '-9:-5:2dBFS',
    'Bit errors per point': '1e9',
    'Most symbols per point': '1e9',
    'Calibration time (s)': '1',
  };
  for (const [label, text] of Object.entries(fields))
    await page.getByLabel(label, { exact: true }).fill(text);
  await button('Start run').click();
  await page.getByText('Calibrating emulated-uno').waitFor();
  await page.getByRole('heading', { name: `Run 2 · ${MARKUP} running` }).waitFor();
  await seeMore();
  await page.reload();
  await seeMore();

  // The keyboard's place passes to Resume, which the key that is still down does not press.
  await button('Stop').focus();
  await page.keyboard.down('Enter');
  await button('Resume').and(page.locator(':focus')).waitFor();
  await page.keyboard.down('Enter');
  await page.keyboard.up('Enter');
  expect(await button('Resume').getAttribute('aria-disabled')).toBe('false');
  await page.keyboard.press('Enter');
  await button('Stop').and(page.locator('.page-head *')).waitFor();
  await seeMore();
  await button('Stop').click();
  await page.getByText('Stopped on request.').waitFor();
  const [point] = (await server.get('/api/runs/2')).body.points;
  expect((await firstPoint()).slice(3, 6)).toEqual([
    formatCount(point.symbols),
    formatCount(point.bitErrors),
    formatRate(point.measuredBer),
  ]);

  expect(await page.getByRole('region', { name: 'Setup' }).locator('dl').innerText()).toMatch(
    /Software on the computer\scabm [\d.]+\sFirmware on the board\scabm [\d.]+/,
  );

  await button('Replay').click();
  await page.getByRole('status').getByText('Every count is as it was.').waitFor();
  await page.getByRole('combobox', { name: 'Detector' }).selectOption('nearest');
  await button('Replay').click();
  await page.getByRole('status').getByText('with the nearest detector').waitFor();

  const downloaded = async (click: () => Promise<void>) => {
    const [download] = await Promise.all([page.waitForEvent('download'), click()]);
    return [download.suggestedFilename(), readFileSync(await download.path(), 'utf8')];
  };
  await page.setViewportSize({ width: 375, height: 700 });
  await page.getByText('Export', { exact: true }).click();
  expect(await page.evaluate(squeezed)).toEqual([]);
  const csv = await downloaded(() => page.getByRole('link', { name: 'Results as CSV' }).click());
  expect(csv).toEqual(['run-2.csv', expect.stringContaining(`,${point.symbols},`)]);
  await page.getByLabel('Save figure: Gains over time').click();
  const menu = page.locator('.menu[open]').last();
  await menu.getByLabel('Format').selectOption('svg');
  const svg = await downloaded(() => menu.getByRole('button', { name: 'Download' }).click());
  expect(svg).toEqual(['gains-over-time.svg', expect.stringMatching(/^<svg/)]);

  await page.getByLabel('Note', { exact: true }).fill('Blinds closed');
  await button('Save').click();
  await page.getByText('Saved.').waitFor();
  const markupElements = page.locator('img[src=x], b');
  expect(await markupElements.count()).toBe(0);

  await page.getByRole('link', { name: 'Logbook' }).click();
  await page.getByLabel('Select run 1').check();
  await page.getByLabel('Search').fill('blinds');
  await page.getByLabel('Select run 1').waitFor({ state: 'detached' });
  await page.getByRole('link', { name: `Run 2, ${MARKUP}` }).waitFor();
  await page.getByLabel('Select run 2').check();
  await button('Compare 2 selected').click();
  await chartTitled('Runs 1, 2 at a BER').waitFor();
  await eventually(async () => expect(await page.getByRole('cell', { name: MARKUP }).count()).toBe(2));
  expect([await markupElements.count(), faults]).toEqual([0, []]);
});

test('the keyboard reaches every control, and every page fits a phone and can be read in light and dark', async (context) => {
  const server = await serve(scratch());
  await finishedRun(server, { name: 'w'.repeat(200) });
  const positions = [1.5, 2.5].map((x) => [x, 2]);
  await server.post('/api/sweeps', { rig: 'paper-room', positions, calibrationSeconds: 0.3 });
  await eventually(async () => expect((await server.get('/api/sweeps/1')).body.status).toBe('done'));
  const { page, faults } = await openPage(context, server.url);
  await page.setViewportSize({ width: 375, height: 700 });
  const pages = {
    rigs: 'LED curves',
    doctor: 'Check the rig',
    align: 'Start',
    live: 'Gains over time',
    sweeps: 'Sweep 1 on',
    'sweeps/1': 'paper-room at 2.5',
    logbook: 'Run 1',
    'compare?runs=1': 'Run 1 at',
    designer: 'Exact BER',
  };
  for (const [address, last] of Object.entries(pages)) {
    await page.goto(`/#/${address}`);
    await page.locator('cabm-chart, td, main :is(a, button)', { hasText: last }).first().waitFor();
    // The form and the list of sweeps arrive in either order.
    if (address === 'sweeps') await page.getByRole('button', { name: 'Start sweep' }).waitFor();
    const count = await page.evaluate(() => {
      for (const fold of document.querySelectorAll('details:not(.menu)')) fold.setAttribute('open', '');
      // The arrow keys move within a group of radio buttons.
      const all = document.querySelectorAll(
        'a, button, input:not([type=radio]:not(:checked)), select, textarea, summary, .handle',
      );
      for (const control of all) {
        control.setAttribute('data-unreached', '');
        control.addEventListener('focus', () => control.removeAttribute('data-unreached'));
      }
      document.querySelector('a')?.focus();
      return all.length;
    });
    const unreached = page.locator('[data-unreached]');
    for (let presses = 0; presses < count + 20 && (await unreached.count()) > 0; presses++) {
      if (await page.locator('.menu:not([open]) summary:focus').count()) await page.keyboard.press('Enter');
      await page.keyboard.press('Tab');
    }
    expect(count).toBeGreaterThan(7);
    expect(await unreached.evaluateAll((all) => all.map(({ outerHTML }) => outerHTML)), address).toEqual([]);
    expect(await page.evaluate(squeezed), address).toEqual([]);
    for (const colorScheme of ['dark', 'light'] as const) {
      await page.emulateMedia({ colorScheme });
      expect(await page.evaluate(illegible, colorScheme), `${address}, ${colorScheme}`).toEqual([]);
    }
  }
  expect(faults).toEqual([]);
});

test('the page asks for the token, points at a bad field, and says when the server has gone', async (context) => {
  const server = await serve(scratch(), ['--token', 'sesame']);
  const { page, button } = await openPage(context, server.url);
  await page.goto('/#/rigs?rig=six-leds');
  await page.getByLabel('Token').fill('barley');
  await button('Sign in').click();
  await page.getByText('That is not the token.').waitFor();
  await page.getByLabel('Token').fill('sesame');
  await button('Sign in').click();
  await page.getByText('Connected').waitFor();

  await page.getByLabel('Bits per symbol').fill('11');
  await button('Start run').click();
  expect(await page.getByRole('alert').innerText()).toBe('“Bits per symbol, K” must be at most 10, not 11.');
  expect(await page.locator('[aria-invalid=true]').getAttribute('name')).toBe('bits');
  await server.stop();
  await page.getByText('Offline').waitFor();
});
