/** Checks the model itself: what it leaves should be white, Gaussian, and independent of the symbols and of time. */

import { dot, sum } from '../../../base/numbers.js';
import { centreGroups } from '../../../dsp/moments.js';
import { affine, clamped, products, standardised } from '../../../dsp/vectors.js';
import type { Misfit } from '../../model/calibration.js';
import { outliers, pairs, spread } from './by-symbol.js';
import { shape } from './distribution.js';
import type { Checked } from './misfit.js';
import { bursts, colour, echo, fading } from './over-time.js';

const TESTS = [echo, pairs, colour, fading, bursts, spread, outliers, shape];
const FEWEST_SLOTS = 256;
const MOST_DEVIATIONS = 5;
const LAW_ROUNDS = { least: 2, most: 8 };

export interface Leftovers extends Omit<Checked, 'z' | 'count'> {
  /** In counts. */
  left: Float64Array;
  /** Slots of one cell had the same LED and drive. */
  cells: Int32Array;
  cellCount: number;
}

/** Each slot's variance by the best law of the form σ²(1 + ς²r). */
function noiseLaw(values: Float64Array, usable: Float64Array, light: Float64Array): Float64Array {
  let [dark, growth] = [dot(values, values) / sum(usable), 0];
  for (let round = 0, before = 0; round < LAW_ROUNDS.most; round++) {
    // Outliers make the first variance too large, and each round draws them in further.
    if (round >= LAW_ROUNDS.least && dark > 0.95 * before) break;
    before = dark;
    let [weights, xs, ys, xxs, xys] = [0, 0, 0, 0, 0];
    for (let i = 0; i < values.length; i++) {
      if (!usable[i]) continue;
      const x = Math.max(0, light[i]);
      const variance = dark + growth * x;
      const weight = 1 / (variance * variance);
      const y = Math.min(values[i] * values[i], MOST_DEVIATIONS ** 2 * variance);
      weights += weight;
      xs += weight * x;
      ys += weight * y;
      xxs += weight * x * x;
      xys += weight * x * y;
    }
    growth = Math.max(0, (weights * xys - xs * ys) / (weights * xxs - xs * xs) || 0);
    dark = Math.max(dark / 30, (ys - growth * xs) / weights);
  }
  return affine(clamped(light, 0, Infinity), growth, dark);
}

/** The tests that fail, gravest first. */
export function misfitsOf({ left, cells, cellCount, ...slots }: Leftovers): Misfit[] {
  const { usable, light } = slots;
  const count = sum(usable);
  if (count < FEWEST_SLOTS) return [];
  const variances = noiseLaw(products(left, usable), usable, light);
  const z = clamped(standardised(left, variances, usable), -MOST_DEVIATIONS, MOST_DEVIATIONS);
  centreGroups(z, cells, cellCount, usable);
  const found = TESTS.flatMap((test) => test({ ...slots, z, count }) ?? []).sort((a, b) => b.size - a.size);
  // Where residuals are alike, so are their squares.
  const coloured = found.find(({ test }) => test === 'colour');
  const alike = sum(coloured?.chart.points.map(([, correlation]) => correlation ** 2) ?? []);
  return found.filter(({ test, size }) => test !== 'bursts' || size > alike);
}

/** The evidence of the gravest misfits, as a sentence. */
export function misfitText(misfits: Misfit[]): string {
  return `The residuals are not plain noise: ${misfits
    .slice(0, 3)
    .map(({ evidence }) => evidence)
    .join('; ')}.`;
}

export const MISFIT_REMEDY =
  'No simulated BER can be trusted until it is found. See the chart "unexplained", and change one thing at a time: cover the photodiode, switch off what is near, lengthen the slot.';
