import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { mean, sum, tabulate } from '../../src/base/numbers.js';
import { defaultBits, designLevels, designLink, maxPower, SCHEMES } from '../../src/link/design.js';
import { createDetector, decisionRegions } from '../../src/link/detector.js';
import { EXAMPLE_GAINS, GRID_GAINS, randomLink } from '../support/links.js';

const example = { gains: EXAMPLE_GAINS, bits: 4, scheme: 'cabm' as const, power: 1, varsigma: 0 };

// Those that light several LEDs have baselines.test.ts.
const ONE_LIT = SCHEMES.filter((scheme) => !['gsm', 'repetition', 'multiplexing'].includes(scheme));

describe.each(ONE_LIT)('%s, for 1 to 64 LEDs', (scheme) => {
  const links = tabulate(128, (n) => ({ ...randomLink(n, 1 + (n >> 1), 8), scheme }));

  test('every word maps to one symbol and back, and each LED owns a prefix', () => {
    for (const link of links) {
      const design = designLink({
        ...link,
        gains: link.gains.map((gain, led) => gain + 1e-4 * Math.sin(led) ** 2),
      });
      const words = tabulate(2 ** link.bits, (label) => label);
      expect(design.symbols.map(({ label }) => label)).toEqual(words);
      const levels = designLevels(design);
      const detect = createDetector(decisionRegions(levels, { variance: 0, varsigma: link.varsigma }));
      expect(Array.from(levels, detect)).toEqual(words);
      design.orders.forEach((order, led) => {
        const own = design.symbols.filter((symbol) => symbol.led === led + 1);
        expect(own).toHaveLength(order);
        expect(new Set(own.map(({ label }) => Math.floor(label / order))).size).toBe(Math.sign(order));
      });
    }
  });

  test('no design passes its budget or its peak', () => {
    for (const [n, link] of links.entries()) {
      const budget = n % 2 ? 'received' : 'transmit';
      const peak = n % 3 ? 1 : undefined;
      const power = n % 5 ? link.power : Math.min(3, maxPower({ ...link, peak }));
      const design = designLink({ ...link, power, budget, peak });
      const intensities = design.symbols.map(({ intensity }) => intensity);
      expect(Math.min(...intensities)).toBeGreaterThanOrEqual(0);
      expect(design.peakIntensity).toBe(Math.max(...intensities));
      expect(design.peakIntensity).toBeLessThanOrEqual(peak ?? Infinity);
      const plainSum = power * sum(design.orders.map((order, led) => order * link.gains[led]));
      const spent = budget === 'transmit' ? mean(intensities) / power : sum(designLevels(design)) / plainSum;
      expect(spent).toBeLessThan(1 + 1e-12);
      if (!peak) expect(spent).toBeCloseTo(1, 9);
    }
  });
});

test('a dark LED is left out, with a warning', () => {
  const design = designLink({ ...example, gains: [0.9, 0, 0.37, 0.61], bits: 2, scheme: 'fixed' });
  expect(design.orders).toEqual([2, 0, 1, 1]);
  expect(design.warnings).toEqual(['LED 2 has zero gain and is left out.']);
});

test("the paper's own choice in its worked example makes symbols coincide", () => {
  const design = designLink({ ...example, scheme: 'strongest' });
  expect(design).toMatchObject({ orders: [2, 2, 2, 4, 2, 4], minDistance: 0 });
  expect(design.warnings[0]).toMatch(/^4 symbols coincide .* LEDs 2 and 4/);
});

test('single uses the strongest LED alone, with any K', () => {
  expect(designLink({ ...example, scheme: 'single', bits: 1 }).orders).toEqual([0, 0, 0, 2, 0, 0]);
});

test.each(['optimal', 'precoded'] as const)('%s separates the equal gains of a symmetric room', (scheme) => {
  const request = { ...example, gains: GRID_GAINS, bits: 7 };
  expect(designLink({ ...request, scheme: 'fixed' }).warnings[0]).toContain('coincide');
  const design = designLink({ ...request, scheme });
  expect(design.warnings).toEqual([]);
  expect(design.minDistance).toBeGreaterThan(0.1);
});

test('where the peak stops a weak LED, the ladder widens the rungs above it', () => {
  const design = designLink({ ...example, gains: [0.01, 1, 0.2, 0.9], bits: 3, scheme: 'optimal', peak: 1 });
  const rungs = Array.from(designLevels(design).sort(), (level) => Number(level.toFixed(9)));
  expect(rungs).toEqual([0, 0.01, 0.105, 0.2, 0.4, 0.6, 0.8, 1]);
  expect(design.warnings[0]).toContain('spending its budget');
});

test('the power that an error offers does fit', () => {
  const request = { ...example, peak: 1 };
  expect(maxPower(request)).toBe(0.625);
  expect(() => designLink(request)).toThrow('The greatest power that fits is 0.625 (-2.05dBFS).');
  expect(designLink({ ...request, power: 0.625 }).peakIntensity).toBe(1);
});

test.each([
  [{ bits: 2 }, 'bits', 'Use at least 3 bits'],
  [{ bits: 11 }, 'bits', '1 to 10'],
  [{ gains: [0, 0] }, 'gains', 'every gain is zero'],
  [{ gains: [1, -1] }, 'gains', 'LED 2'],
  [{ gains: [1, Number.NaN] }, 'gains', 'LED 2'],
  [{ gains: [1, 1e-320] }, 'gains', 'LED 2'],
  [{ gains: new Array(65).fill(1) }, 'gains', 'limit is 64'],
  [{ power: 0 }, 'power', 'more than 0'],
  [{ scheme: 'optimal', power: 1.1, peak: 1 }, 'power', 'fits is 1'],
])('refuses %j', (change, field, words) => {
  const design = () => designLink({ ...example, ...change });
  expect(design).toThrow(InputError);
  expect(design).toThrow(expect.objectContaining({ field, message: expect.stringContaining(words) }));
});

test('default bits', () => {
  expect([1, 2, 3, 4, 5, 64].map(defaultBits)).toEqual([2, 2, 3, 3, 4, 7]);
});
