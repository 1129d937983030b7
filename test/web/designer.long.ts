import { join } from 'node:path';
import { expect, test } from 'vitest';
import { analyseLink } from '../../src/link/analyse.js';
import { roomChannel, roomGains } from '../../src/link/lambertian.js';
import { formatNumber, formatRate } from '../../src/report/format.js';
import { loadRig } from '../../src/rig/load/load.js';
import { eventually, serve } from '../server/serve.js';
import { startCabm } from '../support/cli.js';
import { scratch } from '../support/scratch.js';
import { openPage } from './browser.js';
import { illegible, squeezed } from './looks.js';

const MARKUP = '<img src=x>: "a" #b';
const room = {
  leds: [
    [0, 0, 0.2],
    [0.06, 0, 0.2],
    [0, 0.06, 0.2],
    [0.06, 0.06, 0.2],
  ],
  photodiode: [0.01, 0.02, 0],
  areaM2: 7.5e-6,
  semiAngleDeg: 20,
  fovDeg: 60,
};
const countsPerGain = 1.5e6;
const DESK = JSON.stringify({
  name: MARKUP,
  driver: 'simulated',
  leds: 4,
  optics: { room, countsPerGain, sigma: 3 },
});

async function openDesigner(context) {
  const folder = scratch({ 'desk.yaml': DESK });
  const server = await serve(folder, ['--rigs', '.']);
  const opened = await openPage(context, server.url);
  const { page, button } = opened;
  const cabmRow = page.getByRole('table', { name: 'Schemes' }).getByRole('row').filter({ hasText: 'cabm' });
  const power = async () =>
    10 ** (Number(await page.getByRole('slider', { name: 'Power' }).first().inputValue()) / 10);
  return {
    ...opened,
    folder,
    server,
    cabmRow,
    power,
    type: async (label, text) => {
      await page.getByLabel(label, { exact: true }).fill(text);
      await page.keyboard.press('Enter');
    },
    showsBer: (request) => cabmRow.getByText(formatRate(analyseLink(request).ber)).waitFor(),
    showsGains: (channel) =>
      eventually(async () =>
        expect((await page.locator('.gains td.number').allInnerTexts()).map((text) => text.trim())).toEqual(
          channel[0].flatMap((_, m) => channel.map((row) => formatNumber(row[m]))),
        ),
      ),
    download: async () => {
      const [file] = await Promise.all([page.waitForEvent('download'), button('Download rig file').click()]);
      const path = join(folder, 'saved', file.suggestedFilename());
      await file.saveAs(path);
      return path;
    },
  };
}

