/** Signal-to-noise ratios of a point, from the calibrated levels and noise of a design. */

import { mean, sum } from '../../../base/numbers.js';
import { varianceAt } from '../../../link/noise.js';
import type { PhotodiodeSamples } from '../results.js';

export const SNR_DEFINITION =
  "Electrical SNR is E[r²]/E[σ²(r)]: the mean square of the symbols' received levels r above darkness, over the mean variance of their noise, both as calibrated. Several photodiodes' ratios add.";

export const EBN0_DEFINITION = `Eb/N0 is SNR/(2K) for K bits a symbol, with N0 = 2σ² and pilots not counted. ${SNR_DEFINITION}`;

/** E[r²] / E[v(r)] over equally likely symbols, added over the photodiodes. */
export function snrOf(photodiodes: Pick<PhotodiodeSamples, 'modelLevels' | 'noise'>[]): number {
  return sum(
    photodiodes.map(
      ({ modelLevels, noise }) =>
        mean(modelLevels.map((level) => level ** 2)) /
        mean(modelLevels.map((level) => varianceAt(noise, level))),
    ),
  );
}
