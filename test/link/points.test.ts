import { describe, expect, test } from 'vitest';
import { mean, sum, tabulate } from '../../src/base/numbers.js';
import { receivedPoints } from '../../src/link/channel.js';
import { designChannel, designLevels, designLink } from '../../src/link/design.js';
import { errorRates } from '../../src/link/error-rate.js';
import { bitCount } from '../../src/link/mapping.js';
import { sameNoise } from '../../src/link/noise.js';
import { createPointDetector } from '../../src/link/points/detector.js';
import { pointErrorRates, sampledErrorRates } from '../../src/link/points/error-rate.js';
import { pointInformation, sampledRates } from '../../src/link/points/information.js';
import { minPointDistance } from '../../src/link/points/metric.js';
import { requiredPowers } from '../../src/link/required-power.js';
import { simulateBlock } from '../../src/simulator/block.js';
import { EXAMPLE_GAINS, randomChannel, relativeError, unevenNoise } from '../support/links.js';
import { covarianceAt, plainTrials, quadraticForm, rowsOf } from '../support/plain-receiver.js';

describe.each([
  ['cabm', 0],
  ['optimal', 0],
  ['cabm', 3],
  ['optimal', 300],
] as const)('with one photodiode, %s and ς = %d', (scheme, varsigma) => {
  const link = { gains: EXAMPLE_GAINS, bits: 4, scheme, varsigma, noise: 1e-5 };
  const noise = { variance: link.noise, varsigma };
  const levelsAt = (ber) => designLevels(designLink({ ...link, power: requiredPowers(link, [ber])[0] }));

  test.each([0.2, 1e-2, 1e-6, 1e-12, 1e-200])('the sampled BER is the exact one, at %d', (ber) => {
    const levels = levelsAt(ber);
    const exact = errorRates(levels, noise);
    const sampled = sampledErrorRates(levels, sameNoise(noise, 1), { precision: 0.01 });
    expect(Math.abs(sampled.ber - exact.ber)).toBeLessThan(3 * sampled.berStandardError);
    expect(sampled.berStandardError / sampled.ber).toBeLessThan(0.01);
    expect(relativeError(sampled.ser, exact.ser)).toBeLessThan(0.04);
  });

  test('sampled information and GMI are those of quadrature', () => {
    const levels = levelsAt(0.1);
    const exact = pointInformation(levels, sameNoise(noise, 1));
    const sampled = sampledRates(levels, sameNoise(noise, 1));
    expect(exact.gmi).toBeLessThan(exact.information);
    expect(Math.abs(sampled.information - exact.information)).toBeLessThan(0.007);
    expect(Math.abs(sampled.gmi - exact.gmi)).toBeLessThan(0.007);
  });
});

test('the standard error is the spread from seed to seed', () => {
  const levels = Float64Array.of(0, 1, 3, 2);
  const noise = { variance: 0.004, varsigma: 1 };
  const scores = tabulate(60, (seed) => {
    const { ber, berStandardError } = sampledErrorRates(levels, sameNoise(noise, 1), { seed, precision: 1 });
    return (ber - errorRates(levels, noise).ber) / berStandardError;
  });
  expect(Math.abs(mean(scores))).toBeLessThan(0.4);
  expect(Math.abs(Math.sqrt(mean(scores.map((score) => score ** 2))) - 1)).toBeLessThan(0.25);
});

test('photodiodes that see the same are one photodiode with their noise averaged', () => {
  const levels = [0, 1, 3, 2];
  const points = Float64Array.from(levels.flatMap((level) => [level, level, level]));
  const correlation = tabulate(3, (i) => tabulate(3, (j) => (i === j ? 1 : 0.25)));
  const found = pointErrorRates(points, { ...sameNoise({ variance: 0.01, varsigma: 0 }, 3), correlation });
  const { ber } = errorRates(levels, { variance: (0.01 * (1 + 2 * 0.25)) / 3, varsigma: 0 });
  expect(ber).toBeLessThan(1e-12);
  expect(Math.abs(found.ber - ber)).toBeLessThan(3 * found.berStandardError);
});

