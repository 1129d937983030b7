import { expect, test } from 'vitest';
import { rescore } from '../../src/bench/experiments/replay.js';
import { pointsTable } from '../../src/report/run-tables.js';
import { GAINS, runOn, runOnRig, seeds, virtualRig } from '../support/bench.js';
import { lossy } from '../support/lossy.js';

const MOVED = [420, 180, 500, 610, 800, 300];
const ADAPT = { adapt: true, scheme: 'optimal', power: [0.22, 0.26], calibrationSeconds: 2, seed: 1 };
const FRAME_SECONDS = 1024 * 120e-6;
const moveAt = (atSeconds, gains = MOVED) => ({ changes: [{ atSeconds, gains }] });

function expectAgreement({ status, points }) {
  expect(status).toBe('done');
  for (const { measuredBer, simulatedBer } of points)
    expect(Math.abs(Math.log(measuredBer / simulatedBer))).toBeLessThan(Math.log(1.3));
}

test('the photodiode moves twice: the curve falls, and the gains are given as calibrated', async () => {
  const room = {
    leds: [
      [0.05, 0.05, 0.2],
      [0.15, 0.05, 0.2],
      [0.05, 0.15, 0.2],
      [0.15, 0.15, 0.2],
      [0.1, 0.1, 0.2],
    ],
    photodiode: [0.08, 0.06, 0],
    semiAngleDeg: 30,
  };
  const changes = [
    { atSeconds: 12, photodiode: [0.12, 0.13, 0] },
    { atSeconds: 24, photodiode: [0.14, 0.07, 0] },
  ];
  const run = await runOn({ room, changes, sigma: 2 }, { adapt: true, scheme: 'optimal' });
  expectAgreement(run);
  const curve = run.points.map(({ measuredBer }) => measuredBer);
  expect(curve).toEqual(curve.toSorted((a, b) => b - a));
  expect(run.outages.map(({ seconds }) => Math.round(seconds))).toEqual([12, 24]);
  expect(run.warnings.join()).toMatch(/LED 4 went from (299|300)\.\d to 79[56]\.\d/);
  expect(JSON.stringify([run.warnings, run.diagnosis])).not.toContain('--adapt');
  expect(pointsTable(run.points).columns.at(-1).title).toBe('BER with outage');

  // LED 4 is only ever at one of its three gains, and takes no time between them.
  const line = run.trace.map(({ seconds, gains }) => ({ seconds, gain: Math.round(gains[3] / 20) * 20 }));
  expect([...new Set(line.map(({ gain }) => gain))]).toEqual([300, 800, 500]);
  const steps = line.flatMap((at, i) =>
    i > 0 && at.gain !== line[i - 1].gain ? [at.seconds - line[i - 1].seconds] : [],
  );
  expect(steps).toEqual([expect.closeTo(0.001, 6), expect.closeTo(0.001, 6)]);
});

test.each([0.02, 0.5, 0.7, 0.9, 0.99])(
  'a move %d of the way through a frame ends no point',
  async (share) => {
    const run = await runOn(moveAt(2 + (12 + share) * FRAME_SECONDS), {
      ...ADAPT,
      power: 0.26,
      minErrors: 150,
    });
    expectAgreement(run);
    expect(run.outages).toHaveLength(1);
    const [{ firstFrame, lastFrame }] = run.outages;
    expect(firstFrame).toBeLessThanOrEqual(12);
    expect(lastFrame - firstFrame).toBeLessThanOrEqual(2);
  },
);

test.each([
  ['the first calibration', moveAt(1)],
  ['the first frame', moveAt(2.03)],
  ['a later calibration', { changes: [...moveAt(3).changes, ...moveAt(3.7, GAINS).changes] }],
  ['one LED alone, by 5%', moveAt(3, GAINS.with(3, 780))],
  [
    'a second, by hand',
    {
      changes: seeds(100).map((k) => ({
        atSeconds: 3 + k / 100,
        gains: GAINS.map((gain, m) => gain + ((MOVED[m] - gain) * k) / 100),
      })),
    },
  ],
])('a move in %s bends no point', async (_, optics) => {
  const run = await runOn(optics, ADAPT);
  expectAgreement(run);
  expect(run.epochs.at(-1).calibration.sigma).toBeCloseTo(4, 0);
});

test.each([24, 40, 70])('a move at %d s is outage on a rig of 90 slots a second', async (seconds) => {
  const run = await runOn(
    moveAt(seconds),
    { adapt: true, scheme: 'optimal', power: 0.2, maxSymbols: 20_000 },
    { slotUs: 11_000 },
  );
  expectAgreement(run);
  expect(run.outages).toEqual([expect.objectContaining({ seconds: expect.closeTo(seconds, -1.1) })]);
});

test('outage and the rest add up to every frame, and a replay sets the same frames apart', async () => {
  const run = await runOnRig(lossy(await virtualRig(moveAt(4))), ADAPT);
  expectAgreement(run);
  expect(run.outages).toHaveLength(1);
  const whole = (
    await rescore({ ...run, settings: { ...run.settings, scoring: undefined, receiver: undefined } })
  ).progress();
  expect(whole.outages).toEqual([]);
  for (const [i, { outage, symbols, samples, confusion }] of run.points.entries()) {
    expect(symbols + outage.symbols).toBe(whole.points[i].symbols);
    expect(outage.overallBer).toBe(whole.points[i].measuredBer);
    expect(confusion.counts.reduce((total, [, , count]) => total + count, 0)).toBe(symbols);
    expect(Math.min(...samples.histogram.counts)).toBeGreaterThanOrEqual(0);
  }
  expect((await rescore(run)).results().points).toEqual(run.points);
  const calibration = run.epochs[1].calibration;
  for (const whatIf of [{ compensation: false }, { detector: 'trained' }, { calibration }])
    expect((await rescore(run, whatIf)).progress().outages).toMatchObject([
      { lastFrame: run.outages[0].lastFrame },
    ]);
});

test('frames are set apart whatever their labels say', async () => {
  const run = await runOn(moveAt(4), ADAPT);
  const frames = run.frames.map((frame) => ({ ...frame, labels: frame.labels.toReversed() }));
  expect((await rescore({ ...run, frames })).progress().outages).toEqual(run.outages);
});

test.each([
  ['impulses', { impulses: { share: 0.004, sigma: 60 } }],
  ['a lamp that is switched on', { changes: [{ atSeconds: 4, ambient: 60 }] }],
  ['drift and flicker', { drift: { perSecond: -0.004 }, ambient: 60, flicker: { amplitude: 30 } }],
])('with %s, lost frames and no move, no frame is set apart', async (_, optics) => {
  const run = await runOnRig(lossy(await virtualRig(optics)), {
    ...ADAPT,
    minErrors: 1e9,
    maxSymbols: 50_000,
  });
  expect(run.outages).toEqual([]);
  expect(run.warnings.join()).not.toContain('--adapt');
});

test('a run ends though the light never comes back, or never holds still', async () => {
  const options = { ...ADAPT, power: 0.22, calibrationSeconds: 0.5, maxSymbols: 60_000, minErrors: 5000 };
  const dark = await runOn({ changes: [{ atSeconds: 1.5, shadow: 0 }] }, options);
  expectAgreement(dark);
  expect(dark.points[0].outage.symbols).toBeGreaterThanOrEqual(60_000);
  const changes = seeds(400).map((k) => ({ atSeconds: 1.5 + 0.07 * k, shadow: k % 2 ? 0.5 : 1 }));
  expect((await runOn({ changes }, options)).status).toBe('done');
});
