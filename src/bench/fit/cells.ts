/** The cells of a sweep: darkness, and each LED at each drive. */

import { mean } from '../../base/numbers.js';
import { groupMeans, moments } from '../../dsp/moments.js';
import { isCensored } from '../model/adc.js';
import type { SweepFit } from './sweep-fit.js';

export interface Cell {
  /** How many samples its level rests on, less what the baseline's own doubt takes from them. */
  count: number;
  /** Counts above darkness, once settled, at the end of the sweep. */
  level: number;
  /** The light that its samples really held, on average: unsettled, and with what earlier slots left. */
  present: number;
  /** The mean square of the noise's core about the cell's mean, and how many samples are in it. */
  meanSquare: number;
  noiseCount: number;
  /** The shares of samples at the ADC's floor and at its ceiling. */
  floored: number;
  ceiled: number;
  /** The share at either, or at a wide code. */
  censored: number;
}

/** A cell with more than this share of clipped samples says too little about its level. */
export const MOSTLY_CLIPPED = 0.6;

/** By cell, the shares of samples at each end of the ADC's range. An outlier that lands there is not clipping. */
export function clippedShares({
  slots,
  adc,
  outliers,
  levels,
}: SweepFit): Record<'floored' | 'ceiled' | 'censored', Float64Array> {
  const [counts, floored, ceiled, censored] = [0, 1, 2, 3].map(() => new Float64Array(levels.length));
  const { samples, cells } = slots;
  for (let i = 0; i < samples.length; i++) {
    if (outliers[i]) continue;
    counts[cells[i]]++;
    if (samples[i] <= adc.min) floored[cells[i]]++;
    if (samples[i] >= adc.max) ceiled[cells[i]]++;
    if (isCensored(samples[i], adc)) censored[cells[i]]++;
  }
  const share = (count: number, cell: number): number => count / (counts[cell] || 1);
  return { floored: floored.map(share), ceiled: ceiled.map(share), censored: censored.map(share) };
}

/** Darkness, and the others by LED and then by code. */
export function cellsOf(fit: SweepFit): { dark: Cell; lit: Cell[][] } {
  const { levels, left, hidden, outliers, ignored, unsure, core, pinned, whitening, adc } = fit;
  const { cells, codes, times } = fit.slots;
  const { floored, ceiled, censored } = clippedShares(fit);
  const present = groupMeans(fit.presentLight(), cells, levels.length);
  const [counts, noiseCounts, squares] = [0, 1, 2].map(() => new Float64Array(levels.length));
  for (let i = 0; i < cells.length; i++) {
    if (!outliers[i] && (pinned[cells[i]] || !ignored[i]))
      counts[cells[i]] += whitening && !ignored[i] ? whitening.scales[i] ** 2 : 1;
    // Just after a gap, a residual says more about the baseline than about the noise.
    const clear =
      !unsure[i] && (pinned[cells[i]] || (!ignored[i] && !(whitening && whitening.scales[i] < 0.5)));
    const weight = clear ? (core ? core[i] : 1 - outliers[i]) : 0;
    noiseCounts[cells[i]] += weight;
    squares[cells[i]] += weight * (left[i] * left[i] + hidden[i]);
  }
  const halfSeconds = (times[times.length - 1] - times[0]) / 2;
  const cell = (index: number, scale: number): Cell => ({
    // A level within a wide code is not known, and is left to the curve.
    count: index > 0 && censored[index] - floored[index] - ceiled[index] > MOSTLY_CLIPPED ? 0 : counts[index],
    level: Math.min(levels[index], pinned[index] ? adc.max - fit.offset : Infinity) * scale,
    present: present.means[index],
    meanSquare: squares[index] / (noiseCounts[index] || 1),
    noiseCount: noiseCounts[index],
    floored: floored[index],
    ceiled: ceiled[index],
    censored: censored[index],
  });
  return {
    dark: cell(0, 1),
    lit: fit.fitted.driftPerSecond.map((rate, m) =>
      codes.map((_, k) => cell(1 + m * codes.length + k, 1 + rate * halfSeconds)),
    ),
  };
}

/** The standard error of the share that any one earlier slot leaves in a sample. */
export function leakError({ traffic: { light }, variances }: SweepFit): number {
  return Math.min(1, Math.sqrt(mean(variances) / moments(light).scatter));
}
