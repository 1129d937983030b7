/** Precursor ISI: a sample holds light of the slots after it. No decision can remove that, so an FFE must. */

import { sum, tabulate } from '../../../base/numbers.js';
import { designEqualisers, shortestOf, type Training } from '../../../dsp/ffe.js';
import { groupMeans } from '../../../dsp/moments.js';
import { CERTAIN_SIGMAS } from '../../../dsp/significance.js';
import { following } from '../../fit/following.js';
import { worthDecisions } from '../../fit/memory-model.js';
import type { SweepFit } from '../../fit/sweep-fit.js';
import type { Conditioning } from '../../model/front-end.js';

const SPANS = [0, 1, 2, 3, 5, 8, 12].map((after) => ({ before: 0, after, feedback: 12 }));
const FEWEST_SLOTS = 512;
// The FFE is used if it raises the signal-to-noise ratio by this factor.
const LEAST_GAIN = 1.03;
const LEAST_TAP = 1e-3;

/** The samples and their light, if there is any sign of a precursor. */
function trainingOf(fit: SweepFit): Training | undefined {
  const {
    slots,
    fitted,
    traffic: { light },
  } = fit;
  // Light that mostly comes a slot late misleads the fit, so its levels are taken from that slot's sample.
  if (
    !fitted.equaliser &&
    following(slots, 1).clearness > Math.max(CERTAIN_SIGMAS, following(slots, 0).clearness)
  ) {
    const { means } = groupMeans(slots.values.subarray(1), slots.cells, fit.levels.length);
    return { phases: [slots.values], symbols: Float64Array.from(slots.cells, (cell) => means[cell]) };
  }
  if (!fitted.equaliser) {
    const regression = fit.regression();
    const later = [1, 2].map((lag) => light.slice().copyWithin(0, lag));
    if (!(regression.on(later).chiSquare > worthDecisions(regression.count))) return undefined;
  }
  const noise = fitted.colour && !fitted.wander ? fit.residual : fit.tamed;
  return {
    phases: [fit.presentLight().map((level, i) => level + (fit.outliers[i] ? 0 : noise[i]))],
    symbols: light,
  };
}

export function fitEqualiser(fit: SweepFit): Partial<Conditioning> | undefined {
  const training = fit.values.length < FEWEST_SLOTS ? undefined : trainingOf(fit);
  if (!training) return undefined;
  const { equaliser: before } = fit.fitted;
  const designs = designEqualisers(training, SPANS);
  const {
    snr,
    postcursors,
    taps: [taps],
  } = shortestOf(designs, 0.01);
  // With a gain of 1 for a held light, the offset and the gains keep their meaning.
  const held = sum(taps);
  const worth = snr > LEAST_GAIN * designs[0].snr && held > 0.2 * Math.hypot(...taps);
  if (!worth) return undefined;
  const first = before ?? [1];
  const both = tabulate(first.length + taps.length - 1, (k) =>
    sum(first.map((tap, j) => (tap * (taps[k - j] ?? 0)) / held)),
  );
  const kept = both.slice(0, 1 + both.findLastIndex((tap) => Math.abs(tap) > LEAST_TAP));
  return { postcursors, equaliser: kept.map((tap) => tap / sum(kept)) };
}
