import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { rescore } from '../../src/bench/experiments/replay.js';
import { runExperiment } from '../../src/bench/experiments/run/run.js';
import { runOptionsSchema } from '../../src/bench/model/settings.js';
import { parseRig } from '../../src/rig/load/load.js';
import { openRig } from '../../src/rig/open.js';
import { runOnRig } from '../support/bench.js';
import { cabm, cabmJson } from '../support/cli.js';
import { emulate } from '../support/emulate.js';
import { FLAWS, ownRig } from '../support/own-rig.mjs';
import { scratch } from '../support/scratch.js';
import { trueBer } from '../support/true-ber.js';

const CHANNEL = [
  [700, 520, 260, 100],
  [120, 380, 560, 300],
  [60, 200, 90, 640],
];
const SIGMAS = [3, 4, 5];
const OPTIONS = { scheme: 'cabm', bits: 4, power: 0.08, minErrors: 1200, calibrationSeconds: 1.5, seed: 1 };

const rigWith = (changes = [], rest = {}) =>
  ownRig([], {
    ...rest,
    photodiodes: CHANNEL.map((gains, n) => ({ gains, sigma: SIGMAS[n], ...changes[n] })),
  });
const designOf = ({ epochs }) => epochs[0].plans[0].design;
const expectNear = (value, other, factor) =>
  expect(Math.abs(Math.log(value / other))).toBeLessThan(Math.log(factor));

