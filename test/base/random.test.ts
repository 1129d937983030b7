import { expect, test } from 'vitest';
import { permutation, Random } from '../../src/base/random.js';
import { chiSquareTail, gaussianTail } from '../../src/base/special.js';

const draw = (random: Random, count: number) => Array.from({ length: count }, () => random.uint32());

function fitChance(counts: ArrayLike<number>, expected: number[]) {
  const statistic = expected.reduce((sum, mean, i) => sum + (counts[i] - mean) ** 2 / mean, 0);
  return chiSquareTail(statistic, expected.length - 1);
}

test('is xoshiro128**, and resumes from a saved state', () => {
  const random = new Random(0);
  random.restoreState([1, 2, 3, 4]);
  expect(draw(random, 5)).toEqual([11520, 0, 5927040, 70819200, 2031721883]);
  const twin = new Random(9);
  twin.restoreState(JSON.parse(JSON.stringify(random.saveState())));
  expect(twin.gaussian()).toBe(random.gaussian());
});

test('seeds and streams differ in all their bits', () => {
  const values = [0, 1, -1, 2 ** 31, 2 ** 32, 2 ** 32 + 1, Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER];
  const starts = values.flatMap((seed) => values.map((stream) => new Random(seed, stream).uint32()));
  expect(new Set(starts).size).toBe(values.length ** 2);
});

test('the first draws of neighbouring seeds and streams are independent', () => {
  for (const make of [(n) => new Random(n), (n) => new Random(7, n)]) {
    const counts = new Uint32Array(100);
    for (let n = 0; n < 40_000; n += 2) counts[10 * make(n).below(10) + make(n + 1).below(10)]++;
    expect(fitChance(counts, new Array(100).fill(200))).toBeGreaterThan(1e-3);
  }
});

test('Gaussians fit the bell, out to both tails', () => {
  const random = new Random(3);
  const total = 3e7;
  const counts = new Uint32Array(98);
  for (let n = 0; n < total; n++)
    counts[Math.max(0, Math.min(97, Math.floor(random.gaussian() * 10) + 49))]++;
  const above = (bin) => (bin === 0 ? 1 : bin === 98 ? 0 : gaussianTail((bin - 49) / 10));
  const expected = Array.from(counts, (_, bin) => total * (above(bin) - above(bin + 1)));
  expect(fitChance(counts, expected)).toBeGreaterThan(1e-3);
});

test('every order of four comes equally often', () => {
  const [random, counts] = [new Random(1), new Map()];
  for (let i = 0; i < 24_000; i++) {
    const order = permutation(4, random).join('');
    counts.set(order, (counts.get(order) ?? 0) + 1);
  }
  expect(counts.size).toBe(24);
  expect(fitChance([...counts.values()], new Array(24).fill(1000))).toBeGreaterThan(0.001);
});
