import { clamp, tabulate } from '../base/numbers.js';
import { gaussianTail } from '../base/special.js';
import { receivedPoints } from './channel.js';
import { bitCount, gray, mapLabels, pamIntensity, splitBits } from './mapping.js';
import { sampledErrorRates } from './points/error-rate.js';
import { leastVariance, Metric } from './points/metric.js';
import { pamSymbols } from './scheme/paper-pam.js';
import type { Link } from './scheme/rule.js';

/** Whether each LED takes the higher order. */
type Choice = boolean[];
/** Whether two orders, each 2·LED for the lower and 2·LED + 1 for the higher, come too close. */
type Clash = (a: number, b: number) => boolean;

/** Enough to meet every choice of up to 16 LEDs. */
const MAX_NODES = 30_000;
/** Above this BER the union bound is loose, and sampling decides among the choices that it ranks first. */
const LOOSE_BOUND = 1e-4;
/** Past this many deviations every tail is zero, so the choices are compared as if the noise were greater. */
const GREATEST_MARGIN = 30;

/**
 * The union bound on a choice's BER. A label is a (p + 1)-bit prefix and the rest of a Gray code. The
 * symbols of one prefix form a block: an LED has one at its lower order, and two at its higher. A choice
 * changes only the blocks' prefixes, so the sums over pairs of blocks are made once.
 */
function unionBound(link: Link, distance: number): (choice: Choice) => number {
  const { channel, gains, noise, bits, power } = link;
  const { prefixBits, highOrder } = splitBits(gains.length, bits);
  const [size, blocks] = [highOrder / 2, 3 * gains.length];
  const symbols = gains.flatMap((_, led) =>
    [size, highOrder].flatMap((order) =>
      tabulate(order, (step) => ({
        led: led + 1,
        intensity: pamIntensity(step, order, power),
        rest: gray(step) % size,
      })),
    ),
  );
  const points = receivedPoints(channel, symbols);
  const metric = Metric.of(noise);
  const unit = Math.max(2 * Math.sqrt(leastVariance(noise)), distance / GREATEST_MARGIN);
  const farthest = distance ** 2 + 40 * unit ** 2;
  const chances = new Float64Array(blocks * blocks);
  const restErrors = new Float64Array(blocks * blocks);
  for (let i = 1; i < symbols.length; i++) {
    for (let j = 0; j < i; j++) {
      const squared = metric.squared(points, i, j);
      if (squared > farthest) continue;
      const chance = gaussianTail(Math.sqrt(squared) / unit);
      const pair = Math.floor(i / size) * blocks + Math.floor(j / size);
      chances[pair] += chance;
      restErrors[pair] += chance * bitCount(symbols[i].rest ^ symbols[j].rest);
    }
  }
  return (choice: Choice): number => {
    const orders = choice.map((high) => (high ? 2 : 1));
    const used = mapLabels(orders, prefixBits + 1).map(({ led, step }) => 3 * led + orders[led] - 1 + step);
    let errors = 0;
    for (let a = 0; a < used.length; a++) {
      for (let b = 0; b <= a; b++) {
        const pair = Math.max(used[a], used[b]) * blocks + Math.min(used[a], used[b]);
        errors += chances[pair] * bitCount(a ^ b) + restErrors[pair];
      }
    }
    return (2 * errors) / (bits * 2 ** bits);
  };
}

/** Whether an LED's order clashes with none in the choice, its own included. */
function fits(choice: Choice, led: number, clash: Clash): boolean {
  return choice.every((high, other) => !clash(2 * led + Number(choice[led]), 2 * other + Number(high)));
}

/** The choices without a clash, earliest LEDs first, as far as a bounded search gets. */
function tiedChoices(leds: number, highCount: number, clash: Clash): Choice[] {
  const found: Choice[] = [];
  let nodes = 0;
  const extend = (choice: Choice, left: number): void => {
    if (left < 0 || left > leds - choice.length || nodes++ > MAX_NODES) return;
    if (choice.length > 0 && !fits(choice, choice.length - 1, clash)) return;
    if (choice.length === leds) found.push(choice);
    else for (const high of [true, false]) extend([...choice, high], left - Number(high));
  };
  extend([], highCount);
  return found;
}

/** The choices without a clash in which two LEDs have exchanged orders. */
function exchanges(choice: Choice, clash: Clash): Choice[] {
  return choice.flatMap((high, down) =>
    choice.flatMap((other, up) => {
      if (!high || other) return [];
      const next = choice.with(down, false).with(up, true);
      return fits(next, down, clash) && fits(next, up, clash) ? [next] : [];
    }),
  );
}

/** Of the choices that tie with `first` at the greatest minimum distance, the one with the least BER. */
export function leastBerChoice(link: Link, first: Choice, distance: number, clash: Clash): Choice {
  const { highCount, highOrder } = splitBits(first.length, link.bits);
  const boundOf = unionBound(link, distance);
  const bounds = new Map<string, { choice: Choice; bound: number }>();
  let best = { choice: first, bound: Infinity };
  for (let fresh = [first, ...tiedChoices(first.length, highCount, clash)]; fresh.length > 0; ) {
    const before = best;
    for (const choice of fresh) {
      const rated = { choice, bound: boundOf(choice) };
      bounds.set(choice.map(Number).join(''), rated);
      if (rated.bound < best.bound * (1 - 1e-9)) best = rated;
    }
    fresh = best === before ? [] : exchanges(best.choice, clash);
  }
  if (bounds.size === 1 || best.bound < LOOSE_BOUND) return best.choice;

  const finalists = [...bounds.values()]
    .sort((a, b) => a.bound - b.bound)
    .slice(0, clamp(2 ** (8 - link.bits), 2, 16));
  const rates = finalists.map(({ choice }) => {
    const symbols = pamSymbols(
      link,
      choice.map((high) => (high ? highOrder : highOrder / 2)),
    );
    return sampledErrorRates(receivedPoints(link.channel, symbols), link.noise, { precision: 0.007 }).ber;
  });
  return finalists[rates.indexOf(Math.min(...rates))].choice;
}
