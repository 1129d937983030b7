import { tabulate } from '../../base/numbers.js';
import { leastBetween, TIE } from '../adaptive-orders.js';
import { receivedPoints } from '../channel.js';
import { liveLeds, pamIntensity } from '../mapping.js';
import { pamSymbols, rankedOrders } from './paper-pam.js';
import type { Link, Mapping, SchemeRule } from './rule.js';

/** Up to this many LEDs, the search meets every subset. */
const EXACT_LEDS = 16;
const MOST_NODES = 200_000;

const prefixBits = (leds: number, bits: number): number => Math.min(bits, Math.floor(Math.log2(leds)));

/** The first `count` items, in lexicographic order, of which every two fit. The search is bounded. */
function cliqueOf(
  items: number[],
  count: number,
  fits: (a: number, b: number) => boolean,
): number[] | undefined {
  const size = items.length;
  const table = Uint8Array.from(items.flatMap((a, i) => items.map((b, j) => Number(j >= i && fits(a, b)))));
  // A row for each depth: the places in `items` that fit all those chosen so far.
  const open = new Int32Array((count + 1) * size);
  const chosen: number[] = [];
  let nodes = 0;
  const extend = (depth: number, left: number): boolean => {
    if (depth === count) return true;
    const row = depth * size;
    for (let i = 0; depth + left - i >= count && nodes++ < MOST_NODES; i++) {
      const own = open[row + i];
      let kept = 0;
      for (let j = i + 1; j < left; j++) {
        open[row + size + kept] = open[row + j];
        kept += table[own * size + open[row + j]];
      }
      chosen[depth] = items[own];
      if (extend(depth + 1, kept)) return true;
    }
    return false;
  };
  const alone = [...items.keys()].filter((i) => table[i * size + i]);
  open.set(alone);
  return extend(0, alone.length) ? chosen : undefined;
}

/** The LEDs whose PAM has the greatest minimum distance, by bisection over the distances between pairs of LEDs. */
function bestLeds({ channel, gains, noise, bits, power }: Link): number[] {
  const live = liveLeds(gains);
  const count = 2 ** prefixBits(live.length, bits);
  const order = 2 ** bits / count;
  const points = gains.map((_, m) =>
    receivedPoints(
      channel,
      tabulate(order, (step) => ({ led: m + 1, intensity: pamIntensity(step, order, power) })),
    ),
  );
  const between = leastBetween(noise);
  const apart = points.map((own, a) => points.slice(0, a + 1).map((other) => between(own, other)));
  const thresholds = Float64Array.from(apart.flat()).filter(Number.isFinite).sort();
  let best = live.slice(0, count);
  for (let [low, high] = [0, thresholds.length]; high - low > 1; ) {
    const middle = (low + high) >> 1;
    const found = cliqueOf(live, count, (a, b) => apart[b][a] >= thresholds[middle] * TIE);
    if (found) [low, best] = [middle, found];
    else high = middle;
  }
  return best;
}

/** Conventional spatial modulation, on the best power of two of the LEDs. */
export const sm: SchemeRule = {
  crest(leds: number, bits: number): number {
    const order = 2 ** (bits - prefixBits(leds, bits));
    return pamIntensity(order - 1, order, 1);
  },
  map(link: Link): Mapping {
    const orders = rankedOrders(link, bestLeds(link));
    const { length } = liveLeds(link.gains);
    const searched = length > EXACT_LEDS && liveLeds(orders).length < length;
    return {
      orders,
      symbols: pamSymbols(link, orders),
      warnings: searched
        ? [`Past ${EXACT_LEDS} LEDs, the choice of LEDs is the best found, and may not be the best.`]
        : [],
    };
  },
};