describe('with three photodiodes', () => {
  test('calibration finds the channel and each noise, and the BER is that of the true channel', async () => {
    const run = await runOnRig(rigWith([{ offset: 900 }]), OPTIONS);
    const { channel, photodiodes, findings, gains, correlation } = run.epochs[0].calibration;
    expect(channel).toEqual(CHANNEL.map((row) => row.map((gain) => expect.closeTo(gain, -0.5))));
    expect(gains[0]).toBeCloseTo(Math.hypot(700, 120, 60), -0.5);
    expect(photodiodes.map(({ sigma }) => sigma)).toEqual(SIGMAS.map((sigma) => expect.closeTo(sigma, 0.5)));
    expect(photodiodes.map(({ offset }) => Math.round(offset))).toEqual([900, 1500, 1500]);
    expect([findings, correlation[0], run.verdict]).toEqual([[], [1, 0, 0], 'agrees']);
    const [{ measuredBer, simulatedBer, samples }] = run.points;
    for (const ber of [measuredBer, simulatedBer])
      expectNear(ber, trueBer(designOf(run), CHANNEL, SIGMAS), 1.12);
    expect(samples.photodiodes.map(({ photodiode }) => photodiode)).toEqual([1, 2, 3]);
    for (const [label, ...values] of samples.scatter)
      for (const [n, value] of values.entries())
        expect(Math.abs(value - samples.photodiodes[n].modelLevels[label])).toBeLessThan(5 * SIGMAS[n]);
  });

  test('one that is flooded in the middle of a run is named, and --adapt goes on without it', async () => {
    const flooded = () => rigWith([{}, { flaws: [FLAWS.after(2.5, () => () => 9000)] }]);
    const options = { ...OPTIONS, minErrors: 1e9, maxSymbols: 20_000 };
    const { causes } = (await runOnRig(flooded(), options)).diagnosis;
    expect(causes[0]).toMatchObject({ cause: 'clipping', evidence: expect.stringMatching(/^Photodiode 2/) });
    const run = await runOnRig(flooded(), { ...options, adapt: true });
    expect([run.verdict, run.outages.length, run.epochs[1].calibration.unused]).toEqual(['agrees', 1, [2]]);
    expect(run.warnings.join()).toMatch(/Photodiode 2 reads full scale/);
  });

  test('a replay of some of them gives what those alone would have', async () => {
    const run = await runOnRig(rigWith(), OPTIONS);
    for (const photodiodes of [[1, 3], [2]]) {
      const [point] = (await rescore(run, { photodiodes })).results().points;
      const some = (all) => photodiodes.map((number) => all[number - 1]);
      const truth = trueBer(designOf(run), some(CHANNEL), some(SIGMAS), 20_000);
      for (const ber of [point.measuredBer, point.simulatedBer]) expectNear(ber, truth, 1.1);
    }
    await expect(rescore(run, { photodiodes: [4] })).rejects.toThrow(/no photodiode 4: the run had 3/);
  });

  test('noise that they share is measured, and the detector gains by it', async () => {
    const run = await runOnRig(rigWith([], { shared: 0.6 }), OPTIONS);
    const { calibration } = run.epochs[0];
    expect(calibration.correlation[0][2]).toBeCloseTo(0.6, 1);
    expectNear(run.points[0].measuredBer, run.points[0].simulatedBer, 1.15);
    const [deaf] = (
      await rescore(run, { calibration: { ...calibration, correlation: undefined } })
    ).progress().points;
    expect(deaf.bitErrors).toBeGreaterThan(1.5 * run.points[0].bitErrors);
  });

  test.each([
    ['dead', { gains: [0, 0, 0, 0] }, /Photodiode 2 sees no LED/],
    ['clipping', { gains: [9000, 8000, 7000, 300] }, /Photodiode 2 clips above/],
    ['clipping', { offset: 5000 }, /Photodiode 2 reads full scale/],
  ])('one that is %s is named, and the run goes on with the rest', async (kind, change, message) => {
    const run = await runOnRig(rigWith([{}, change]), {
      ...OPTIONS,
      scheme: 'optimal',
      calibrationSeconds: 0.7,
    });
    expect(run.epochs[0].calibration.findings).toMatchObject([
      { kind, photodiodes: [2], message: expect.stringMatching(message) },
    ]);
    const rest = (all) => all.toSpliced(1, 1);
    expectNear(run.points[0].measuredBer, trueBer(designOf(run), rest(CHANNEL), rest(SIGMAS), 20_000), 1.15);
  });

  test('each has its own flaws treated', async () => {
    const flaws = [[FLAWS.inverted()], [FLAWS.coupling(20), FLAWS.tone(20, 1234.5)], [FLAWS.daylight()]];
    const run = await runOnRig(rigWith(flaws.map((some) => ({ flaws: some }))), OPTIONS);
    expect(
      run.epochs[0].calibration.findings.map(({ kind, photodiodes }) => `${kind} ${photodiodes}`),
    ).toEqual(['inverted 1', 'interference 2', 'coupling 2', 'wander 3']);
    expectNear(run.points[0].measuredBer, trueBer(designOf(run), CHANNEL, SIGMAS), 1.3);
    expectNear(run.points[0].measuredBer, run.points[0].simulatedBer, 1.2);
  });

  test('a diagnosis names the photodiode', async () => {
    const run = await runOnRig(rigWith([{}, { flaws: [FLAWS.after(1.5, FLAWS.tone(8, 1234.5))] }]), {
      ...OPTIONS,
      minErrors: 3000,
    });
    expect(run.diagnosis.causes[0]).toMatchObject({
      cause: 'interference',
      evidence: expect.stringMatching(/^Photodiode 2/),
    });
  });

  test('--adapt sees a shadow that falls on one of them', async () => {
    const shadow = FLAWS.after(4, () => (x) => x / 2);
    const options = { ...OPTIONS, adapt: true, minErrors: 1e9, maxSymbols: 50_000 };
    const run = await runOnRig(rigWith([{}, {}, { flaws: [shadow] }]), options);
    expect(run.epochs.map(({ calibration }) => calibration.channel[2][3])).toEqual(
      [640, 320].map((gain) => expect.closeTo(gain, -1)),
    );
    expect([run.outages.length, run.verdict]).toEqual([1, 'agrees']);
  });

  test("another rig's calibration is refused", async () => {
    const { calibration } = (await runOnRig(rigWith(), { ...OPTIONS, calibrationSeconds: 0.3, minErrors: 1 }))
      .epochs[0];
    const events = runExperiment(ownRig(), runOptionsSchema.parse({}), calibration);
    await expect(events.next()).rejects.toThrow(/has 3 photodiodes, but the rig has 1/);
  });

  test('through the firmware behind a pseudo-terminal, a flickering lamp costs under 25%', async (context) => {
    const optics = { channel: CHANNEL, sigma: SIGMAS, offset: 40, ambient: 60, flicker: { amplitude: 25 } };
    const folder = scratch({
      'rig.json': JSON.stringify({ driver: 'emulated', leds: 4, photodiodes: 3, optics }),
    });
    const { port } = await emulate(context, join(folder, 'rig.json'));
    const rig = await openRig(await parseRig({ driver: 'serial', port, leds: 4, photodiodes: 3 }));
    const run = await runOnRig(rig, { ...OPTIONS, power: 0.06, minErrors: 1000, calibrationSeconds: 3 });
    const [{ measuredBer, simulatedBer }] = run.points;
    expect(run.epochs[0].calibration.findings).toContainEqual(
      expect.objectContaining({ kind: 'flicker', photodiodes: [1, 2, 3] }),
    );
    expectNear(measuredBer, simulatedBer, 1.25);
    expectNear(measuredBer, trueBer(designOf(run), CHANNEL, SIGMAS), 1.25);
  });
});

test('on the shipped four photodiodes, spatial modulation measures better than the best LED, and a replay takes a subset', async () => {
  const folder = scratch();
  const flags = ['--scheme', 'cabm,single', '--power', '0.06', '--calibration-seconds', '1', '--seed', '1'];
  const { points } = await cabmJson(folder, 'run', 'four-photodiodes', ...flags);
  expect(points[0].interval[1]).toBeLessThan(points[1].interval[0]);
  const replay = await cabmJson(folder, 'replay', '1', '--photodiodes', '1,3');
  expect(replay.replay.photodiodes).toEqual([1, 3]);
  expect(replay.points[0].bitErrors).toBeGreaterThan(2 * points[0].bitErrors);
  expect(await cabm(folder, 'replay', '1', '--photodiodes', '5')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no photodiode 5'),
  });
});
