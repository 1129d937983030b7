import { expect, test } from 'vitest';
import { check } from '../../src/base/check.js';
import { mean, sum, tabulate } from '../../src/base/numbers.js';
import { runOptionsSchema } from '../../src/bench/model/settings.js';
import { analyseLink } from '../../src/link/analyse.js';
import { receivedPoints, strengths } from '../../src/link/channel.js';
import { designChannel, maxPower } from '../../src/link/design.js';
import { bitCount, splitBits } from '../../src/link/mapping.js';
import { sameNoise } from '../../src/link/noise.js';
import { pointErrorRates } from '../../src/link/points/error-rate.js';
import { minPointDistance } from '../../src/link/points/metric.js';
import { requiredPowers } from '../../src/link/required-power.js';
import { pamSymbols } from '../../src/link/scheme/paper-pam.js';
import { SCHEMES } from '../../src/link/schemes.js';
import { choices, EXAMPLE_GAINS, randomChannel, relativeError, unevenNoise } from '../support/links.js';

/** The points and minimum distance of every choice of orders. */
function everyChoice({ channel, noise, bits, power }) {
  const { highCount, highOrder } = splitBits(channel[0].length, bits);
  return [...choices(channel[0].length, highCount)].map((high) => {
    const orders = high.map((isHigh) => (isHigh ? highOrder : highOrder / 2));
    const points = receivedPoints(channel, pamSymbols({ bits, power, peak: Infinity }, orders));
    return { orders, points, distance: minPointDistance(points, noise) };
  });
}

test.each(tabulate(12, (i) => i + 1))('Algorithm 1 equals enumeration for %i LEDs', (leds) => {
  for (let seed = 0; seed < 6; seed++) {
    const size = 2 + (seed % 4);
    const noise = unevenNoise(size, 1e-6, [0, 2][seed % 2], seed > 3 ? 0.5 : 0);
    const link = { channel: randomChannel(seed, leds, size), noise, bits: 4 + (seed % 2), power: 0.4 };
    const best = Math.max(...everyChoice(link).map(({ distance }) => distance));
    expect(relativeError(designChannel({ ...link, scheme: 'cabm' }).minDistance, best)).toBeLessThan(1e-9);
  }
});

test.each([1e-2, 1e-3, 2e-5])('Algorithm 1 breaks a tie by the BER, at σ² = %d', (variance) => {
  // The last LED is so weak that its own spacing sets the distance, whatever the others take.
  const channel = randomChannel(1, 6, 3).map((row) => row.with(5, 0.03));
  const link = { channel, noise: sameNoise({ variance, varsigma: 0 }, 3), bits: 4, power: 1 };
  const { orders, minDistance } = designChannel({ ...link, scheme: 'cabm' });
  const tied = everyChoice(link).filter(({ distance }) => relativeError(distance, minDistance) < 1e-9);
  const rates = tied.map(({ points }) => pointErrorRates(points, link.noise, { precision: 0.007 }).ber);
  expect(tied.length).toBeGreaterThan(3);
  expect(rates[tied.findIndex((one) => one.orders.join() === orders.join())]).toBeLessThan(
    1.02 * Math.min(...rates),
  );
});

test.each(tabulate(16, (seed) => seed))(
  'packed is never behind, and no scheme passes a limit: case %i',
  (seed) => {
    const size = [2, 3, 1, 4, 16][seed % 5];
    const [leds, bits] = [1 + ((seed * 3) % 7), 3];
    const channel = randomChannel(seed, leds, size);
    const gains = strengths(channel);
    const noise = unevenNoise(size, 1e-4, [0, 3, 0][seed % 3], seed % 7 === 3 ? 0.4 : 0);
    const budget = seed & 1 ? 'received' : 'transmit';
    const peak = seed & 2 ? 1 : undefined;
    const distances = {};
    for (const scheme of SCHEMES.filter((one) => one !== 'gsm' || leds > 1)) {
      const power = Math.min(seed & 4 ? 0.9 : 0.3, maxPower({ gains, bits, scheme, peak }));
      const design = designChannel({ channel, noise, bits, scheme, power, budget, peak });
      const { symbols } = design;
      expect(symbols.map(({ label }) => label)).toEqual(tabulate(2 ** bits, (label) => label));
      const lights = symbols.flatMap((symbol) => symbol.intensities ?? symbol.intensity);
      expect(Math.min(...lights)).toBeGreaterThanOrEqual(0);
      expect(Math.max(...lights)).toBe(design.peakIntensity);
      expect(design.peakIntensity).toBeLessThanOrEqual(peak ?? Infinity);
      const costs = symbols.map(({ led }) => (budget === 'received' && led ? gains[led - 1] : 1));
      const spent = sum(symbols.map(({ intensity }, i) => costs[i] * intensity)) / (power * sum(costs));
      expect(spent).toBeLessThan(1 + 1e-12);
      if (!peak) expect(spent).toBeCloseTo(1, 9);
      distances[scheme] = design.minDistance;
    }
    for (const [better, worse] of [
      ['packed', 'optimal'],
      ['packed', 'single'],
      ['optimal', 'strongest'],
      ['precoded', 'cabm'],
    ]) {
      expect(distances[better]).toBeGreaterThanOrEqual(distances[worse] * (1 - 1e-12));
    }
  },
);

