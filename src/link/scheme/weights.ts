/** What the schemes that weight their symbols share. */
import { tabulate } from '../../base/numbers.js';
import { type Allowance, allowance, spending } from '../budget.js';
import { receivedPoints } from '../channel.js';
import { mapLabels, pamIntensity } from '../mapping.js';
import { chooseLabels } from '../packing/labels.js';
import { type Spot, spentShare } from '../packing/rays.js';
import { pamSymbols } from './paper-pam.js';
import type { DesignSymbol, Link, Mapping } from './rule.js';

/**
 * For one photodiode, where the symbols are rungs of one ladder.
 * @param labelOf Gives the label of a rung, from its rank and the label that it has under plain PAM.
 */
export function rungMapping(
  link: Link,
  orders: number[],
  solve: (allowed: Allowance, varsigma: number) => Float64Array,
  labelOf: (rank: number, plain: number) => number,
): Mapping {
  const { gains, power, noise, budget, peak } = link;
  // A low level costs a weak LED least, so the weakest come first. Lower orders lead among equals, which
  // keeps each LED's rungs aligned on a prefix of the Gray code.
  const rungs = pamSymbols({ ...link, peak: Infinity }, orders).sort(
    ({ led: a, intensity: x }, { led: b, intensity: y }) =>
      gains[a - 1] - gains[b - 1] || orders[a - 1] - orders[b - 1] || a - b || x - y,
  );
  const rungGains = Float64Array.from(rungs, ({ led }) => gains[led - 1]);
  const allowed = allowance(rungGains, power, budget, peak);
  const levels = solve(allowed, noise.photodiodes[0].varsigma);
  const symbols = new Array<DesignSymbol>(rungs.length);
  rungs.forEach((rung, n) => {
    const label = labelOf(n, rung.label);
    const intensity = Math.min(levels[n] / rungGains[n], peak);
    symbols[label] = { label, led: rung.led, intensity, weight: intensity / rung.intensity };
  });
  return { orders, symbols, spent: spending(allowed, levels) / allowed.total };
}

/** For several photodiodes: a packing, with the paper's labels or with those chosen for the BER. */
export function packingMapping(link: Link, spots: Spot[], labels: 'paper' | 'chosen'): Mapping {
  const { channel, gains, noise, bits, power, budget, peak } = link;
  const own = gains.map((_, m) =>
    spots.filter(({ led }) => led === m).sort((a, b) => a.intensity - b.intensity),
  );
  const orders = own.map(({ length }) => length);
  const places =
    labels === 'paper'
      ? mapLabels(orders, bits)
      : orders.flatMap((order, led) => tabulate(order, (step) => ({ led, step })));
  let symbols = places.map(({ led, step }, label) => {
    const intensity = Math.min(own[led][step].intensity * power, peak);
    return { label, led: led + 1, intensity, weight: intensity / pamIntensity(step, orders[led], power) };
  });
  if (labels === 'chosen') {
    const levels = symbols.map(({ led, intensity }) => gains[led - 1] * intensity);
    const byLed = tabulate(symbols.length, (i) => i);
    const byLevel = byLed.toSorted((a, b) => levels[a] - levels[b]);
    const chosen = chooseLabels(receivedPoints(channel, symbols), noise, [byLed, byLevel]);
    symbols = symbols.map((symbol, i) => ({ ...symbol, label: chosen[i] })).sort((a, b) => a.label - b.label);
  }
  const costs = gains.map((gain) => (budget === 'transmit' ? 1 : gain));
  return { orders, symbols, spent: spentShare({ costs }, spots) };
}
