/** Signal-to-noise ratios of a point, from the calibrated levels and noise of its latest design. */
import { mean, sum } from '../../../base/numbers.js';
import { toDb } from '../../../base/power.js';
import { varianceAt } from '../../../link/noise.js';
import type { PointResult } from '../results.js';

type Point = { samples: Pick<PointResult['samples'], 'modelLevels' | 'noise' | 'photodiodes'> };

export const SNR_DEFINITION =
  "Electrical SNR is E[r²]/E[σ²(r)]: the mean square of the symbols' received levels r above darkness, over the mean variance of their noise, both as calibrated. Several photodiodes' ratios add.";

export const EBN0_DEFINITION = `Eb/N0 is SNR/(2K) for K bits a symbol, with N0 = 2σ² and pilots not counted. ${SNR_DEFINITION}`;

/** 10·log10(E[r²] / E[v(r)]), over equally likely symbols. */
export function snrDb({ samples }: Point): number {
  const ratios = (samples.photodiodes ?? [samples]).map(
    ({ modelLevels, noise }) =>
      mean(modelLevels.map((level) => level ** 2)) /
      mean(modelLevels.map((level) => varianceAt(noise, level))),
  );
  return toDb(sum(ratios));
}

/** A real sample's noise has the variance N0/2, so on-off keying has the textbook's BER of Q(√(Eb/N0)). */
export function ebN0Db(point: Point): number {
  return snrDb(point) - toDb(2 * Math.log2(point.samples.modelLevels.length));
}
