import { expect, test } from 'vitest';
import { berInterval } from '../../src/base/interval.js';
import { mean, sum, tabulate } from '../../src/base/numbers.js';
import { Random } from '../../src/base/random.js';
import { chiSquareTail } from '../../src/base/special.js';
import { designLevels, designLink, SCHEMES } from '../../src/link/design.js';
import { errorRates } from '../../src/link/error-rate.js';
import { requiredPowers } from '../../src/link/required-power.js';
import { binomial } from '../../src/simulator/binomial.js';
import { simulateBlock } from '../../src/simulator/block.js';
import { simulate } from '../../src/simulator/simulate.js';
import { EXAMPLE_GAINS, randomLink, relativeError } from '../support/links.js';

const example = { gains: EXAMPLE_GAINS, bits: 4, noise: 1e-5 };

test('Monte Carlo agrees with the exact BER on random links', () => {
  let covered = 0;
  for (let seed = 0; seed < 240; seed++) {
    const link = randomLink(seed, 1 + (seed % 13), 6);
    const levels = designLevels(designLink({ ...link, scheme: SCHEMES[seed % 6] }));
    const noise = { variance: 10 ** -(1 + (seed % 5)), varsigma: link.varsigma };
    const counts = simulateBlock({
      points: levels,
      noise: { photodiodes: [noise] },
      symbols: 50_000,
      seed,
      stream: 0,
    });
    const [low, high] = berInterval(counts, link.bits);
    const { ber } = errorRates(levels, noise);
    expect(Math.abs(ber - (low + high) / 2)).toBeLessThan(high - low);
    if (low <= ber && ber <= high) covered++;
  }
  expect(covered / 240).toBeGreaterThan(0.92);
});

test.for([
  [5, 0.5],
  [9, 0.9],
  [40, 0.3],
  [1000, 0.02],
  [2 ** 21, 2e-6],
])('successes in %i trials of chance %f have the binomial distribution', ([trials, chance]) => {
  const [random, draws] = [new Random(trials), 50_000];
  const counts = new Float64Array(60);
  for (let n = 0; n < draws; n++) counts[binomial(random, trials, chance)]++;
  let expected = draws * (1 - chance) ** trials;
  const terms = [];
  counts.forEach((count, k) => {
    if (expected > 5) terms.push((count - expected) ** 2 / expected);
    expected *= ((trials - k) / (k + 1)) * (chance / (1 - chance));
  });
  expect(chiSquareTail(sum(terms), terms.length)).toBeGreaterThan(0.001);
});

test.for([
  { levels: [0, 6, 18, 12], varsigma: 0 },
  { levels: [0, 1, 9, 2.5, 12, 12, 14, 30], varsigma: 0 },
  { levels: [0, 0.5, 40, 9], varsigma: 1 },
])(
  'skipping leaves the mean and the variance of the errors among $levels as they are',
  ({ levels, varsigma }) => {
    const [points, noise, symbols] = [Float64Array.from(levels), { variance: 1, varsigma }, 2000];
    const blocks = tabulate(1500, (stream) =>
      simulateBlock({ points, noise: { photodiodes: [noise] }, symbols, seed: 1, stream }),
    );
    const expected = symbols * Math.log2(levels.length) * errorRates(points, noise).ber;
    const variance = mean(blocks.map((block) => block.squaredBitErrors)) - expected ** 2 / symbols;
    const scores = blocks.map(({ bitErrors }) => (bitErrors - expected) / Math.sqrt(variance));
    expect(Math.abs(mean(scores))).toBeLessThan(3.3 / Math.sqrt(blocks.length));
    expect(Math.abs(mean(scores.map((score) => score ** 2)) - 1)).toBeLessThan(
      3.3 * Math.sqrt(2 / blocks.length),
    );
  },
);

test("the noise's tails are right at a BER of 1e-6", async () => {
  const channel = { gains: [1], bits: 1, noise: 1, varsigma: 0 };
  const power = requiredPowers({ ...channel, scheme: 'single' }, [1e-6]);
  const [point] = (await simulate({ ...channel, scheme: ['single'], power, symbols: 4e8, workers: 2 }))
    .points;
  expect(relativeError(point.exactBer, 1e-6)).toBeLessThan(0.02);
  // Three standard errors of 400 errors.
  expect(relativeError(point.ber, point.exactBer)).toBeLessThan(0.15);
});

test('a seed gives the same counts with any number of workers, and another seed others', async () => {
  const request = { ...example, scheme: ['cabm' as const], power: [1, 2], symbols: 5_000_001, seed: 8 };
  const one = await simulate({ ...request, workers: 1 });
  expect(one.points.map(({ symbols }) => symbols)).toEqual([5_000_001, 5_000_001]);
  expect(await simulate({ ...request, workers: 3 })).toEqual(one);
  expect((await simulate({ ...request, seed: 9 })).points[0].bitErrors).not.toBe(one.points[0].bitErrors);
});

test('with no powers, the sweep covers every curve', async () => {
  const { points } = await simulate({ ...example, symbols: 10 });
  for (const scheme of ['fixed', 'cabm', 'optimal']) {
    const rates = points.filter((point) => point.scheme === scheme).map(({ exactBer }) => exactBer);
    expect(rates[0]).toBeGreaterThan(0.2);
    expect(rates.at(-1)).toBeLessThan(1e-5);
  }
});

test('the sweep stays under the peak, even where no power is enough', async () => {
  const { points, warnings } = await simulate({
    ...example,
    scheme: ['strongest', 'cabm'],
    noise: 1,
    peak: 1,
    symbols: 10,
  });
  expect(Math.max(...points.map(({ power }) => power))).toBeLessThanOrEqual(0.625);
  expect(warnings).toEqual([expect.stringMatching(/^strongest: 4 symbols coincide/)]);
});

test('stops when it is told to', async () => {
  const controller = new AbortController();
  const options = { signal: controller.signal, onProgress: () => controller.abort() };
  await expect(simulate({ ...example, symbols: 1e13 }, options)).rejects.toMatchObject({
    name: 'AbortError',
  });
});
