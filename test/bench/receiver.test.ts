import { describe, expect, test } from 'vitest';
import { rescore } from '../../src/bench/experiments/replay.js';
import { parseRig } from '../../src/rig/load/load.js';
import { openRig } from '../../src/rig/open.js';
import { GAINS, perfectBer, rigFile, runOn, runOnRig, seeds, trueLevels } from '../support/bench.js';

// A BER near 5e-3 on a perfect bench.
const POINT = { scheme: 'optimal', power: 0.215, minErrors: 1500 };
const LIT = {
  curve: { bend: 0.2 },
  flicker: { amplitude: 36, mainsHz: 50.07, harmonics: [0.3, 0.1] },
  drift: { perSecond: -0.002 },
};
// A cheap LED lamp: each half cycle charges a capacitor in a burst, and the light then decays.
const SAWTOOTH = seeds(401).map((i) => [
  (i - 1) / 400 / 59,
  Math.min(((i / 200) % 1) * 6, Math.exp(1 / 3 - 2 * ((i / 200) % 1))),
]);

const perfect = (run) =>
  perfectBer(run.epochs[0].plans[0].design.symbols.map(({ led, intensity }) => GAINS[led - 1] * intensity));

function expectHeldUp(run) {
  const [{ measuredBer, simulatedBer }] = run.points;
  expect(perfect(run)).toBeGreaterThan(3e-3);
  expect(perfect(run)).toBeLessThan(7e-3);
  expect(measuredBer / perfect(run)).toBeLessThan(1.5);
  expect(Math.abs(Math.log(measuredBer / simulatedBer))).toBeLessThan(Math.log(1.35));
}

describe('with bent LEDs, flicker of 9σ and gains drifting 0.2% a second', () => {
  test.each([
    ['50 Hz mains', LIT],
    [
      'LEDs that bend the other way, and drift apart',
      { ...LIT, curve: { bend: -0.2 }, drift: { perSecond: GAINS.map((_, m) => 0.002 * (-1) ** m) } },
    ],
    ['mains that wander', { ...LIT, flicker: { ...LIT.flicker, mainsHz: 60.3, wanderHz: 0.05 } }],
    ['a sawtooth lamp', { ...LIT, flicker: { amplitude: 36, mainsHz: 59.95, waveform: SAWTOOTH } }],
  ])('the receiver holds up: %s', async (_, optics) => {
    for (const seed of seeds(2)) expectHeldUp(await runOn(optics, { ...POINT, seed }));
  });

  test('it holds up behind the firmware too', async () => {
    const rig = await openRig(await parseRig(rigFile(LIT, { driver: 'emulated' })), { seed: 1 });
    expectHeldUp(await runOnRig(rig, { ...POINT, minErrors: 800, seed: 1, calibrationSeconds: 3 }));
  });

  test('it cancels flicker with slots ten and a hundred times as long', async () => {
    for (const slotUs of [1100, 13_000]) {
      const optics = { flicker: { amplitude: 20, mainsHz: 50.05 } };
      const run = await runOn(optics, { ...POINT, minErrors: 500 }, { slotUs });
      expect(run.points[0].measuredBer / perfect(run)).toBeLessThan(1.5);
    }
  });

  test('without compensation the flicker alone ruins the link, and a replay with it mends that', async () => {
    const run = await runOn(
      { flicker: LIT.flicker },
      { ...POINT, minErrors: 1e9, maxSymbols: 40_000, compensation: false },
    );
    expect(run.points[0].measuredBer / perfect(run)).toBeGreaterThan(30);
    const [mended] = (await rescore(run, { compensation: true })).progress().points;
    expect(mended.measuredBer / perfect(run)).toBeLessThan(1.2);
  });
});

test('on clean optics the receiver costs under 5% in BER', async () => {
  const run = await runOn({}, { ...POINT, minErrors: 20_000, maxSymbols: 2e6 });
  const [plain] = (await rescore(run, { compensation: false })).progress().points;
  expect(run.points[0].bitErrors / plain.bitErrors).toBeLessThan(1.05);
  expect(run.points[0].measuredBer / perfectBer(trueLevels(run.epochs[0].plans[0]))).toBeLessThan(1.05);
});

