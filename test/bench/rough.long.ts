import { describe, expect, test } from 'vitest';
import { outcome } from '../../src/base/generators.js';
import { measureCalibration } from '../../src/bench/calibration/calibrate.js';
import { calibrationChanges } from '../../src/bench/calibration/still-holds.js';
import { rescore } from '../../src/bench/experiments/replay.js';
import { calibrationCharts } from '../../src/report/calibration-charts.js';
import { runOn, runOnRig } from '../support/bench.js';
import { CLEAN_BER, FLAWS, GAINS, ownRig, POINT, ROWS } from '../support/own-rig.mjs';

const QUICK = { ...POINT, minErrors: 1200, calibrationSeconds: 3, seed: 1 };
const run = (flaws, options = {}, rig = {}) => runOnRig(ownRig(flaws, rig), { ...QUICK, ...options });
const calibrate = async (rig, seconds = 3) =>
  (await outcome(measureCalibration(rig, { seed: 1, seconds }))).calibration;
const kinds = ({ findings }) => findings.map(({ kind }) => kind);

function expectWithin({ points: [{ measuredBer, simulatedBer }] }, times) {
  expect(measuredBer / CLEAN_BER).toBeLessThan(times);
  expect(Math.abs(Math.log(measuredBer / simulatedBer))).toBeLessThan(Math.log(1.3));
}

test.each(Object.entries(ROWS))('%s: treated, foreseen and named', async (_, { flaw, kind, target }) => {
  const result = await run([flaw]);
  const { calibration } = result.epochs[0];
  expectWithin(result, target);
  expect(kinds(calibration)).toEqual([kind]);
  expect(Math.abs(calibration.sigma / 4 - 1)).toBeLessThan(0.05);
});

describe('an inverted, AC-coupled receiver under a tone and daylight', () => {
  test('holds up with a quarter of its frames lost, and its budget says what each flaw costs', async () => {
    const flaws = [FLAWS.coupling(20), FLAWS.inverted(), FLAWS.tone(20, 1234.5, 0.05), FLAWS.daylight()];
    const result = await run(flaws, {}, { loss: 0.25 });
    expectWithin(result, 1.5);
    expect(kinds(result.epochs[0].calibration)).toEqual([
      'inverted',
      'interference',
      'wander',
      'coupling',
      'lost',
    ]);
    const losses = Object.fromEntries(result.losses.map(({ flaw, ...loss }) => [flaw, loss]));
    expect(Object.keys(losses).sort()).toEqual(['all', 'coupling', 'interference', 'wander']);
    expect(losses.all.treatedDb).toBeLessThan(0.4);
    // Left alone, a tone of 14 counts rms is like noise of about that size.
    expect(losses.interference.untreatedDb).toBeGreaterThan(5);
    expect(losses.interference.untreatedDb).toBeLessThan(7.5);
  });

  test('holds up behind the firmware', async () => {
    const optics = {
      gains: GAINS,
      offset: 1500,
      inverted: true,
      highPassHz: 20,
      interference: [{ hz: 1234.5, amplitude: 20 }],
      ambient: 100,
      daylight: [{ amplitude: 40, seconds: 7 }],
    };
    expectWithin(await runOn(optics, QUICK, { driver: 'emulated', adc: 'mcp3201', slotUs: 120 }), 1.6);
  });
});

test('the ideal BER leaves the flaws out, and the budget agrees with the gap to it', async () => {
  const { points, losses } = await run([FLAWS.pink(3)]);
  expect(points[0].idealBer / CLEAN_BER).toBeCloseTo(1, 0);
  expect(points[0].measuredBer / points[0].idealBer).toBeGreaterThan(2);
  // 2.5 times the BER is what 0.85 dB less light would give.
  expect(losses[0]).toMatchObject({ flaw: 'wander', treatedDb: expect.closeTo(0.85, 0) });
});

test('a receiver that feeds its decisions back never sees the payload', async () => {
  const result = await run([FLAWS.slowFall(0.98, 0.75), FLAWS.dimmer(30, 487.3)], { minErrors: 500 });
  const frames = result.frames.map((frame) => ({ ...frame, labels: frame.labels.map((label) => label ^ 5) }));
  const cells = ({ confusion }, mask) =>
    confusion.counts.map(([sent, decided, count]) => `${sent ^ mask} ${decided} ${count}`).sort();
  expect(cells((await rescore({ ...result, frames })).progress().points[0], 5)).toEqual(
    cells(result.points[0], 0),
  );
});

test.each([
  ['a distant echo', FLAWS.echo(0.04, 370), /370 slots/],
  ['a gain that ripples', FLAWS.gainRipple(0.03, 7), /gain that keeps changing/],
  ['bursts of noise', FLAWS.bursts(10), /comes and goes/],
  ['stale samples', FLAWS.stale(0.02), /stale/],

  ['one noisy LED', FLAWS.noisyLed(3, 6), /with the LED/],
])('%s is unexplained, under no other name, with evidence and a chart', async (_, flaw, evidence) => {
  const calibration = await calibrate(ownRig([flaw]), 4);
  expect(kinds(calibration)).toEqual(['unexplained']);
  expect(calibration.findings[0].message).toMatch(evidence);
  expect(calibrationCharts(calibration).unexplained.series[0].points.length).toBeGreaterThan(3);
});

