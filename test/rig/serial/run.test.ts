// The built `cabm run`, on the shipped firmware: emulated, and through serialport and a pseudo-terminal.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, type TestContext, vi } from 'vitest';
import { loadRig } from '../../../src/rig/load/load.js';
import { Optics } from '../../../src/rig/optics/optics.js';
import { badCable, boardOnPty } from '../../support/board.js';
import { cabm, cabmJson, startCabm } from '../../support/cli.js';
import { scratch } from '../../support/scratch.js';

const { config } = await loadRig('emulated-uno');
const LINK = '--bits 4 --scheme optimal --power=0.12 --seed 3 --calibration-seconds 1'.split(' ');
const MEASURE = [...LINK, '--min-errors', '1600', '--max-symbols', '200000'];
const ENDLESS = [...LINK, '--min-errors', '10000000', '--max-symbols', '10000000'];

type Run = { status: string; points: { bitErrors: number; measuredBer: number; simulatedBer: number }[] };

function expectAgreement({ status, points: [point] }: Run) {
  expect(status).toBe('done');
  expect(point.bitErrors).toBeGreaterThanOrEqual(800);
  expect(Math.abs(point.measuredBer / point.simulatedBer - 1)).toBeLessThan(0.2);
}

async function desk(context: TestContext) {
  const optics = new Optics(config, 1);
  const light = { lit: false, seconds: 0 };
  const bench = await boardOnPty(context, {
    drive(led, fraction, seconds) {
      Object.assign(light, { lit: led > 0, seconds });
      optics.drive(led, fraction, seconds);
    },
    sample: (seconds) => optics.sample(seconds),
  });
  const folder = scratch({ 'desk.yaml': `driver: serial\nport: ${bench.pty.path}\nleds: 6\n` });
  /** Starts a run, and returns once it has measured some symbols. */
  const measuring = async (flags: string[]) => {
    const run = startCabm(folder, ['run', 'desk.yaml', ...flags, '--json']);
    context.onTestFinished(() => void run.child.kill('SIGKILL'));
    await vi.waitUntil(() => run.output.stderr.includes('Measuring'), { timeout: 60_000, interval: 5 });
    const since = bench.board.machine.seconds;
    await vi.waitUntil(() => light.seconds > since + 0.5, { timeout: 60_000, interval: 5 });
    return run;
  };
  return Object.assign(bench, { folder, light, measuring });
}

describe('cabm run', () => {
  it.for(['internal', 'mcp3201'])(
    'measures the simulated BER on the emulated rig, with adc: %s',
    async (adc) => {
      const folder = scratch();
      writeFileSync(join(folder, 'rig.json'), JSON.stringify({ ...config, adc }));
      const run = await cabmJson(folder, 'run', 'rig.json', ...MEASURE);
      expectAgreement(run);
      expect(run.framesLost).toBe(0);
    },
  );

  it('measures it on a serial rig, and the same with one byte in 5,000 lost or flipped each way', async (context) => {
    const bench = await desk(context);
    const clean = await cabmJson(bench.folder, 'run', 'desk.yaml', ...MEASURE);
    bench.toBoard = badCable(5000, 1);
    bench.toHost = badCable(5000, 2);
    const noisy = await cabmJson(bench.folder, 'run', 'desk.yaml', ...MEASURE);
    expectAgreement(clean);
    expectAgreement(noisy);
    expect(clean.framesLost).toBe(0);
    expect(noisy.framesLost).toBeGreaterThan(0);
    expect(Math.abs(noisy.points[0].measuredBer / clean.points[0].measuredBer - 1)).toBeLessThan(0.2);
    expect(bench.board.mostLit).toBe(1);
  });

  it.for(['a reset', 'an unplug'])('goes on after %s', async (fault, context) => {
    const { board, pty, measuring } = await desk(context);
    const { ended } = await measuring(MEASURE);
    if (fault === 'an unplug') await pty.unplug();
    board.machine.reset(0.1);
    if (fault === 'an unplug') await sleep(300).then(pty.plug);
    const run = JSON.parse((await ended).stdout);
    expectAgreement(run);
    expect(run.framesLost).toBeGreaterThan(0);
  });

  it('ends as interrupted, with its data, when the board does not come back', async (context) => {
    const { pty, folder, measuring } = await desk(context);
    const { ended } = await measuring(ENDLESS);
    await pty.unplug();
    const { code, stderr } = await ended;
    expect(code).not.toBe(0);
    expect(stderr).toContain(`The board on ${pty.path} stopped answering`);
    const [shown, replayed] = [await cabmJson(folder, 'show', '1'), await cabmJson(folder, 'replay', '1')];
    expect(shown.status).toBe('interrupted');
    expect(shown.points[0].symbols).toBeGreaterThan(2000);
    expect(replayed.points[0].bitErrors).toBe(shown.points[0].bitErrors);
  });

  it('keeps a second run off its port, and is dark within 250 ms of being killed', async (context) => {
    const bench = await desk(context);
    const { child, ended } = await bench.measuring(ENDLESS);
    const second = await cabm(bench.folder, 'run', 'desk.yaml', ...MEASURE);
    expect([second.code, second.stderr]).toEqual([
      1,
      expect.stringContaining('is in use by another program'),
    ]);
    expect(await cabmJson(bench.folder, 'runs')).toMatchObject([{ id: 1, status: 'running' }]);

    const { machine } = bench.board;
    const killedSeconds = machine.seconds;
    child.kill('SIGKILL');
    await ended;
    await vi.waitUntil(() => machine.seconds > killedSeconds + 0.5, { timeout: 60_000 });
    expect(bench.light.lit).toBe(false);
    expect(bench.light.seconds - killedSeconds).toBeLessThan(0.25);
  });
});
