import { median, sum } from '../base/numbers.js';
import type { Numbers } from '../files/arrays/array.js';

/** Tells from a recording's own values whether it passed the instrument's range. */

/** Shares of the samples. */
export const CLIPPED = { notable: 0.005, fatal: 0.25 };
const FEWEST_VALUES = 24;

/** Samples that are piled up on one value. */
export interface Pile {
  value: number;
  share: number;
}

export interface Spread {
  /** The piles at either extreme, which noise alone would not leave. */
  rails: Pile[];
  /** Whether there are piles between them too, as in a model with no noise. */
  spiky: boolean;
  /** The usual gap between neighbouring values, and how many of those they span. */
  step: number;
  steps: number;
}

export function spreadOf(samples: Numbers, from = 0, to: number = samples.length): Spread {
  const stride = Math.ceil((to - from) / 2 ** 16) | 1;
  const some = new Float64Array(Math.floor((to - from) / stride));
  for (let i = 0; i < some.length; i++) some[i] = samples[from + i * stride];
  some.sort();
  const piles: Pile[] = [];
  for (const value of some) {
    if (value !== piles.at(-1)?.value) piles.push({ value, share: 0 });
    piles[piles.length - 1].share += 1 / some.length;
  }
  const standsOut = ({ share }: Pile, near: Pile[]): boolean =>
    near.every((other) => share > 3 * other.share);
  const ends = piles.length < FEWEST_VALUES ? [] : [piles.slice(0, 4), piles.slice(-4).reverse()];
  const step = median(piles.slice(1, 1000).map(({ value }, k) => value - piles[k].value)) || 0;
  return {
    rails: ends.filter(([last, ...near]) => standsOut(last, near)).map(([last]) => last),
    spiky: piles
      .slice(1, -1)
      .some((pile, k) => pile.share > CLIPPED.notable && standsOut(pile, [piles[k], piles[k + 2]])),
    step,
    steps: (some[some.length - 1] - some[0]) / step || 0,
  };
}

export const clippedShare = (...given: Parameters<typeof spreadOf>): number =>
  sum(spreadOf(...given).rails.map(({ share }) => share));
