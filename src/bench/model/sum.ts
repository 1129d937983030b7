/** Light adds, but a shared supply may sag and an amplifier may compress. */

import { sum } from '../../base/numbers.js';
import type { Sum } from './calibration.js';

export const PLAIN_SUM: Sum = {
  supply: [0, 0, 0, 0],
  compression: [0, 0],
  loss: 0,
  misfit: 0,
  unclippedDrive: 1,
};

/** By LED: what its light is divided by, (1 + u (a + b u + c d)) / (1 − e u), at its own drive d and the others' total drive u. */
export function supplyDivisors(
  drives: ArrayLike<number> & Iterable<number>,
  [a, b, c, e]: number[],
): number[] {
  const total = sum([...drives]);
  return Array.from(drives, (own) => {
    const others = total - own;
    return Math.max(0.05, 1 + others * (a + b * others + c * own)) / Math.max(0.05, 1 - e * others);
  });
}

/**
 * Each LED's fraction of full light as one photodiode sees it, from what each would give alone. Compression is a
 * cubic in the level, less the part that each LED's own curve already holds.
 */
export function lightTogether(
  alone: number[],
  drives: number[],
  gains: number[],
  { supply, compression }: Sum,
): number[] {
  const divisors = supplyDivisors(drives, supply);
  const light = alone.map((fraction, m) => fraction / divisors[m]);
  const strongest = Math.max(1, ...gains);
  const levels = light.map((fraction, m) => (fraction * gains[m]) / strongest);
  const total = sum(levels);
  const lost = sum(
    compression.map((term, k) => term * (total ** (k + 2) - sum(levels.map((level) => level ** (k + 2))))),
  );
  return total > 0 ? light.map((fraction) => fraction * (1 - lost / total)) : light;
}
