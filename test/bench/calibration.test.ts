import { describe, expect, test } from 'vitest';
import { sum } from '../../src/base/numbers.js';
import { calibrationChanges } from '../../src/bench/calibration/still-holds.js';
import { codeFor, lightAt } from '../../src/bench/model/predistortion.js';
import { calibrated, GAINS, seeds } from '../support/bench.js';

const off = (measured, truth) => Math.abs(measured / truth - 1);
const kinds = ({ findings }) => findings.map(({ kind }) => kind);

describe('on linear optics', () => {
  test('finds gains to 0.5%, σ to 3% and ς to 10%, in under 10 s', async () => {
    // This ς just doubles the variance at the strongest LED's full light.
    const varsigma = Math.sqrt(1 / 820);
    for (const seed of seeds(20)) {
      const found = await calibrated({ varsigma }, seed);
      for (const [m, gain] of GAINS.entries()) expect(off(found.gains[m], gain)).toBeLessThan(0.005);
      expect(off(found.sigma, 4)).toBeLessThan(0.03);
      expect(off(found.varsigma, varsigma)).toBeLessThan(0.1);
      expect(found.offset).toBeCloseTo(40, 0);
      expect(found.slots * found.slotSeconds).toBeLessThanOrEqual(10);
      expect(kinds(found)).toEqual([]);
    }
  });

  test('states uncertainties that match its scatter', async () => {
    const squares = { gain: 0, sigma: 0, offset: 0 };
    for (const seed of seeds(100)) {
      const { gains, sigma, offset, uncertainty } = await calibrated({}, seed, 0.5);
      squares.gain += ((gains[2] - GAINS[2]) / uncertainty.gains[2]) ** 2;
      squares.sigma += ((sigma - 4) / uncertainty.sigma) ** 2;
      squares.offset += ((offset - 40) / uncertainty.offset) ** 2;
    }
    for (const total of Object.values(squares)) {
      expect(Math.sqrt(total / 100)).toBeGreaterThan(0.75);
      expect(Math.sqrt(total / 100)).toBeLessThan(1.25);
    }
  });

  test('gives σ from before the rounding, on a coarse ADC too', async () => {
    expect(off((await calibrated({ sigma: 0.7 })).sigma, 0.7)).toBeLessThan(0.015);
    const coarse = await calibrated({ adcBits: 8 });
    expect(coarse.adc.step).toBe(4);
    expect(off(coarse.sigma, 4)).toBeLessThan(0.015);
  });
});

test('separates curves, flicker, settling and drift when all come at once', async () => {
  const found = await calibrated({
    gains: GAINS.map((gain) => 0.9 * gain),
    curve: { bend: -0.2 },
    flicker: { amplitude: 36, mainsHz: 59.91, harmonics: [0.25] },
    drift: { perSecond: -0.002 },
    bandwidthHz: 6000,
  });
  for (const [m, gain] of GAINS.entries()) {
    expect(off(found.gains[m], 0.9 * gain * (1 - 0.002 * 8))).toBeLessThan(0.005);
    expect(found.curves[m].bend).toBeCloseTo(-0.2, 2);
  }
  expect(off(found.driftPerSecond[3], -0.002)).toBeLessThan(0.1);
  expect(off(found.sigma, 4)).toBeLessThan(0.03);
  expect(found.flicker.mainsHz).toBeCloseTo(59.91, 2);
  expect(off(Math.hypot(found.flicker.cos[1], found.flicker.sin[1]), 36)).toBeLessThan(0.02);
  expect(off(Math.hypot(found.flicker.cos[3], found.flicker.sin[3]), 9)).toBeLessThan(0.05);
  // A first-order amplifier, sampled 104 µs after the light changes.
  expect(off(sum(found.leak), Math.exp(-2 * Math.PI * 6000 * 104e-6))).toBeLessThan(0.02);
  expect(kinds(found)).toEqual(['nonlinearity', 'flicker', 'settling', 'drift']);
});

test.each([
  ['nearly half of each sample leaks', { bandwidthHz: 1200, sigma: 1.5 }],
  ['light past the ceiling leaks', { gains: [2000, 700, 300], sigma: 3, bandwidthHz: 3000 }],
  [
    'light past the ceiling leaks from a bent LED',
    { gains: [1200, 700], sigma: 3, bandwidthHz: 3000, curve: [{ bend: 0.1 }, { bend: 0 }] },
  ],
  [
    'the noise grows with light that leaks',
    { gains: [800, 300], sigma: 1, varsigma: 0.2, bandwidthHz: 4000 },
  ],
  ['the LEDs are weak, and the noise grows steeply', { gains: [15, 10], varsigma: 0.5 }],
  ['a lamp comes on during the sweep', { sigma: 1.5, changes: [{ atSeconds: 4, ambient: 30 }] }],
])('gains and noise are right when %s', async (_, optics) => {
  const { gains = GAINS, sigma = 4, varsigma = 0 } = optics;
  const found = await calibrated(optics);
  for (const [m, gain] of gains.entries())
    expect(Math.abs(found.gains[m] - gain)).toBeLessThan(Math.max(0.005 * gain, 0.3));
  expect(off(found.sigma, sigma)).toBeLessThan(0.03);
  expect(Math.abs(found.varsigma - varsigma)).toBeLessThanOrEqual(0.1 * varsigma);
  expect(kinds(found).includes('upset')).toBe('changes' in optics);
});

