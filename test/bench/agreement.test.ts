import { expect, test } from 'vitest';
import { GAINS, runOn, seeds } from '../support/bench.js';

test.each([
  [4.8, 'worse'],
  [3.2, 'better'],
])('noise that goes from 4 to %d after calibration is %s', async (sigma, verdict) => {
  for (const seed of seeds(5)) {
    const run = await runOn(
      { changes: [{ atSeconds: 2, sigma }] },
      { seed, scheme: 'optimal', power: 0.2, calibrationSeconds: 2 },
    );
    expect(run.points[0].verdict).toBe(verdict);
    expect(run.diagnosis).toMatchObject({ direction: verdict, causes: [{ cause: 'noise' }] });
  }
});

test('a short calibration widens the simulated interval, and the verdict allows for it', async () => {
  let agreed = 0;
  for (const seed of seeds(30)) {
    const [point] = (
      await runOn({}, { seed, scheme: 'optimal', power: 0.2, minErrors: 3000, calibrationSeconds: 0.05 })
    ).points;
    expect(point.simulatedInterval[1] / point.simulatedInterval[0]).toBeGreaterThan(1.8);
    agreed += Number(point.verdict === 'agrees');
  }
  expect(agreed).toBeGreaterThanOrEqual(27);
});

test.each([
  ['signal-dependent noise', { varsigma: 0.05 }, { power: 0.25 }],
  ['a coarse ADC and DAC', { adcBits: 8, dacBits: 8 }, { power: 0.2 }],
  ['noise of under a count', { sigma: 0.6 }, { power: 0.03 }],
  ['darkness clipped at zero', { offset: 0 }, { power: 0.2 }],
  ['levels past full scale', { gains: [1800, 420, 300, 2500, 560, 700] }, { power: 0.5 }],
  ['a slow amplifier', { bandwidthHz: 3000 }, { power: 0.2 }],
  ['a six-bit DAC', { dacBits: 6 }, { scheme: 'fixed', power: 0.5 }],
  ['a DAC that only switches', { gains: [100, 115], dacBits: 1 }, { scheme: 'fixed', power: 1, bits: 1 }],
  ['a steep curve at the lowest drives', { curve: { gamma: 0.7 }, sigma: 0.7 }, { power: 0.03 }],
  [
    'a slow amplifier and signal-dependent noise',
    { bandwidthHz: 4000, sigma: 1, varsigma: 0.3 },
    { power: 0.17 },
  ],
  ['one LED', { gains: [500] }, { power: 0.05 }],
  ['space shift keying', { gains: [100, 130, 160, 190] }, { scheme: 'fixed', power: 0.5, bits: 2 }],
  ['the received budget', {}, { power: 0.2, budget: 'received' }],
  ["Algorithm 2's weights", {}, { scheme: 'precoded', power: 0.2 }],
])('measured and simulated BER agree with %s', async (_, optics, options) => {
  const [point] = (await runOn(optics, { scheme: 'optimal', minErrors: 3000, maxSymbols: 1e6, ...options }))
    .points;
  expect(point.bitErrors).toBeGreaterThanOrEqual(3000);
  expect(Math.abs(point.measuredBer / point.simulatedBer - 1)).toBeLessThan(0.1);
});

test('they agree at the limits: 64 LEDs and K = 10', async () => {
  const optics = { gains: seeds(64).map((m) => 1000 + 40 * m), sigma: 0.8 };
  const [point] = (
    await runOn(
      optics,
      { scheme: 'optimal', power: 0.4, bits: 10, minErrors: 3000, calibrationSeconds: 4 },
      { adc: 'mcp3201' },
    )
  ).points;
  expect(Math.abs(point.measuredBer / point.simulatedBer - 1)).toBeLessThan(0.1);
  expect(point.confusion.labelsPerCell).toBe(16);
  expect(point.information).toBeCloseTo(point.simulatedInformation, 1);
});

test('zero errors give an upper bound and no verdict', async () => {
  const [point] = (
    await runOn({ gains: GAINS, sigma: 1 }, { scheme: 'optimal', power: 0.3, maxSymbols: 10_000 })
  ).points;
  expect(point).toMatchObject({ symbols: 10_000, bitErrors: 0, measuredBer: 0, verdict: 'too few errors' });
  expect(point.interval[1]).toBeCloseTo(1 - 0.025 ** (1 / 10_000), 6);
});
