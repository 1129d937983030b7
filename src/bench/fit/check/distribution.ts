/** Tests of the residuals' distribution, and of the ADC's readings. */

import { dot, percent, sum, tabulate } from '../../../base/numbers.js';
import { gaussianTail } from '../../../base/special.js';
import { centre } from '../../../dsp/moments.js';
import { products } from '../../../dsp/vectors.js';
import type { Adc } from '../../model/adc.js';
import type { Misfit } from '../../model/calibration.js';
import { brief, type Checked } from './misfit.js';

// Tails heavier than a Gaussian's are fitted as impulses, so only the core is judged.
const CORE = 4;
const LEAST = { skew: 0.25, flatness: 0.3, errors: 6 };
const BIN = 0.25;
// A reading should have come up if those about it did this often.
const CODES = { around: 8, usual: 20, share: 0.1, charted: 96 };

export function shape({ z, usable }: Checked): Misfit | undefined {
  const all = new Float64Array(z.length);
  let length = 0;
  for (let i = 0; i < z.length; i++) if (usable[i] > 0 && Math.abs(z[i]) < CORE) all[length++] = z[i];
  const core = all.subarray(0, length);
  const second = centre(core) / length;
  const squares = products(core, core);
  const skew = dot(squares, core) / length / second ** 1.5;
  const flatness = 3 - dot(squares, squares) / length / second ** 2;
  const lopsided = Math.abs(skew) > Math.max(LEAST.skew, LEAST.errors * Math.sqrt(6 / length));
  if (!lopsided && !(flatness > Math.max(LEAST.flatness, LEAST.errors * Math.sqrt(24 / length))))
    return undefined;
  const counts = new Float64Array((2 * CORE) / BIN);
  for (const value of core) counts[Math.floor((value / Math.sqrt(second) + CORE) / BIN)]++;
  const points = tabulate(counts.length, (k): [number, number] => {
    const edge = k * BIN - CORE;
    return [edge + BIN / 2, brief(counts[k] / length - gaussianTail(edge) + gaussianTail(edge + BIN))];
  });
  return {
    test: 'shape',
    evidence: lopsided
      ? `they are lopsided, with a skewness of ${skew.toFixed(2)}`
      : `they are flatter than a Gaussian, with a kurtosis of ${(3 - flatness).toFixed(2)} in place of 3`,
    size: Math.min(1, Math.max(Math.abs(skew), flatness) / 3),
    doubts: ['impulses'],
    chart: {
      x: 'Residual (σ)',
      y: "Share of samples, less a Gaussian's",
      points,
      expected: 0,
      chance: brief(Math.sqrt(0.9 / length)),
    },
  };
}

/** Readings that never come, as from a stuck bit. The noise must span a step or two. */
export function missingCodes(samples: Uint16Array, { min, max, step }: Adc): Misfit | undefined {
  const counts = new Float64Array(Math.floor((max - min) / step) + 1);
  for (let i = 0; i < samples.length; i++)
    if (samples[i] > min && samples[i] < max) counts[Math.round((samples[i] - min) / step)]++;
  const side = (from: number): number =>
    sum(counts.subarray(Math.max(0, from), from + CODES.around)) / CODES.around;
  const due = [...counts.keys()].filter((k) => Math.min(side(k - CODES.around), side(k + 1)) > CODES.usual);
  const missing = due.filter((k) => counts[k] === 0);
  const share = missing.length / due.length;
  if (!(share > CODES.share && missing.length >= CODES.around)) return undefined;
  const points = [...counts.subarray(missing[0], missing[0] + CODES.charted)].map(
    (count, k): [number, number] => [min + step * (missing[0] + k), count],
  );
  return {
    test: 'codes',
    evidence: `the ADC never gives ${percent(share)} of the readings in its range, as with a stuck bit`,
    size: share,
    doubts: ['impulses', 'nonlinearity'],
    chart: { x: 'Reading (counts)', y: 'Samples', points, expected: 0, chance: 0 },
  };
}
