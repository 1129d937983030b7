/** Precursor ISI: a sample holds light of the slots after it. No decision can remove that, so an FFE must. */
import { sum } from '../../../base/numbers.js';
import { designEqualisers, shortestOf } from '../../../dsp/ffe.js';
import { worthDecisions } from '../../fit/memory-model.js';
import type { SweepFit } from '../../fit/sweep-fit.js';
import type { FrontEnd } from '../../model/front-end.js';

const SPANS = [0, 1, 2, 3, 5, 8, 12].map((after) => ({ before: 0, after, feedback: 12 }));
const FEWEST_SLOTS = 512;
// The FFE is used if it raises the signal-to-noise ratio by this factor.
const LEAST_GAIN = 1.03;

export function fitEqualiser(fit: SweepFit): Partial<FrontEnd> | undefined {
  const { light } = fit.traffic;
  if (light.length < FEWEST_SLOTS) return undefined;
  const regression = fit.regression();
  const later = [1, 2].map((lag) => light.map((level, i) => light[i + lag] ?? level));
  // Light that mostly comes a slot late is better decided from that slot's sample.
  const late = fit.fitted.leak[0] > fit.response();
  if (!late && !(regression.on(later).chiSquare > worthDecisions(regression.count))) return undefined;
  const samples = fit.presentLight().map((level, i) => level + fit.tamed[i]);
  const designs = designEqualisers({ phases: [samples], symbols: light }, SPANS);
  const {
    snr,
    taps: [taps],
  } = shortestOf(designs, 0.01);
  // With a gain of 1 for a held light, the offset and the gains keep their meaning.
  const held = sum(taps);
  const worth = snr > LEAST_GAIN * designs[0].snr && held > 0.2 * Math.hypot(...taps);
  return worth ? { equaliser: Array.from(taps, (tap) => tap / held) } : undefined;
}
