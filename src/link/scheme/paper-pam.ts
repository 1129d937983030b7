/** What the schemes with the paper's mapping share. */

import { liveLeds, mapLabels, pamIntensity, splitBits } from '../mapping.js';
import type { Link, Mapping, OneLit, SchemeRule } from './rule.js';

/** Each LED needs a symbol of its own. */
export function tooFewBits(leds: number, bits: number): string | undefined {
  if (2 ** bits >= leds) return undefined;
  return `K = ${bits} is too small for ${leds} LEDs. Use at least ${Math.ceil(Math.log2(leds))} bits.`;
}

/** The live LEDs, strongest first. */
export function byStrength({ gains }: Link): number[] {
  return liveLeds(gains).sort((a, b) => gains[b] - gains[a]);
}

/** The PAM order of each LED, when the first of `ranked` take the higher order and unlisted ones take none. */
export function rankedOrders({ gains, bits }: Pick<Link, 'gains' | 'bits'>, ranked: number[]): number[] {
  const { highCount, highOrder } = splitBits(ranked.length, bits);
  const orders = gains.map(() => 0);
  ranked.forEach((led, rank) => {
    orders[led] = rank < highCount ? highOrder : highOrder / 2;
  });
  return orders;
}

export function pamSymbols({ bits, power, peak }: Link, orders: number[]): OneLit[] {
  return mapLabels(orders, bits).map(({ led, step }, label) => {
    const intensity = Math.min(pamIntensity(step, orders[led], power), peak);
    return { label, led: led + 1, intensity, weight: 1 };
  });
}

/** The scheme of plain PAM on the orders that a function chooses. */
export function pamScheme(ordersOf: (link: Link) => number[]): SchemeRule {
  return {
    refusal: tooFewBits,
    crest(leds: number, bits: number): number {
      const { highOrder } = splitBits(leds, bits);
      return pamIntensity(highOrder - 1, highOrder, 1);
    },
    map(link: Link): Mapping {
      const orders = ordersOf(link);
      return { orders, symbols: pamSymbols(link, orders) };
    },
  };
}