test('a desk is edited in its own counts, kept across pages, and downloaded as a rig that runs', async (context) => {
  const { page, faults, button, folder, cabmRow, power, type, showsBer, showsGains, download } =
    await openDesigner(context);
  const counts = (gains) => gains.map((gain) => gain * countsPerGain);
  await page.goto('/#/designer');
  await showsBer({ gains: counts(roomGains(room)), noise: 9 + 1 / 12, peak: 1, power: await power() });
  const rates = await page.locator('.schemes td:nth-child(3)').allInnerTexts();
  expect(Math.min(...rates.map(Number))).toBeGreaterThan(1e-5);

  const photodiode = button(/^Photodiode at/);
  await photodiode.dragTo(button(/^LED 3 at/));
  await photodiode.press('ArrowRight');
  await photodiode.press('Shift+ArrowDown');
  const [x, y] = (await photodiode.getAttribute('aria-label')).match(/-?\d[\d.]*/g).map(Number);
  expect(Math.hypot(x, y - 0.06)).toBeLessThan(0.002);
  await type('Height (m)', '0.3');
  await page.getByRole('alert').getByText('Every LED must be higher').waitFor();
  await type('Height (m)', '-0.01');
  await type('Noise, σ (counts)', '2');
  const gains = counts(roomGains({ ...room, photodiode: [x, y, -0.01] }));

  await page.getByRole('link', { name: 'Logbook' }).click();
  await page.getByRole('link', { name: 'Designer' }).click();
  await showsGains([gains]);
  await page.reload();
  await showsBer({ gains, noise: 4 + 1 / 12, peak: 1, power: await power() });

  const flags = ['--json', '--seed', '1', '--scheme', 'cabm', '--power', '0.1', '--max-symbols', '500'];
  const ran = await startCabm(folder, ['run', await download(), ...flags, '--calibration-seconds', '1'])
    .ended;
  expect(ran.code, ran.stderr).toBe(0);
  await page.goto('/#/designer?calibration=1');
  const measured = (await page.getByRole('textbox', { name: 'Gains' }).inputValue()).split(',').map(Number);
  expect(measured.map((gain, m) => Math.abs(gain - gains[m]) < 1)).toEqual([true, true, true, true]);
  expect(Number(await page.getByLabel('Noise, σ').inputValue())).toBeCloseTo(2, 1);

  await page.getByLabel('Source of the gains').selectOption('Room of desk');
  await showsGains([gains]);
  await button('Undo all edits').click();
  await button('Add a photodiode').click();
  await page.getByRole('slider', { name: 'Tilt' }).fill('50');
  await page.getByRole('slider', { name: 'Towards' }).fill('200');
  await type('x (m)', '0.04');
  await type('Noise, σ (counts)', '3, 9');
  const position = [0.04, 0.02, 0];
  const photodiodes = [{ position }, { position, tiltDeg: 50, azimuthDeg: 200 }];
  const channel = roomChannel({ ...room, photodiodes }).map(counts);
  await showsGains(channel);
  // A row and its noise may be divided by the same number.
  const even = channel.map((row, n) => row.map((gain) => gain / Math.sqrt([9, 81][n] + 1 / 12)));
  const { ber } = analyseLink({ channel: even, noise: 1, peak: 1, power: await power() });
  await eventually(async () =>
    expect(Number(await cabmRow.locator('td').nth(2).innerText()) / ber).toBeCloseTo(1, 1),
  );
  const { config } = await loadRig(await download());
  expect(config).toMatchObject({
    photodiodes: 2,
    optics: { room: { photodiodes }, countsPerGain, sigma: [3, 9] },
  });

  await page.setViewportSize({ width: 375, height: 700 });
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.getByRole('img', { name: 'Received points under cabm' }).waitFor();
  expect([await page.evaluate(squeezed), await page.evaluate(illegible, 'dark'), faults]).toEqual([
    [],
    [],
    [],
  ]);
});

test("typed gains, in the paper's watts too, and a calibration whose rig has markup for a name", async (context) => {
  const { page, faults, button, server, power, showsBer, showsGains, download } = await openDesigner(context);
  const { body: calibration } = await server.post('/api/calibrations', {
    rig: 'desk',
    calibrationSeconds: 0.3,
  });
  await page.goto(`/#/designer?calibration=${calibration.id}`);
  await showsGains([calibration.gains]);
  const { config } = await loadRig(await download());
  expect(config.description).toContain(MARKUP);
  expect(config.optics.gains).toEqual(calibration.gains.map((gain) => expect.closeTo(gain, 6)));

  await page.getByLabel('Source of the gains').selectOption('Typed gains');
  const gains = page.getByRole('textbox', { name: 'Gains' });
  await gains.fill('2000\n500');
  await page.getByText('A rig would clip').waitFor();
  await button('Scale the counts to fit').click();
  await page.getByText('A rig would clip').waitFor({ state: 'detached' });
  await gains.fill('3e-6, 7e-6 1e-5');
  await button('Download rig file').click();
  await page.getByRole('alert').getByText('a rig could measure nothing').waitFor();
  await page.getByLabel('Units').selectOption('watts');
  await showsBer({ gains: [3e-6, 7e-6, 1e-5], power: (await power()) / 1000 });
  await page.getByRole('radio', { name: 'optimal' }).check();
  const mapping = page.getByRole('region', { name: 'Mapping under optimal' }).locator('tbody tr');
  await eventually(async () => expect(await mapping.count()).toBe(8));
  for (const [text, fault] of [
    ['1, two', '"two" is not a number'],
    ['1 2\n3', 'Row 2 of the channel has 1 gain'],
    ['0 0', 'every gain is zero'],
  ]) {
    await gains.fill(text);
    await page.getByRole('alert').getByText(fault).waitFor();
  }
  expect([await page.locator('img[src=x]').count(), faults]).toEqual([0, []]);
});