test.each([
  ['interference', FLAWS.tone(8, 1234.5)],
  ['coupling', FLAWS.coupling(20)],
  ['switching', FLAWS.slowSwitch(0.1)],
  ['asymmetry', FLAWS.slowFall(0.98, 0.75)],
  ['impulses', FLAWS.impulses(0.02, 60)],
  ['wander', FLAWS.pink(3)],
  ['coloured', FLAWS.ringing(4)],
  ['settling', FLAWS.echo(0.04, 37)],
  ['unexplained', FLAWS.echo(0.04, 370)],
])('a flaw that begins after calibration is diagnosed: %s', async (cause, flaw) => {
  const { diagnosis, verdict } = await run([FLAWS.after(1, flaw)], {
    calibrationSeconds: 1,
    minErrors: 3000,
  });
  expect([verdict, diagnosis.causes[0].cause]).toEqual(['worse', cause]);
  expect(diagnosis.causes.map((one) => one.cause)).not.toContain('flicker');
  expect(diagnosis.causes.map((one) => one.cause)).not.toContain('noise');
});

test.each([
  ['interference', FLAWS.dimmer(30, 487.3)],
  ['coupling', FLAWS.coupling(20)],
  ['wander', FLAWS.daylight()],
])('with compensation off, %s is named, and the advice is to turn it on', async (cause, flaw) => {
  const { diagnosis } = await run([flaw], { compensation: false, minErrors: 5000, calibrationSeconds: 2 });
  expect(diagnosis.causes[0]).toMatchObject({
    cause,
    remedy: expect.stringMatching(/^Turn compensation on/),
  });
});

test('a saved calibration holds on the same rough bench, and not on another', async () => {
  const flaws = [FLAWS.coupling(20), FLAWS.tone(20, 1234.5)];
  const saved = await calibrate(ownRig(flaws));
  const changes = async (now) =>
    calibrationChanges(saved, await calibrate(ownRig(now, { seed: 2 }), 1.6)).join();
  expect(await changes(flaws)).toBe('');
  expect(await changes([flaws[1]])).toMatch(/earlier slots/);
  expect(await changes([...flaws, FLAWS.inverted()])).toMatch(/polarity/);
  expect(await changes([flaws[0], FLAWS.tone(20, 2950)])).toMatch(/2950/);
});

test('samples that arrive a slot late are named, and no run is made of them', async () => {
  const late = () => {
    let last = 0;
    return (x) => {
      const before = last;
      last = x;
      return before;
    };
  };
  await expect(run([late], { calibrationSeconds: 1 })).rejects.toThrow(/Samples arrive one slot late/);
});

test.each([
  ['moves a bright symbol of a weak LED past a dim one', 3, 0.05, 0.5],
  ['spoils many pilots', 1, 0.12, 0.2],
])('the simulated BER holds where a slow switch %s', async (_, sigma, slowSwitch, power) => {
  const interference = [{ hz: 31234.5, amplitude: 20 }];
  const optics = { gains: GAINS, offset: 2000, sigma, highPassHz: 20, slowSwitch, interference };
  const options = { ...QUICK, scheme: 'cabm', power, minErrors: 4000 };
  const [{ measuredBer, simulatedBer }] = (await runOn(optics, options, { adc: 'mcp3201', slotUs: 120 }))
    .points;
  expect(Math.abs(Math.log(measuredBer / simulatedBer))).toBeLessThan(Math.log(1.25));
  expect(measuredBer).toBeLessThan(sigma === 3 ? 0.02 : 0.07);
});

test('where impulses make all the errors, the simulated BER is as sure as their count', async () => {
  const [point] = (await run([ROWS.impulses.flaw], { power: 0.45, minErrors: 300 })).points;
  expect(point.verdict).toBe('agrees');
  expect(point.simulatedInterval[1] / point.simulatedInterval[0]).toBeLessThan(2.5);
});

test("a lamp's weak harmonics are flicker too, beside strong ones and bent LEDs", async () => {
  const optics = { sigma: 2, curve: { bend: 0.2 }, flicker: { amplitude: 18, harmonics: [0.3, 0.1] } };
  const { diagnosis } = await runOn(optics, { ...QUICK, power: 0.125, minErrors: 400, compensation: false });
  expect(diagnosis.causes.map(({ cause }) => cause).sort()).toEqual(['flicker', 'nonlinearity']);
});

test.each([
  ['300 Hz', [FLAWS.slowFall(0.2, 0.2)]],
  ['550 Hz', [FLAWS.slowFall(0.34, 0.34)]],
  ['two poles', [FLAWS.slowFall(0.3, 0.3), FLAWS.slowFall(0.8, 0.8)]],
])('an amplifier far slower than the slot still gives its settled gains: %s', async (_, flaws) => {
  const calibration = await calibrate(ownRig(flaws), 2);
  expect(kinds(calibration)).toEqual(['settling']);
  expect(calibration.gains[3] / GAINS[3]).toBeCloseTo(1, 2);
});
