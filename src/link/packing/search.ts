import { sum } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { greedyPacking, lowestFree } from './greedy.js';
import { polished } from './polish.js';
import { fitted, type Packing, pointsOf, type Rays, type Spot } from './rays.js';

/** The pairs that a search may measure, for each bit of each label, and in all. */
const WORK_PER_BIT = 9e4;
const MAX_WORK = 1.5e8;
/** A search ends early after this many trials, for each symbol, that bring no gain. */
const PATIENCE = 15;
/** The shares of the work after which greedy packings end, and then the polishing of the best of them. */
const [GREEDY_SHARE, STARTS_SHARE] = [0.15, 0.4];
const STARTS = 24;
/** How many times the whole allowance one last polish may take. */
const OVERRUN = 3;
const GAIN = 1 + 2e-4;

interface Search {
  rays: Rays;
  count: number;
  /** The most symbols that each LED may take. */
  quotas: readonly number[];
  /** Whether the quotas leave a choice of LEDs. */
  free: boolean;
  random: Random;
}

/** From 4, at which points pass each other freely, to 32, at which they keep their places. */
const firstSharpness = (random: Random): number => 4 * 2 ** random.below(4);

/** The price of a spot in one greedy packing. `disorder` 0 gives the plain rule, and more gives variety. */
function pricing({ rays, free, random }: Search, disorder: number): (spot: Spot) => number {
  const { gains, costs, peak } = rays;
  const shake = (): number => 1 + disorder * (random.uniform() - 0.5);
  const biases = gains.map(shake);
  if (free) {
    // Of LEDs that ask the same, as all do for darkness, the strongest goes first. Those at their peak go last.
    return ({ led, intensity }: Spot): number =>
      intensity > peak
        ? 1e6 * intensity
        : costs[led] * (intensity * biases[led] * shake() ** 0.3 - 1) - 1e-9 * gains[led];
  }
  // Every LED must place its symbols, and a low place saves a weak LED most.
  const lean = 1.05 + 3 * disorder * random.uniform();
  const factors = gains.map((gain, led) => gain ** (lean - 1) * biases[led]);
  return ({ led, intensity }: Spot): number =>
    (intensity * gains[led] + 1e-200) * factors[led] * shake() ** 0.3;
}

/** The best few of many greedy packings, best first. Each aims near the best distance so far. */
function greedyStarts(search: Search, guess: number, going: () => boolean): Packing[] {
  const { rays, count, quotas, random } = search;
  let found: Packing[] = [];
  for (let trial = 0, apart = guess; trial < 4 || (going() && trial < PATIENCE * count); trial++) {
    const disorder = trial < 4 ? 0 : random.uniform() ** 2;
    const aim = apart * (1 + disorder * (random.uniform() - 0.3) * 0.3);
    const next = fitted(rays, greedyPacking(rays, count, quotas, aim, pricing(search, disorder)));
    if (found.some(({ distance }) => Math.abs(distance - next.distance) <= 1e-5 * distance)) continue;
    found = [...found, next].sort((a, b) => b.distance - a.distance).slice(0, STARTS);
    apart = found[0].distance || guess;
  }
  return found;
}

/** The packing with one symbol put elsewhere, or with two near neighbours in each other's places. */
function shaken({ rays, count, quotas, free, random }: Search, { spots, distance }: Packing): Spot[] {
  const { gains, metric, peak } = rays;
  const pick = <T>(items: T[]): T => items[random.below(items.length)];
  const level = ({ led, intensity }: Spot): number => gains[led] * intensity;
  const at = (led: number, wanted: number): Spot => ({ led, intensity: Math.min(peak, wanted / gains[led]) });
  const i = random.below(count);
  const points = pointsOf(rays, spots);
  const kind = random.below(free ? 4 : 3);
  const others = spots.flatMap(({ led }, j) => (led === spots[i].led ? [] : [j]));
  if (kind <= 1 && others.length > 0) {
    const apart = spots.map((_, j) => metric.squared(points, i, j));
    const j = pick(others.sort((a, b) => apart[a] - apart[b]).slice(0, 3));
    return spots.with(i, at(spots[i].led, level(spots[j]))).with(j, at(spots[j].led, level(spots[i])));
  }
  const led = free ? pick(quotas.flatMap((quota, m) => (quota > 0 ? [m] : []))) : spots[i].led;
  if (kind === 3) return spots.with(i, at(led, level(spots[i]) + 0.01 * distance));
  const rest = spots.toSpliced(i, 1);
  const from = { led, intensity: random.below(2) * random.uniform() * at(led, level(pick(spots))).intensity };
  const gap = distance * (0.4 + 0.6 * random.uniform());
  const intensity = lowestFree(rays, pointsOf(rays, [...rest, from]), count - 1, from, gap);
  return [...rest, { led, intensity: Math.min(peak, intensity) }];
}

/**
 * The packing of `count` symbols with the greatest minimum distance that a seeded search finds, and never
 * a worse one than the best of `given`. Algorithm 2 polishes those and the best greedy packings, and then
 * the best so far, again and again, with a symbol or two moved.
 */
export function bestPacking(rays: Rays, count: number, quotas: readonly number[], given: Spot[][]): Packing {
  const search = { rays, count, quotas, free: sum(quotas) > count, random: new Random(1) };
  const { random } = search;
  const { size, correlated, grows } = rays.metric.covariance;
  const pairCost = Math.max(1, size / 4) * (correlated ? (grows ? 6 : 2) : 1);
  const allowed = Math.min(MAX_WORK, WORK_PER_BIT * count * Math.log2(count)) / pairCost;
  const before = rays.work;
  rays.mostWork = before + (OVERRUN * MAX_WORK) / pairCost;
  const within = (share: number): boolean => rays.work - before < share * allowed;

  const starts = given.map((spots) => fitted(rays, spots));
  const guess = Math.max(...starts.map(({ distance }) => distance)) || 1 / count;
  starts.push(...greedyStarts(search, guess, () => within(GREEDY_SHARE)));
  starts.sort((a, b) => b.distance - a.distance);
  let best = polished(rays, starts[0], 64);
  for (const start of starts) {
    if (!within(STARTS_SHARE)) break;
    const next = polished(rays, start, firstSharpness(random), best.distance * GAIN);
    if (next.distance > best.distance) best = next;
  }
  for (let idle = 0; idle < PATIENCE * count && within(1); idle++) {
    let spots = shaken(search, best);
    while (random.below(3) === 0) spots = shaken(search, { ...best, spots });
    const next = polished(rays, fitted(rays, spots), firstSharpness(random), best.distance * GAIN);
    if (next.distance > best.distance * GAIN) idle = 0;
    if (next.distance > best.distance) best = next;
  }
  return best;
}
