import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { formatRate } from '../../src/report/format.js';
import { openVirtualPort } from '../../src/rig/emulated/virtual-port.js';
import { describedRig } from '../../src/rig/load/load.js';
import { Optics } from '../../src/rig/optics/optics.js';
import { eventually, serve } from '../server/serve.js';
import { DESK } from '../support/desk.js';
import { scratch } from '../support/scratch.js';
import { needTool } from '../support/tools.js';
import { openPage } from './browser.js';
import { illegible, squeezed } from './looks.js';

const serveRig = (rig: object) => serve(scratch({ 'desk.json': JSON.stringify(rig) }), ['--rigs', '.']);

test('from the doctor through the meter to a sweep of two places, on an emulated rig', async (context) => {
  const server = await serveRig({ ...DESK, driver: 'emulated' });
  const { page, faults, button } = await openPage(context, server.url);
  await page.setViewportSize({ width: 375, height: 700 });
  const looksRight = async () => {
    expect(await page.evaluate(squeezed), page.url()).toEqual([]);
    for (const colorScheme of ['dark', 'light'] as const) {
      await page.emulateMedia({ colorScheme });
      expect(await page.evaluate(illegible, colorScheme), page.url()).toEqual([]);
    }
  };

  await page.goto('/');
  await page.getByRole('link', { name: 'Doctor' }).click();
  await button('Check the rig').click();
  await page
    .getByRole('listitem')
    .filter({ hasText: /^\s*ok\s*LED 4/ })
    .waitFor();
  await looksRight();

  await page.getByRole('link', { name: 'Next: aim the LEDs' }).click();
  await button('Start').click();
  const level = (led: number) => page.getByRole('meter', { name: `LED ${led}` });
  // 250 · 0.09 / (π · 0.1025²), from the desk's geometry.
  expect(Number(await level(1).getAttribute('aria-valuenow'))).toBeCloseTo(682, -1);
  await looksRight();
  await page.getByLabel('Light').selectOption('LED 3');
  await level(1).waitFor({ state: 'detached' });
  await level(3).waitFor();

  await page.getByRole('link', { name: 'Next: sweep' }).click();
  await eventually(async () =>
    expect((await server.get('/api/jobs')).body).toMatchObject([{ phase: 'ended' }]),
  );
  await page.getByText('More settings').click();
  for (const scheme of ['fixed', 'cabm']) await page.getByRole('checkbox', { name: scheme }).uncheck();
  const fields = { Powers: '0.05', 'Most symbols per point': '1500', 'Calibration time (s)': '0.4' };
  for (const [label, text] of Object.entries(fields))
    await page.getByLabel(label, { exact: true }).fill(text);
  const places = page.getByRole('textbox', { name: 'Places' });
  await places.fill('x,y\n0.1,0.1\n30,10');
  await button('Start sweep').click();
  await page.getByRole('alert').getByText('line 3: the place at x = 30 m').waitFor();
  await looksRight();
  await places.fill('x,y\n0.1,0.1\n0.3,0.1');
  await button('Start sweep').click();

  const prompt = page.getByRole('region', { name: 'This step' });
  await prompt.getByText('Step 1 of 2. Move').waitFor();
  await button('It is there: measure').click();
  await prompt.getByText('Step 2 of 2. Move').waitFor();
  expect(await prompt.innerText()).toMatch(/x = 0.3 m,\s+y = 0.1 m/);
  await looksRight();
  await page.keyboard.press('Enter');
  await page.getByRole('heading', { name: 'Sweep 1 done' }).waitFor();
  await page.getByRole('img', { name: 'Sweep 1 on desk' }).waitFor();
  const { steps, places: measured } = (await server.get('/api/sweeps/1')).body;
  expect(measured.map(({ gains }) => gains[0] > gains[1])).toEqual([true, false]);
  const { measuredBer } = steps[1].points[0];
  expect(await page.getByRole('row').last().innerText()).toContain(formatRate(measuredBer));
  await looksRight();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Download CSV' }).click(),
  ]);
  expect(readFileSync(await download.path(), 'utf8')).toContain(`,${measuredBer},`);
  expect(faults).toEqual([expect.stringContaining('400')]);
});

test("a board's LEDs go dark when the meter's page is closed", async (context) => {
  needTool(context, 'socat');
  const { config } = await describedRig({ ...DESK, driver: 'emulated' });
  const light = { lit: 0, flashes: 0 };
  const { drive } = Optics.prototype;
  const spy = vi.spyOn(Optics.prototype, 'drive').mockImplementation(function (led, fraction, seconds) {
    light.lit = led * fraction;
    if (light.lit > 0) light.flashes++;
    drive.call(this, led, fraction, seconds);
  });
  const port = await openVirtualPort(config, { port: join(scratch(), 'tty'), seed: 1 });
  context.onTestFinished(() => port.close().then(() => spy.mockRestore()));
  const server = await serveRig({ driver: 'serial', port: port.path, leds: 4 });
  const { page, button } = await openPage(context, server.url);
  await page.goto('/#/align');
  await button('Start').waitFor();
  expect(light.flashes).toBe(0);
  await button('Start').click();
  await page.getByRole('meter', { name: 'LED 4' }).waitFor();
  expect(light.flashes).toBeGreaterThan(0);

  await page.close();
  await eventually(async () =>
    expect((await server.get('/api/jobs')).body).toMatchObject([
      { kind: 'align', phase: 'ended', error: null },
    ]),
  );
  await sleep(300);
  const { flashes } = light;
  await sleep(500);
  expect(light).toEqual({ lit: 0, flashes });
});
