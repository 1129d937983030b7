import { dot, mean, percent, sum, tabulate } from '../../base/numbers.js';
import { UNSETTLED_SHARE } from '../../dsp/kalman-baseline.js';
import { type Autoregression, levinsonDurbin } from '../../dsp/linear-predictor.js';
import { CERTAIN_SIGMAS } from '../../dsp/significance.js';
import { standardised } from '../../dsp/vectors.js';
import { upsetStretches } from '../fit/observations.js';
import type { SweepFit } from '../fit/sweep-fit.js';
import type { Colour, Fitted } from '../model/calibration.js';
import { general } from './finding.js';
import { COMPENSATE, type Flaw, RECALIBRATE } from './flaw.js';
import { tailsOf } from './impulses/impulses.js';

const MOST_TAPS = 32;
// Noise whose colour this many taps describe is no wandering baseline.
const FEW_TAPS = 2;
// A predictor is used if it takes this share off the variance of slots that it was not fitted to.
const LEAST_SHARE = 0.03;
// It is simpler than a wander, and takes its place unless that leaves this share less.
const WANDER_MARGIN = 0.01;
const MEND =
  "On a waveform rig the equaliser colours it, and a longer slot lessens that. On a board, filter the ADC's supply and reference, and drive its input from a low impedance.";

/** The fits in which a wander has proved the better. */
const wandering = new WeakSet<SweepFit>();

/** Yule-Walker on the slots that may be fitted to now, with the order chosen by BIC. */
function autoregression(sweep: SweepFit, mostTaps: number): Autoregression {
  const { tamed, variances, whitening } = sweep;
  const usable = sweep.usable();
  for (let i = 0; whitening && i < usable.length; i++)
    if (whitening.scales[i] ** 2 < 1 - UNSETTLED_SHARE) usable[i] = 0;
  // A sudden change makes neighbours alike too, but only for a moment.
  const { times } = sweep.slots;
  for (const [from, to] of upsetStretches(times, tamed, sweep.fitted.slotSeconds, 0))
    usable.fill(0, times.indexOf(from), times.indexOf(to) + 1);
  const z = standardised(tamed, variances, usable);
  const count = sum(usable);
  const lags = Math.min(mostTaps, count >> 5) + 1;
  // Each lag is a mean over the pairs that it has, since missing slots would otherwise shrink it.
  const at = (lag: number): number => dot(z.subarray(lag), z) / dot(usable.subarray(lag), usable);
  const fits = levinsonDurbin(tabulate(lags, at));
  const cost = ({ taps, left }: Autoregression): number =>
    count * Math.log(left) + taps.length * Math.log(count);
  const best = fits.reduce((a, b) => (cost(b) < cost(a) ? b : a));
  return count * (1 - best.left) > CERTAIN_SIGMAS ** 2 + 2 * best.taps.length ? best : fits[0];
}

function adopt(sweep: SweepFit, change: Partial<Fitted>): void {
  Object.assign(sweep.fitted, change);
  // The filter's idea of an outlier follows the variance that it leaves.
  for (let round = 0; round < (change.colour ? 2 : 1); round++) {
    sweep.rewhiten();
    sweep.screen();
  }
}

/** Adopts the best predictor, if that is worth having, and gives the variance left in the held-out slots. */
function predict(sweep: SweepFit, mostTaps: number): number {
  const { taps, left } = autoregression(sweep, mostTaps);
  if (1 - left > LEAST_SHARE) adopt(sweep, { colour: { taps, share: 1 - left } });
  const { tamed, whitening } = sweep;
  let total = 0;
  for (const [first, end] of sweep.blocks(true))
    for (let i = first; i < end; i++)
      if (whitening?.scales[i] !== 0) total += (tamed[i] / Math.max(0.5, whitening?.scales[i] ?? 1)) ** 2;
  return total;
}

function fit(sweep: SweepFit): void {
  const { wander, slotSeconds } = sweep.fitted;
  if (mean(sweep.variances) < sweep.adc.step ** 2 / 2) return;
  const withWander = predict(sweep, MOST_TAPS);
  if (
    !sweep.searching ||
    wandering.has(sweep) ||
    !wander?.parts.some(({ seconds }) => seconds < MOST_TAPS * slotSeconds)
  )
    return;
  const { colour } = sweep.fitted;
  adopt(sweep, { wander: undefined, colour: undefined });
  if (predict(sweep, FEW_TAPS) <= (1 + WANDER_MARGIN) * withWander && sweep.fitted.colour) return;
  wandering.add(sweep);
  adopt(sweep, { wander, colour });
}

const colourText = ({ share }: Colour): string =>
  `earlier samples foretell ${percent(share)} of its variance`;

/** Noise of any colour but white. The receiver predicts it from its own past, and cancels that part. */
export const coloured: Flaw = {
  name: 'coloured',
  withdraw: (sweep) => sweep.fitted.colour && adopt(sweep, { colour: undefined }),
  fit,
  findings: [
    (measured) =>
      measured.colour !== undefined &&
      general(
        'coloured',
        `The noise is coloured: ${colourText(measured.colour)}.${tailsOf(measured).length > 0 ? " The rest has heavier tails than a Gaussian's, which the simulated BER allows for." : ''}`,
        `cabm cancels that part while compensation is on. ${MEND}`,
      ),
  ],
  summary: ({ colour }) => colour && colourText(colour),
  needsDecisions: ({ colour }) => colour !== undefined,
  motion: ({ colour }) => colour && { walk: 0, bend: 0, parts: [], taps: colour.taps },
  absent: () => ({ colour: undefined }),
  trace({ part, sizeOf, noiseFactor, misfits, residuals }) {
    const [misfit] = misfits;
    // A tone or an echo would have shown in other ways too.
    const claimed = noiseFactor > 1 && misfits.length === 1 && misfit.test === 'colour' && !misfit.slow;
    if (!part && !claimed) return undefined;
    return {
      shift: part,
      ...(claimed && { noiseFactor }),
      evidence: part
        ? `The part of the noise that earlier samples foretell is ${sizeOf(part)}.`
        : `The noise is ${percent(noiseFactor - 1)} above its calibrated size, and ${colourText({ taps: [], share: misfit.size })}.`,
      remedy: `${residuals.compensation ? RECALIBRATE : COMPENSATE} ${MEND}`,
    };
  },
};
