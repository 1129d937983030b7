import { describe, expect, test } from 'vitest';
import { RigLostError } from '../../src/base/errors.js';
import { rescore } from '../../src/bench/experiments/replay.js';
import { frameLayout, PAYLOAD } from '../../src/bench/model/frame.js';
import { record, slotTimes } from '../../src/bench/model/recording.js';
import { designLevels, designLink } from '../../src/link/design.js';
import { roomGains } from '../../src/link/lambertian.js';
import { levelMiss } from '../../src/report/run-tables.js';
import { GAINS, perfectBer, runOn, runOnRig, virtualRig } from '../support/bench.js';

const total = (values) => values.reduce((a, b) => a + b, 0);
const QUICK = { scheme: 'optimal', power: 0.2, calibrationSeconds: 1, seed: 1 };

test('with no options it picks K, three schemes and the useful part of each curve', async () => {
  const { settings, points } = await runOn({ sigma: 2 }, {});
  expect(settings.bits).toBe(4);
  expect([...new Set(points.map(({ scheme }) => scheme))]).toEqual(['fixed', 'cabm', 'optimal']);
  const optimal = points.filter(({ scheme }) => scheme === 'optimal');
  expect(optimal.length).toBeGreaterThanOrEqual(6);
  expect(optimal[0].simulatedBer).toBeGreaterThan(0.1);
  expect(optimal.at(-1).simulatedBer).toBeLessThan(5e-4);
  expect(Math.min(...points.map(({ bitErrors }) => bitErrors))).toBeGreaterThan(0);
});

test('points take turns, and end at their errors or exactly at the cap', async () => {
  const { frames, points } = await runOn(
    {},
    { ...QUICK, scheme: ['fixed', 'optimal'], power: [0.1, 0.35], minErrors: 1000, maxSymbols: 5000 },
  );
  expect(frames.slice(0, 8).map(({ point }) => point)).toEqual([0, 1, 2, 3, 0, 1, 2, 3]);
  expect(points[0].bitErrors).toBeGreaterThanOrEqual(1000);
  expect(points[0].symbols).toBeLessThan(5000);
  expect(points[3].symbols).toBe(5000);
});

test('pilots take at most one slot in eight, and visit every LED', () => {
  for (const symbols of [1, 13, 14, 28, 100, 896]) {
    const layout = frameLayout(7, symbols, 64);
    expect(layout.filter((role) => role === PAYLOAD).length).toBe(symbols);
    expect(8 * (layout.length - symbols)).toBeLessThanOrEqual(layout.length);
  }
  expect(new Set(frameLayout(3, 896, 64)).size).toBe(66);
});

test('the counts, the confusion matrix and the histogram tell one story', async () => {
  const [point] = (
    await runOn({}, { ...QUICK, scheme: 'cabm', power: 0.4, minErrors: 4000, calibrationSeconds: 8 })
  ).points;
  const { leds, histogram, sent } = point.samples;
  const count = (weight) =>
    total(point.confusion.counts.map(([from, to, n]) => n * Number(weight(from, to))));
  expect(count(() => 1)).toBe(point.symbols);
  expect(count((from, to) => (from ^ to).toString(2).replaceAll('0', '').length)).toBe(point.bitErrors);
  expect(count((from, to) => leds[from] !== leds[to])).toBe(point.ledErrors);
  expect(count((from, to) => from !== to && leds[from] === leds[to])).toBe(point.levelErrors);
  expect(total(histogram.counts)).toBe(point.symbols);
  expect(Math.min(...sent)).toBeGreaterThan((0.85 * point.symbols) / 16);
  expect(Math.abs(point.information - point.simulatedInformation)).toBeLessThan(0.02);
});

test('the measured constellation shows whether predistortion worked', async () => {
  const miss = async (compensation) =>
    levelMiss(
      (await runOn({ curve: { bend: 0.2 } }, { ...QUICK, calibrationSeconds: 8, compensation })).points[0],
    );
  expect(await miss(true)).toBeLessThan(0.1);
  expect(await miss(false)).toBeGreaterThan(5);
});

test('a dead LED is left out with a warning, and no light at all is refused', async () => {
  const run = await runOn({ gains: [500, 0, 300] }, { ...QUICK, power: 0.05 });
  expect(run.epochs[0].plans[0].design.orders).toEqual([2, 0, 2]);
  expect(run.warnings).toEqual([expect.stringMatching(/^LED 2 cannot be told from darkness/)]);
  await expect(runOn({ gains: [0, 0] }, QUICK)).rejects.toThrow(/gave no signal/);
});

test('a recording gives back uneven and lost times', () => {
  const times = Float64Array.of(NaN, NaN, 5, 5.25, 5.5, NaN, 9, 9.3, 9.55);
  const recording = record({ samples: new Uint16Array(9), times, framesLost: 2 }, 0.25);
  expect(recording.spans.length).toBe(10);
  expect(slotTimes(recording, 0.25)).toEqual(times);
});