test('a lamp switched on mid-run is found and cancelled within a second', async () => {
  const optics = {
    flicker: { amplitude: 0, mainsHz: 60.2 },
    changes: [{ atSeconds: 3, flickerAmplitude: 36 }],
  };
  const run = await runOn(optics, { ...POINT, minErrors: 1e9, maxSymbols: 100_000, calibrationSeconds: 2 });
  const errorsBy = async (seconds) =>
    (await rescore({ ...run, frames: run.frames.filter(({ spans }) => spans[1] < seconds) })).progress()
      .points[0];
  const [early, all] = [await errorsBy(4), run.points[0]];
  expect((all.bitErrors - early.bitErrors) / (4 * (all.symbols - early.symbols)) / perfect(run)).toBeLessThan(
    1.25,
  );
  expect(run.trace.at(-1).flickerRms).toBeCloseTo(36 / Math.SQRT2, 0);
  expect(run.diagnosis.causes[0].cause).toBe('flicker');
});

test("pilots that reach the ADC's ceiling do not drag their gain down, and the run says so", async () => {
  const run = await runOn(
    { changes: [{ atSeconds: 1.999, ambient: 400 }] },
    { ...POINT, pilots: 'full', calibrationSeconds: 2, minErrors: 5000 },
  );
  expect(run.trace.at(-1).gains[3]).toBeCloseTo(820, -1);
  expect(run.points[0].measuredBer / perfect(run)).toBeLessThan(1.3);
  expect(run.warnings).toContainEqual(expect.stringMatching(/pilots of LED 4 reached the ADC's ceiling/));
});

test('a replay without compensation keeps the levels that predistortion gave', async () => {
  const run = await runOn({ curve: LIT.curve }, POINT);
  const [plain] = (await rescore(run, { compensation: false })).progress().points;
  expect(Math.abs(plain.bitErrors / run.points[0].bitErrors - 1)).toBeLessThan(0.05);
  expect(plain.simulatedBer).toBe(run.points[0].simulatedBer);
});

test('it never sees the payload: other labels change the errors, not the decisions', async () => {
  const run = await runOn(LIT, { ...POINT, calibrationSeconds: 2 });
  const flipped = {
    ...run,
    frames: run.frames.map((frame) => ({ ...frame, labels: frame.labels.map((label) => label ^ 5) })),
  };
  const cells = ({ confusion }, mask) =>
    confusion.counts.map(([sent, decided, count]) => `${sent ^ mask} ${decided} ${count}`).sort();
  expect(cells((await rescore(flipped)).progress().points[0], 5)).toEqual(cells(run.points[0], 0));
});

describe('other detectors', () => {
  test('the nearest level loses to maximum likelihood when the noise grows with the light', async () => {
    const run = await runOn(
      { gains: [800], sigma: 1, varsigma: 1.5 },
      { scheme: 'optimal', bits: 2, power: 0.05, minErrors: 2000 },
    );
    const [nearest] = (await rescore(run, { detector: 'nearest' })).progress().points;
    expect(nearest.bitErrors).toBeGreaterThan(1.1 * run.points[0].bitErrors);
  });

  test('one trained on pilots needs neither the gains nor the offset of its calibration', async () => {
    const run = await runOn({}, { ...POINT, compensation: false });
    const calibration = { ...run.epochs[0].calibration, offset: 90, gains: GAINS.map((gain) => 1.3 * gain) };
    const errors = async (detector) =>
      (await rescore(run, { detector, calibration })).progress().points[0].bitErrors;
    expect(await errors('ml')).toBeGreaterThan(20 * run.points[0].bitErrors);
    expect(await errors('trained')).toBeLessThan(1.1 * run.points[0].bitErrors);
  });
});
