import { expect, type TestContext, test, vi } from 'vitest';
import { cabmJson, startCabm } from '../../support/cli.js';
import { plugFirmata } from '../../support/firmata.js';
import { scratch } from '../../support/scratch.js';

const RUN = [
  'run',
  'desk.yaml',
  '--bits',
  '2',
  '--scheme',
  'cabm',
  '--power=0.1',
  '--calibration-seconds',
  '2',
];

async function desk(context: TestContext) {
  const { uno, config } = await plugFirmata(context, { sigma: 12 });
  const folder = scratch({ 'desk.yaml': `driver: firmata\nleds: 2\npins: [5, 9]\nport: ${config.port}\n` });
  return { uno, folder };
}

test('cabm run measures a BER on Firmata, having said how long it will take', async (context) => {
  const { uno, folder } = await desk(context);
  const flags = ['--min-errors', '999', '--max-symbols', '200', '--json'];
  const { code, stdout, stderr } = await startCabm(folder, [...RUN, ...flags]).ended;
  expect(code).toBe(0);
  expect(stderr).toMatch(/Measuring.* 0%, \d+ s left/);
  const run = JSON.parse(stdout);
  expect(run).toMatchObject({ status: 'done', framesLost: 0, points: [{ symbols: 200 }] });
  // Two of the four levels nearly coincide, and their labels differ in both bits. Guessing would give 0.5.
  expect(run.points[0].measuredBer).toBeCloseTo(0.25, 0.5);
  expect(run.points[0].simulatedBer).toBeCloseTo(0.25, 0.5);
  expect(uno.mostLit).toBe(1);
});

test('Ctrl-C leaves the LEDs dark and the run interrupted', async (context) => {
  const { uno, folder } = await desk(context);
  const { child, output, ended } = startCabm(folder, [...RUN, '--min-errors', '9999']);
  context.onTestFinished(() => void child.kill('SIGKILL'));
  await vi.waitFor(() => expect(output.stderr).toContain('Measuring'), { timeout: 60_000 });
  await vi.waitFor(() => expect(uno.lit).toBe(true), { timeout: 60_000, interval: 5 });
  child.kill('SIGINT');
  expect((await ended).code).toBe(130);
  await vi.waitFor(() => expect(uno.lit).toBe(false), { timeout: 60_000 });
  expect(await cabmJson(folder, 'runs')).toMatchObject([{ status: 'interrupted' }]);
});

test('repetition lights both LEDs at once, agrees with its simulated BER, and leaves them dark', async (context) => {
  const { uno, folder } = await desk(context);
  const flags = [
    '--scheme',
    'repetition',
    '--bits',
    '2',
    '--power=0.055',
    '--calibration-seconds',
    '5',
    '--min-errors',
    '999',
    '--max-symbols',
    '400',
    '--seed',
    '1',
    '--json',
  ];
  const run = JSON.parse((await startCabm(folder, ['run', 'desk.yaml', ...flags]).ended).stdout);
  const [{ bitErrors, measuredBer, simulatedBer }] = run.points;
  expect([run.status, run.framesLost, uno.mostLit]).toEqual(['done', 0, 2]);
  expect(bitErrors).toBeGreaterThan(60);
  expect(Math.abs(Math.log(measuredBer / simulatedBer))).toBeLessThan(Math.log(1.5));
  await vi.waitFor(() => expect(uno.lit).toBe(false), { timeout: 60_000 });
});
