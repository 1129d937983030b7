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