describe('transport faults', () => {
  async function faulty(spoil) {
    const rig = await virtualRig();
    let calls = 0;
    return {
      ...rig,
      info: { ...rig.info, queueDepth: 3 },
      play: async (slots) => spoil(await rig.play(slots), calls++),
    };
  }

  test('lost slots are counted, and are never optical errors', async () => {
    const rig = await faulty((capture) => {
      capture.samples.fill(1023, 100, 164);
      capture.times.fill(NaN, 100, 164);
      return { ...capture, framesLost: 1 };
    });
    const run = await runOnRig(rig, { ...QUICK, minErrors: 1e9, maxSymbols: 100_000, calibrationSeconds: 8 });
    expect(run.points[0].symbols).toBe(100_000);
    expect(run.framesLost).toBe(run.frames.length);
    expect(run.slotsLost).toBeGreaterThan(64 * (run.frames.length - 5));
    expect(Math.abs(run.points[0].measuredBer / run.points[0].simulatedBer - 1)).toBeLessThan(0.08);
  });

  test('a rig that goes away ends the run as interrupted, with its frames', async () => {
    const rig = await faulty((capture, call) =>
      call < 14 ? capture : Promise.reject(new RigLostError('Unplugged.')),
    );
    const run = await runOnRig(rig, { ...QUICK, minErrors: 1e9 });
    expect(run).toMatchObject({ status: 'interrupted', message: 'Unplugged.' });
    expect(run.points[0].symbols).toBe(5 * 896);
  });

  test('so does one that loses everything', async () => {
    const rig = await faulty((capture, call) =>
      call < 14 ? capture : { ...capture, times: capture.times.fill(NaN) },
    );
    expect((await runOnRig(rig, { ...QUICK, minErrors: 1e9 })).message).toMatch(/frames in a row/);
  });
});

describe('adaptation', () => {
  const room = {
    leds: [
      [1, 1.1, 3],
      [2.3, 2.2, 3],
      [3.9, 1, 3],
      [1.6, 2.9, 3],
      [3.3, 2.7, 3],
    ],
    photodiode: [2.5, 2, 0.8],
    areaM2: 1e-4,
    semiAngleDeg: 35,
    fovDeg: 72,
  };
  const place = [3.2, 1.6, 0.8];
  const optics = { room, countsPerGain: 6e7, sigma: 2, changes: [{ atSeconds: 10, photodiode: place }] };
  const options = { scheme: 'optimal', power: 0.18, minErrors: 1e9, maxSymbols: 150_000 };

  test("returns to the new place's BER after a move, where the same run without it does not", async () => {
    const gains = roomGains({ ...room, photodiode: place }).map((gain) => gain * 6e7);
    const predicted = perfectBer(
      [...designLevels(designLink({ gains, bits: 4, scheme: 'optimal', power: 0.18, varsigma: 0, peak: 1 }))],
      2,
    );
    const lateBer = async (run) => {
      const [early] = (await rescore({ ...run, frames: run.frames.slice(0, 60) })).progress().points;
      return (run.points[0].bitErrors - early.bitErrors) / (4 * (run.points[0].symbols - early.symbols));
    };
    const adapting = await runOn(optics, { ...options, adapt: true });
    expect(adapting.epochs.map(({ reason }) => reason)).toEqual([
      'start',
      expect.stringMatching(/gain of LED 3/),
    ]);
    expect([...new Set(adapting.frames.map(({ epoch }) => epoch))]).toEqual([0, 1]);
    expect(Math.abs(Math.log((await lateBer(adapting)) / predicted))).toBeLessThan(Math.log(1.2));
    expect(adapting.points[0].epochs[1].verdict).toBe('agrees');
    expect((await lateBer(await runOn(optics, options))) / predicted).toBeGreaterThan(5);
  });

  test('follows an LED that comes so near that its pilots clip', async () => {
    const run = await runOn(
      { changes: [{ atSeconds: 3, gains: GAINS.with(3, 1500) }] },
      { ...options, adapt: true, calibrationSeconds: 2, maxSymbols: 60_000 },
    );
    expect(run.epochs.map(({ calibration }) => Math.round(calibration.gains[3] / 10))).toEqual([82, 150]);
    expect(Math.abs(run.points[0].information - run.points[0].simulatedInformation)).toBeLessThan(0.05);
  });

  test('leaves a steady channel alone', async () => {
    expect(
      (await runOn({ gains: GAINS.with(0, 15) }, { ...options, maxSymbols: 500_000, adapt: true })).epochs,
    ).toHaveLength(1);
  });

  test('outlasts a shadow that hides every LED', async () => {
    const run = await runOn(
      {
        changes: [
          { atSeconds: 3, shadow: 0 },
          { atSeconds: 8, shadow: 1 },
        ],
      },
      { ...options, power: 0.2, adapt: true, calibrationSeconds: 2 },
    );
    expect(run.status).toBe('done');
    expect(run.warnings).toContainEqual(expect.stringMatching(/Kept an earlier design/));
    expect(run.points[0].epochs.at(-1).measuredBer).toBeLessThan(0.01);
  });
});
