import { tabulate } from '../base/numbers.js';
import { receivedPoints } from './channel.js';
import { solveCounted } from './counted-sat.js';
import { distance, minDistance } from './distance.js';
import { liveLeds, pamIntensity, splitBits } from './mapping.js';
import type { ReceiverNoise } from './noise.js';
import { leastBerChoice } from './order-ties.js';
import { Metric } from './points/metric.js';
import { rankedOrders } from './scheme/paper-pam.js';
import type { Link } from './scheme/rule.js';

/** Distances this close are a tie, so that rounding does not change the choice from power to power. */
export const TIE = 1 - 1e-10;

/** The least distance between a level of one rising list and a level of another. */
function crossDistance(first: Float64Array, second: Float64Array, varsigma: number): number {
  let least = Infinity;
  for (let i = 0, j = 0; i < first.length && j < second.length; ) {
    const gap =
      first[i] < second[j]
        ? distance(first[i++], second[j], varsigma)
        : distance(second[j++], first[i], varsigma);
    least = Math.min(least, gap);
  }
  return least;
}

/** The least distance from a point of one list to a point of another, or to another of the same list. */
export function leastBetween(noise: ReceiverNoise): (first: Float64Array, second: Float64Array) => number {
  if (noise.photodiodes.length === 1) {
    const [{ varsigma }] = noise.photodiodes;
    return (first: Float64Array, second: Float64Array): number =>
      first === second ? minDistance(first, varsigma) : crossDistance(first, second, varsigma);
  }
  const metric = Metric.of(noise);
  return (first: Float64Array, second: Float64Array): number => {
    const points = Float64Array.of(...first, ...second);
    const split = first.length / metric.size;
    let least = Infinity;
    for (let i = 0; i < split; i++) {
      for (let j = split + (first === second ? i + 1 : 0); j < points.length / metric.size; j++) {
        least = Math.min(least, metric.distance(points, i, j));
      }
    }
    return least;
  };
}

/**
 * Which LEDs take the higher order; none may be dark. The minimum distance runs over pairs of (LED, order)
 * choices, so "can it be at least t?" is 2-SAT with a count, and t is bisected over the pairs' distances.
 */
function adaptiveChoice(link: Link): boolean[] {
  const { channel, gains, noise, bits, power } = link;
  const { highCount, highOrder } = splitBits(gains.length, bits);
  let best = gains.map((_, led) => led < highCount);
  if (highCount === gains.length) return best;

  const choices = gains.flatMap((_, led) =>
    [highOrder / 2, highOrder].map((order) =>
      receivedPoints(
        channel,
        tabulate(order, (step) => ({ led: led + 1, intensity: pamIntensity(step, order, power) })),
      ),
    ),
  );
  const size = choices.length;
  const between = leastBetween(noise);
  const apart = new Float64Array(size * size).fill(Infinity);
  choices.forEach((points, a) => {
    apart[a * size + a] = between(points, points);
    for (let b = (a | 1) + 1; b < size; b++)
      apart[a * size + b] = apart[b * size + a] = between(points, choices[b]);
  });

  const thresholds = apart.filter(Number.isFinite).sort();
  const closerThan =
    (least: number) =>
    (a: number, b: number): boolean =>
      apart[a * size + b] < least * TIE;
  let low = 0;
  for (let high = thresholds.length; high - low > 1; ) {
    const middle = (low + high) >> 1;
    const found = solveCounted(gains.length, highCount, closerThan(thresholds[middle]));
    if (found) [low, best] = [middle, found];
    else high = middle;
  }
  return channel.length === 1
    ? best
    : leastBerChoice(link, best, thresholds[low], closerThan(thresholds[low]));
}

/**
 * Algorithm 1: the PAM orders with the greatest minimum distance. With one photodiode a tie goes to the
 * choice with the higher order on the earliest LEDs. With more, ties are common, and go to the least BER.
 */
export function adaptiveOrders(link: Link): number[] {
  const live = liveLeds(link.gains);
  const ofLive = (values: readonly number[]): number[] => live.map((led) => values[led]);
  const high = adaptiveChoice({ ...link, channel: link.channel.map(ofLive), gains: ofLive(link.gains) });
  return rankedOrders(link, [...live.filter((_, i) => high[i]), ...live.filter((_, i) => !high[i])]);
}
