import { listed } from '../base/numbers.js';
import { intensityOf } from './channel.js';
import type { Design } from './design.js';
import { liveLeds } from './mapping.js';

const isSame = (a: Design, b: Design): boolean =>
  a.symbols.every((symbol, label) =>
    a.gains.every((_, m) => intensityOf(symbol, m) === intensityOf(b.symbols[label], m)),
  );

function reasonFor(schemes: string[], { gains }: Design): string {
  if (!schemes.includes('fixed') || !schemes.includes('cabm')) return '';
  const leds = liveLeds(gains).length;
  return Number.isInteger(Math.log2(leds))
    ? ` Where the number of LEDs is a power of two, as ${leds} is, all take the same PAM order and cabm has nothing to choose.`
    : ' The LEDs happen to be numbered in the order that cabm would choose.';
}

/** A warning for each set of schemes that send the very same light at every power that they share. */
export function sameDesignWarnings(designs: Design[]): string[] {
  const curves: Design[][][] = [];
  for (const scheme of new Set(designs.map((design) => design.scheme))) {
    const curve = designs.filter((design) => design.scheme === scheme);
    const twin = curves.find(([first]) => {
      const pairs = curve.flatMap((a) => first.flatMap((b) => (a.power === b.power ? [[a, b]] : [])));
      return pairs.length > 0 && pairs.every(([a, b]) => isSame(a, b));
    });
    if (twin) twin.push(curve);
    else curves.push([curve]);
  }
  return curves
    .filter((group) => group.length > 1)
    .map((group) => {
      const schemes = group.map(([{ scheme }]) => scheme);
      const names = listed(schemes);
      return `${names} are the same design here, so their results differ only by chance.${reasonFor(schemes, group[0][0])}`;
    });
}