test('packed needs no symbol on every LED', () => {
  const { orders } = analyseLink({ channel: randomChannel(0, 9, 2), bits: 2, scheme: 'packed' });
  expect(sum(orders)).toBe(4);
});

test('where the columns are parallel, the search finds the ladder and its Gray code', () => {
  const request = { bits: 4, noise: 1e-4 };
  const channel = [0.6, 0.8].map((share) => EXAMPLE_GAINS.map((gain) => share * gain));
  for (const scheme of ['optimal', 'packed'] as const) {
    const exact = analyseLink({ ...request, scheme, gains: EXAMPLE_GAINS });
    const found = analyseLink({ ...request, scheme, channel });
    expect(relativeError(found.minDistance, exact.minDistance)).toBeLessThan(1e-3);
    expect(relativeError(found.ber, exact.ber)).toBeLessThan(0.03);
  }
});

test('where the peak stops a weak LED, the other symbols still move apart', () => {
  const channel = [
    [0.01, 1, 0.2, 0.9],
    [0.01, 0.1, 0.8, 0.7],
  ];
  const { minDistance, ser } = analyseLink({ channel, bits: 3, scheme: 'optimal', peak: 1, noise: 1e-5 });
  expect(minDistance).toBeCloseTo(Math.hypot(0.01, 0.01), 5);
  // Only that LED's own two symbols are ever confused: 2/8 × Q(√5).
  expect(relativeError(ser, 0.003168)).toBeLessThan(0.02);
});

test('the baselines light every live LED with Gray-coded PAM from zero', () => {
  const request = { gains: [1, 0, 0.25], bits: 4, power: 3 };
  const { symbols, orders } = analyseLink({ ...request, scheme: 'multiplexing' });
  expect(orders).toEqual([4, 0, 4]);
  expect(symbols[0b1001]).toMatchObject({ led: null, intensity: 4, intensities: [3, 0, 1] });
  const rising = analyseLink({ ...request, scheme: 'repetition' }).symbols.toSorted(
    (a, b) => a.intensity - b.intensity,
  );
  expect(mean(rising.map(({ intensity }) => intensity))).toBeCloseTo(3, 12);
  expect(rising.slice(1).map(({ label }, i) => bitCount(label ^ rising[i].label))).toEqual(
    new Array(15).fill(1),
  );
  expect(analyseLink({ channel: randomChannel(0, 4, 4), scheme: 'multiplexing' }).bits).toBe(4);
});

test('one row is one photodiode, and an LED is dark only if its whole column is', () => {
  expect(analyseLink({ channel: [EXAMPLE_GAINS], noise: 1e-5 })).toEqual(
    analyseLink({ gains: EXAMPLE_GAINS, noise: 1e-5 }),
  );
  const channel = [
    [3, 0, 0],
    [4, 2, 0],
  ];
  expect(analyseLink({ channel })).toMatchObject({
    gains: [5, 2, 0],
    warnings: ['LED 3 has zero gain and is left out.'],
    ber: 0,
    information: 2,
    published: null,
  });
});

test('the power for a target BER is found with several photodiodes', () => {
  const channel = randomChannel(0, 3, 2);
  const noise = sameNoise({ variance: 1e-4, varsigma: 2 }, 2);
  const [power] = requiredPowers({ channel, noise, bits: 3, scheme: 'packed' }, [1e-5]);
  const { ber } = analyseLink({ channel, noise: 1e-4, varsigma: 2, bits: 3, scheme: 'packed', power });
  expect(relativeError(ber, 1e-5)).toBeLessThan(0.15);
});

test.each([
  [
    {
      channel: [
        [1, 2, 3],
        [1, 2],
      ],
    },
    'channel',
    'Row 2 of the channel has 2 gains, but row 1 has 3.',
  ],
  [{ channel: tabulate(17, () => [1]) }, 'channel', 'at most 16'],
  [{ channel: [[1]], gains: [1] }, 'channel', 'not both'],
  [{ gains: [1, 2], scheme: 'gsm', active: 3 }, 'active', 'Lower --active'],
])('refuses %j', (request, field, words) => {
  expect(() => analyseLink(request)).toThrow(
    expect.objectContaining({ field, message: expect.stringContaining(words) }),
  );
});

test('a run takes every scheme', () => {
  expect(check(runOptionsSchema, { scheme: SCHEMES }).scheme).toEqual(SCHEMES);
});
