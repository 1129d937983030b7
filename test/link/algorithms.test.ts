import { expect, test } from 'vitest';
import { tabulate } from '../../src/base/numbers.js';
import { Random } from '../../src/base/random.js';
import { allowance } from '../../src/link/budget.js';
import { solveCounted } from '../../src/link/counted-sat.js';
import { designLink } from '../../src/link/design.js';
import { minDistance } from '../../src/link/distance.js';
import { ladderLevels } from '../../src/link/ladder.js';
import { softMinimum, softMinimumSlopes } from '../../src/link/soft-minimum.js';
import { choices, randomLink, relativeError } from '../support/links.js';

/** Algorithm 1 as the paper states it. */
function enumerate({ gains, bits, power, varsigma }) {
  const p = Math.floor(Math.log2(gains.length));
  let best = { orders: [] as number[], distance: -1 };
  for (const high of choices(gains.length, 2 ** (p + 1) - gains.length)) {
    const orders = high.map((isHigh) => 2 ** (bits - p - (isHigh ? 0 : 1)));
    const levels = orders.flatMap((n, led) =>
      tabulate(n, (i) => (gains[led] * 2 * power * (i + 1)) / (n + 1)),
    );
    const distance = minDistance(levels, varsigma);
    if (distance > best.distance * (1 + 1e-10)) best = { orders, distance };
  }
  return best;
}

test.each(tabulate(14, (i) => i + 1))(
  'Algorithm 1 equals enumeration, ties included, for %i LEDs',
  (leds) => {
    for (let seed = 0; seed < 40; seed++) {
      const link = randomLink(seed, leds, 7);
      const found = designLink({ ...link, scheme: 'cabm' });
      const best = enumerate(link);
      expect(found.orders).toEqual(best.orders);
      expect(relativeError(found.minDistance, best.distance)).toBeLessThan(1e-9);
    }
  },
);

test('2-SAT with a count equals enumeration on random clashes', () => {
  const random = new Random(2);
  let solvable = 0;
  for (let trial = 0; trial < 400; trial++) {
    const pairs = tabulate(random.below(22), () => [random.below(20), random.below(20)]);
    const clash = (a, b) => pairs.some(([x, y]) => (x === a && y === b) || (x === b && y === a));
    const count = random.below(11);
    const expected = [...choices(10, count)].find(
      (values) =>
        !pairs.some((pair) => pair.every((literal) => Number(values[literal >> 1]) === literal % 2)),
    );
    expect(solveCounted(10, count, clash)).toEqual(expected);
    if (expected) solvable++;
  }
  expect(solvable).toBeGreaterThan(100);
});

test('no exchange of orders betters Algorithm 1 with 43 LEDs', () => {
  const link = { ...randomLink(1, 43, 6), bits: 7 };
  const found = designLink({ ...link, scheme: 'cabm' });
  const withOrder = (order) => link.gains.filter((_, led) => found.orders[led] === order);
  const [high, low] = [withOrder(4), withOrder(2)];
  for (const [i, down] of high.entries()) {
    for (const [j, up] of low.entries()) {
      const exchanged = designLink({
        ...link,
        scheme: 'fixed',
        gains: [...high.with(i, up), ...low.with(j, down)],
      });
      expect(exchanged.minDistance).toBeLessThanOrEqual(found.minDistance * (1 + 1e-9));
    }
  }
});

test('the soft minimum is the sum over all ordered pairs, and its gradient is its slope', () => {
  const levels = Float64Array.of(0.1, 0.25, 0.3, 0.7, 0.74, 3);
  const [varsigma, rho] = [2, 40];
  const terms = [...levels].flatMap((a) =>
    [...levels].map((b) => (a === b ? 0 : Math.exp((-rho * Math.abs(a - b)) / Math.sqrt(1 + 4 * b)))),
  );
  const value = (at) => softMinimum(at, varsigma, rho).value;
  expect(value(levels)).toBeCloseTo(-Math.log(terms.reduce((a, b) => a + b)) / rho, 12);
  softMinimumSlopes(levels, varsigma, rho).gradient.forEach((slope, i) => {
    const moved = (by) => value(levels.with(i, levels[i] + by));
    expect(slope).toBeCloseTo((moved(1e-6) - moved(-1e-6)) / 2e-6, 6);
  });
});

test.each([
  ['received', Infinity],
  ['transmit', Infinity],
  ['received', 1],
  ['transmit', 1],
] as const)('Algorithm 2 comes within a thousandth of the ladder: %s budget, peak %d', (budget, peak) => {
  for (let seed = 0; seed < 60; seed++) {
    const link = { ...randomLink(seed, 1 + (seed % 20), 7), budget, peak };
    const design = designLink({ ...link, scheme: 'precoded' });
    expect(design.orders).toEqual(designLink({ ...link, scheme: 'cabm' }).orders);
    const gains = Float64Array.from(design.symbols, ({ led }) => link.gains[led - 1]).sort();
    const best = minDistance(
      ladderLevels(allowance(gains, link.power, budget, peak), link.varsigma),
      link.varsigma,
    );
    expect(design.minDistance / best).toBeGreaterThan(0.999);
    expect(design.minDistance / best).toBeLessThan(1 + 1e-9);
  }
});

test('no scheme that uses every LED has a greater distance than optimal', () => {
  for (let seed = 0; seed < 100; seed++) {
    const link = { ...randomLink(seed, 1 + (seed % 12), 6), peak: seed % 2 ? 1 : undefined };
    const best = designLink({ ...link, scheme: 'optimal' }).minDistance;
    for (const scheme of ['fixed', 'strongest', 'cabm', 'precoded'] as const) {
      expect(designLink({ ...link, scheme }).minDistance).toBeLessThanOrEqual(best * (1 + 1e-9));
    }
  }
});
