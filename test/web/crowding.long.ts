import { expect, test } from 'vitest';
import { finishedRun, serve } from '../server/serve.js';
import { scratch } from '../support/scratch.js';
import { openPage } from './browser.js';

test('the pages of a rig and of its run say that its LEDs cannot be told apart', async (context) => {
  const square = 'driver: simulated\nleds: 4\noptics:\n  gains: [800, 800, 800, 800]\n';
  const server = await serve(scratch({ 'square.yaml': square }), ['--rigs', '.']);
  await finishedRun(server, { rig: 'square', scheme: ['fixed', 'cabm'] });
  const { page, faults, button } = await openPage(context, server.url);
  const shown = (region: string, text: RegExp) =>
    page.getByRole('region', { name: region, exact: true }).getByText(text).waitFor();
  const crowded = /LEDs 1, 2, 3 and 4 cannot be told apart.*for fixed.*for cabm.*Move the photodiode/;

  await page.goto('/');
  await button(/^square/).click();
  await shown('Calibration', crowded);
  await page.goto('/#/runs/1');
  await shown('Diagnosis', crowded);
  await shown('Diagnosis', /fixed and cabm are the same design/);
  expect(faults).toEqual([]);
});
