import { readFileSync } from 'node:fs';
import { Random } from '../../src/base/random.js';

/** Expected values from an independent implementation of the link model. */
export const vectors = JSON.parse(readFileSync(new URL('../fixtures/vectors.json', import.meta.url), 'utf8'));

export const EXAMPLE_GAINS = [0.08, 0.15, 0.13, 0.25, 0.01, 0.22];

/** A 6 × 6 grid of LEDs seen from under its middle, so that most gains occur four or eight times. */
export const GRID_GAINS = Array.from(
  { length: 36 },
  (_, i) => 900 / (4 + ((i % 6) - 2.5) ** 2 + (Math.floor(i / 6) - 2.5) ** 2) ** 2,
);

export const relativeError = (value: number, expected: number) =>
  value === expected ? 0 : Math.abs(value / expected - 1);

/** A seeded link with K from the least that fits up to `maxBits`. One in four has many equal gains. */
export function randomLink(seed: number, leds: number, maxBits: number) {
  const random = new Random(seed, leds);
  const leastBits = Math.max(1, Math.ceil(Math.log2(leds)));
  const decades = 0.2 + 3 * random.uniform();
  const gain = () => (seed % 4 === 3 ? (1 + random.below(5)) / 5 : 10 ** (-decades * random.uniform()));
  return {
    gains: Array.from({ length: leds }, gain),
    bits: leastBits + random.below(maxBits - leastBits + 1),
    power: 0.05 + 0.45 * random.uniform(),
    varsigma: [0, 1, 30][random.below(3)],
  };
}

export const severalVectors = JSON.parse(
  readFileSync(new URL('../fixtures/vectors-several.json', import.meta.url), 'utf8'),
);

/** A seeded link to several photodiodes. One in three has coarse gains, and so zeros and ties. */
export function randomChannel(seed: number, leds: number, photodiodes: number) {
  const random = new Random(seed, 100 * leds + photodiodes);
  const gain = (n: number, led: number) =>
    seed % 3 === 2 ? (Number(n === led % photodiodes) + random.below(4)) / 4 : random.uniform() ** 2;
  return Array.from({ length: photodiodes }, (_, n) =>
    Array.from({ length: leds }, (_, led) => gain(n, led)),
  );
}

/** Photodiodes that differ in σ and ς, and share so much of their noise. */
export function unevenNoise(photodiodes: number, variance: number, varsigma: number, shared: number) {
  const each = Array.from({ length: photodiodes }, (_, n) => ({
    variance: variance * (1 + n / 2),
    varsigma: varsigma / (1 + n),
  }));
  return { photodiodes: each, correlation: each.map((_, i) => each.map((_, j) => (i === j ? 1 : shared))) };
}

/** Every way to choose `count` of `size`, earliest choices first. */
export function* choices(size: number, count: number): Generator<boolean[]> {
  if (count < 0 || count > size) return;
  if (size === 0) yield [];
  for (const first of [true, false]) {
    for (const rest of choices(size - 1, count - Number(first))) yield [first, ...rest];
  }
}
