import { copyFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatRate } from '../../src/report/format.js';
import { ENDLESS, eventually, finishedRun, serve } from '../server/serve.js';
import { scratch } from '../support/scratch.js';
import { openPage } from './browser.js';

const MARKUP = '<img src=x onerror=alert(1)>&amp;';

test('charts give values on hover, hide curves and zoom, and a live one keeps both as data arrive', async (context) => {
  const folder = scratch();
  copyFileSync('test/fixtures/logbook-schema-1.db', join(folder, 'cabm.db'));
  const server = await serve(folder);
  const run = await finishedRun(server, { name: MARKUP, scheme: ['fixed', 'cabm'], power: [0.1, 0.15, 0.2] });
  const { page, faults } = await openPage(context, server.url);
  const chart = page.locator('cabm-chart').first();
  const markers = (colour) => chart.locator(`.role-mark.mark-symbol path[fill*="${colour}"]`);
  const [fixed, cabm] = [markers('#0072b2'), markers('#d55e00')];
  const ticks = () => chart.locator('.role-axis-label').first().textContent();
  const pointAt = async (marker) => {
    const { x, y, width, height } = await eventually(
      async () => (await marker.boundingBox()) ?? Promise.reject(),
    );
    await page.mouse.move(x + width / 2, y + height / 2);
  };

  // A run of the first release has no running counts.
  await page.goto('/#/runs/1');
  await page.getByRole('img', { name: 'BER over time' }).getByText('without running counts').waitFor();

  await page.goto(`/#/compare?runs=${run.id}`);
  await page.getByRole('img', { name: 'at a BER of' }).waitFor();
  await pointAt(cabm.nth(1));
  const tip = await chart.getByRole('tooltip').innerText();
  const { measuredBer, interval, simulatedBer } = run.points[4];
  expect(tip).toContain(`run ${run.id} (${MARKUP}) cabm`);
  expect(tip).toContain(`measured ${formatRate(measuredBer)} (${interval.map(formatRate).join(' to ')})`);
  expect(tip).toContain(`simulated ${formatRate(simulatedBer)}`);
  expect(await page.locator('img[src=x]').count()).toBe(0);

  await chart.getByRole('button', { name: 'fixed' }).click();
  await fixed.first().waitFor({ state: 'detached' });
  expect(await cabm.count()).toBe(3);
  await page.keyboard.press('Enter');
  await eventually(async () => expect(await fixed.count()).toBe(3));

  await chart.evaluate((element) => element.style.setProperty('--chart-curve-2', 'rgb(1, 2, 3)'));
  expect(await cabm.first().evaluate((marker) => getComputedStyle(marker).fill)).toBe('rgb(1, 2, 3)');

  const settings = { ...ENDLESS, rig: 'emulated-uno', scheme: ['fixed', 'cabm'], power: [0.05, 0.07, 0.1] };
  const { body: live } = await server.post('/api/runs', settings);
  await page.goto(`/#/runs/${live.id}`);
  await page.getByRole('img', { name: `Run ${live.id} on` }).waitFor();
  await cabm.nth(2).waitFor();
  await chart.getByRole('button', { name: 'fixed' }).click();
  const whole = await ticks();
  await eventually(async () => {
    await pointAt(cabm.nth(1));
    await page.keyboard.down('Control');
    await page.mouse.wheel(0, -400);
    await page.keyboard.up('Control');
    await chart.getByRole('button', { name: 'Reset zoom' }).waitFor({ timeout: 2000 });
  });
  const zoomed = await ticks();
  expect(zoomed).not.toBe(whole);
  const picture = await chart.locator('.role-mark.mark-rule').last().innerHTML();
  await eventually(async () =>
    expect(await chart.locator('.role-mark.mark-rule').last().innerHTML()).not.toBe(picture),
  );
  expect([await ticks(), await fixed.count()]).toEqual([zoomed, 0]);
  await chart.getByRole('button', { name: 'Reset zoom' }).click();
  await eventually(async () => expect(await ticks()).toBe(whole));
  await page
    .getByRole('img', { name: 'BER over time' })
    .locator('.role-mark.mark-symbol path')
    .first()
    .waitFor();
  expect(faults).toEqual([]);
});

test("the dashboard's script holds little but the chart library, since every page must load it", () => {
  expect(statSync('dist/web/app.js').size).toBeLessThan(1_200_000);
});