describe.each([
  { size: 2, variance: 1e-3, varsigma: 0, shared: 0, seed: 0 },
  { size: 3, variance: 1e-3, varsigma: 3, shared: 0, seed: 1 },
  { size: 2, variance: 1e-5, varsigma: 60, shared: 0, seed: 3 },
  { size: 3, variance: 1e-2, varsigma: 0, shared: 0.3, seed: 2 },
  { size: 4, variance: 1e-2, varsigma: 0, shared: 0.7, seed: 4 },
  { size: 6, variance: 2e-2, varsigma: 0, shared: 0.5, seed: 5 },
  { size: 3, variance: 2e-3, varsigma: 4, shared: 0.8, seed: 6 },
  { size: 2, variance: 1e-3, varsigma: 1, shared: 0, seed: 'coinciding' },
])('beside plain Monte Carlo: %j', ({ size, variance, varsigma, shared, seed }) => {
  const channel =
    seed === 'coinciding'
      ? [
          [1, 1, 0.2, 0.5],
          [0.3, 0.3, 0.9, 0.5],
        ]
      : randomChannel(seed, 3, size);
  const noise = unevenNoise(size, variance, varsigma, shared);
  const { symbols } = designChannel({ channel, noise, bits: 3, scheme: 'fixed', power: 0.5 });
  const points = receivedPoints(channel, symbols);
  const trials = [...plainTrials(points, noise, 40_000)];
  const wrong = trials.map(({ sent, decided }) => bitCount(sent ^ decided) / 3);
  const ber = mean(wrong);
  const spread = Math.sqrt(mean(wrong.map((share) => (share - ber) ** 2)));

  test('the detector decides the same', () => {
    const detect = createPointDetector(points, noise);
    const samples = Float64Array.from(trials.flatMap((trial) => trial.samples));
    expect(trials.filter(({ decided }, n) => detect(samples, n * size) !== decided)).toEqual([]);
  });

  test('importance sampling and the simulator find the same BER', () => {
    expect(ber).toBeGreaterThan(2e-3);
    const sampled = pointErrorRates(points, noise);
    const apart = (symbols) => 3 * Math.hypot(spread / Math.sqrt(symbols), sampled.berStandardError);
    expect(Math.abs(sampled.ber - ber)).toBeLessThan(apart(trials.length));
    const { bitErrors } = simulateBlock({ points, noise, symbols: 1e6, seed: 1, stream: 0 });
    expect(Math.abs(sampled.ber - bitErrors / 3e6)).toBeLessThan(apart(1e6));
  });

  test('information and GMI follow their definitions', () => {
    const doubt = (mask) =>
      mean(
        trials.map(({ sent, costs }) => {
          const chances = costs.map((cost) => Math.exp(costs[sent] - cost));
          return Math.log2(sum(chances) / sum(chances.filter((_, label) => ((label ^ sent) & mask) === 0)));
        }),
      );
    const { information, gmi } = pointInformation(points, noise);
    expect(Math.abs(information - (3 - doubt(7)))).toBeLessThan(0.015);
    expect(Math.abs(gmi - (3 - doubt(1) - doubt(2) - doubt(4)))).toBeLessThan(0.02);
  });

  test('the distance is measured in the noise of the brighter levels, over the least σ²', () => {
    const rows = rowsOf(points, size);
    const squares = rows.flatMap((a, i) =>
      rows.slice(0, i).map((b) => {
        const brighter = a.map((level, n) => Math.max(level, b[n]));
        return variance * quadraticForm(covarianceAt(noise, brighter)).form(a, b);
      }),
    );
    expect(relativeError(minPointDistance(points, noise), Math.sqrt(Math.min(...squares)))).toBeLessThan(
      1e-9,
    );
  });
});

test('noise that cannot be is refused', () => {
  const points = Float64Array.of(0, 0, 1, 1);
  expect(() => createPointDetector(points, unevenNoise(2, 1, 0, 1.1))).toThrow('positive definite');
  expect(() => pointErrorRates(points, unevenNoise(2, 0, 0, 0))).toThrow('photodiode 1 must be more than 0');
});