test.each([
  ['a parabola', { bend: 0.2 }, (u) => u + 0.8 * u * (1 - u)],
  ['a power law', { gamma: 0.6 }, (u) => u ** 0.6],
  [
    'a table with a threshold',
    {
      table: [
        [0, 1],
        [2, 1],
        [10, 9],
      ],
    },
    (u) => Math.max(0, (u - 0.2) / 0.8),
  ],
])('predistortion through %s gives the light asked for', async (_, curve, truth) => {
  const found = await calibrated({ curve });
  for (let light = 0.05; light < 1; light += 0.05) {
    const drive = codeFor(found, 4, light, 4095) / 4095;
    expect(Math.abs(truth(drive) - light) * 820).toBeLessThan(1.2);
    expect(lightAt(found, 4, drive)).toBeCloseTo(light, 2);
  }
});

describe('findings', () => {
  test('name dead and weak LEDs', async () => {
    const found = await calibrated({ gains: [500, 0, 12, 0.01] });
    expect(found.gains.map((gain) => gain > 0)).toEqual([true, false, true, false]);
    expect(found.findings.map(({ kind, leds }) => [kind, leds])).toEqual([
      ['dead', [2, 4]],
      ['weak', [3]],
    ]);
    expect(found.findings[0].remedy).toMatch(/wiring/);
  });

  test.each([
    ["the ADC's full scale", { gains: [1500, 400] }, 1023],
    ["an amplifier's rail", { gains: [1500, 400], saturation: 700 }, 700],
  ])('name clipping at %s, and see past it', async (_, optics, ceiling) => {
    const found = await calibrated(optics);
    expect(found.adc.max).toBe(ceiling);
    expect(found.findings).toMatchObject([{ kind: 'clipping', leds: [1] }]);
    expect(off(found.gains[0], 1500)).toBeLessThan(0.005);
    expect(off(found.sigma, 4)).toBeLessThan(0.03);
  });

  test('name darkness clipped at zero, and still find σ', async () => {
    const found = await calibrated({ offset: 0 });
    expect(kinds(found)).toEqual(['no-offset']);
    expect(off(found.sigma, 4)).toBeLessThan(0.03);
    expect(Math.abs(found.offset)).toBeLessThan(0.2);
  });

  test('say when the gains or the cancelling of flicker cannot be trusted', async () => {
    expect((await calibrated({ offset: -20 }, 1, 1)).findings[0].message).toMatch(/gains may be too low/);
    expect(
      (await calibrated({ flicker: { amplitude: 30, mainsHz: 50.03 } }, 1, undefined, { slotUs: 13_000 }))
        .findings[0].remedy,
    ).toMatch(/alias/);
  });

  test('name noise too small to resolve, and a blinded photodiode', async () => {
    expect(kinds(await calibrated({ sigma: 0 }))).toEqual(['quantisation']);
    expect((await calibrated({ ambient: 2000 }, 1, 1)).findings[0].message).toMatch(
      /full scale with every LED dark/,
    );
  });
});

describe('a saved calibration', () => {
  test('holds on the same rig', async () => {
    const optics = { curve: { bend: 0.1 }, varsigma: 0.03, gains: [3, 420, 300, 820, 0, 700] };
    const saved = await calibrated(optics);
    for (const seed of seeds(20))
      expect(calibrationChanges(saved, await calibrated(optics, 100 + seed, 1.6))).toEqual([]);
  });

  test.each([
    [{ gains: GAINS.with(2, 285) }, /gain of LED 3 went from 300 to 285/],
    [{ gains: GAINS.with(0, 0) }, /gain of LED 1 went from 180 to 0/],
    [{ sigma: 4.4 }, /noise/],
    [{ curve: { bend: 0.05 } }, /bend of LED 1/],
    [{ bandwidthHz: 6000 }, /leak/],
    [{ flicker: { amplitude: 10 } }, /flicker went from 0.0 to 7/],
  ])('fails on %j', async (optics, words) => {
    expect(calibrationChanges(await calibrated(), await calibrated(optics, 2, 1.6)).join()).toMatch(words);
  });
});
