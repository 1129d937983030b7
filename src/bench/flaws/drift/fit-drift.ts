import { tabulate } from '../../../base/numbers.js';
import { middle, type Signal } from '../../signal/harmonics.js';
import { CLEAR_ERRORS, groupMeans } from '../../signal/moments.js';

/** A steady relative change in each LED's light, about the middle of the sweep. `lit` numbers LEDs from 1. */
export function fitDrift(
  { times, values: left }: Signal,
  light: Float64Array,
  lit: Int32Array,
  leds: number,
): { part: Float64Array; perSecond: number[] } {
  const halfway = middle({ times, values: left });
  const ramp = light.map((level, i) => level * (times[i] - halfway));
  const meanProduct = (a: Float64Array, b: Float64Array): ReturnType<typeof groupMeans> =>
    groupMeans(
      a.map((value, i) => value * b[i]),
      lit,
      leds + 1,
    );
  const { counts, means: cross } = meanProduct(ramp, left);
  const spread = meanProduct(ramp, ramp).means;
  const noise = meanProduct(left, left).means;
  const perSecond = tabulate(leds, (m) => {
    const chiSquare = (counts[m + 1] * cross[m + 1] ** 2) / (spread[m + 1] * noise[m + 1]);
    return chiSquare > CLEAR_ERRORS ** 2 ? cross[m + 1] / spread[m + 1] : 0;
  });
  return { part: ramp.map((value, i) => (lit[i] ? value * perSecond[lit[i] - 1] : 0)), perSecond };
}
