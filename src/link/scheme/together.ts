import { sum, tabulate } from '../../base/numbers.js';
import { gray, liveLeds } from '../mapping.js';
import type { BaselineSymbol, Link, Mapping } from './rule.js';

/** The top of PAM from zero is twice its mean, and the LEDs share the power. */
export const sharedCrest = (leds: number): number => 2 / leds;

/**
 * Every live LED sends Gray-coded PAM from zero at once, with an equal share of the power.
 * @param wordOf Gives the bits of a label that one LED sends, from its rank among the live ones.
 */
export function litTogether(
  { gains, bits, power, peak }: Link,
  order: number,
  wordOf: (label: number, rank: number) => number,
): Mapping<BaselineSymbol> {
  const live = liveLeds(gains);
  const byWord = new Array<number>(order);
  for (let step = 0; step < order; step++) {
    byWord[gray(step)] = Math.min(peak, (sharedCrest(live.length) * power * step) / (order - 1));
  }
  const symbols = tabulate(2 ** bits, (label) => {
    const intensities = gains.map((gain, led) => (gain > 0 ? byWord[wordOf(label, live.indexOf(led))] : 0));
    return { label, led: null, intensity: sum(intensities), intensities, weight: 1 };
  });
  return { orders: gains.map((gain) => (gain > 0 ? order : 0)), symbols };
}
