import { sum } from '../../base/numbers.js';
import { varianceAt } from '../../link/noise.js';
import type { RigInfo } from '../../rig/rig.js';
import { type Cell, cellsOf, leakError } from '../fit/cells.js';
import { observe, type Stretch, upsetStretches } from '../fit/observations.js';
import type { SweepFit } from '../fit/sweep-fit.js';
import type { Flaw } from '../flaws/flaw.js';
import { FLAWS } from '../flaws/list.js';
import { fitNoise } from '../flaws/noise/fit-noise.js';
import { fitCurve } from '../flaws/nonlinearity/fit-curve.js';
import { inspectAdc, roundingVariance } from '../model/adc.js';
import { type BranchCalibration, type Calibration, type Fitted, noiseOf } from '../model/calibration.js';
import type { Conditioning } from '../model/front-end.js';
import { mirrored, mirrorSamples } from '../model/polarity.js';
import { type Sweep, slotTimes } from '../model/recording.js';
import { findings } from './findings.js';
import { fitSweep } from './fit-sweep.js';
import { lateness } from './lateness.js';
import { isInverted } from './polarity.js';
import { deviationsOf, surveyOf } from './survey.js';

export interface PhotodiodeEstimate {
  calibration: BranchCalibration;
  /** The noise of some slots, on a scale of its own, by their times. */
  noiseOf(slots: 'dark' | 'lit'): Map<number, number>;
}

/** What to look for, if not everything, and the ISI to start from. */
export interface Foreknown extends Pick<Conditioning, 'postcursors'> {
  flaws?: Flaw[];
}

function slotNoise(fit: SweepFit, lit: boolean): Map<number, number> {
  const { deviations, clear } = deviationsOf(fit);
  const { times, leds } = fit.slots;
  const noise = new Map<number, number>();
  for (let i = 0; i < times.length; i++)
    if (leds[i] > 0 === lit && clear[i] && !fit.outliers[i])
      noise.set(times[i], lit ? fit.left[i] : deviations[i]);
  return noise;
}

/** Fits the sweep with more light as a higher reading, and without the stretches given. */
export function fitUpright(
  sweep: Sweep,
  info: RigInfo,
  { flaws = FLAWS, postcursors }: Foreknown,
  without: Stretch[] = [],
): ReturnType<typeof fitSweep> & { inverted: boolean } {
  const { slotSeconds, maxCode, maxSample } = info;
  const slots = observe(sweep, slotSeconds, maxCode, without);
  const adc = inspectAdc(slots.samples, slots.cells, maxSample);
  const inverted = isInverted(slots);
  // Mirrored readings must fall on the same steps.
  if (inverted) adc.max -= (adc.max - adc.min) % adc.step;
  const turned = inverted ? { ...sweep, samples: mirrorSamples(sweep.samples, adc) } : sweep;
  let front: Conditioning = { adc, postcursors };
  let found = fitSweep(inverted ? observe(turned, slotSeconds, maxCode, without) : slots, front, info, flaws);
  // A stage is designed on the levels of the fit before, so it is asked for again once those are better.
  for (const { condition } of [...flaws, ...flaws]) {
    const change = condition?.(found.fit);
    if (!change) continue;
    front = { ...front, ...change };
    found = fitSweep(observe(turned, slotSeconds, maxCode, without, front), front, info, flaws);
  }
  for (const wide of inverted ? (front.adc.wideCodes ?? []) : []) wide.reading = mirrored(wide.code, adc);
  return { ...found, inverted };
}

/** Estimates one photodiode's channel from its samples alone. */
export function estimate(played: Sweep, info: RigInfo, known: Foreknown = {}): PhotodiodeEstimate {
  const { slotSeconds, maxCode } = info;
  const slots = played.samples.length;
  const slotsLost = slotTimes(played, slotSeconds).filter(Number.isNaN).length;
  const { sweep, ...misplaced } = lateness(played, info);
  const whole = fitUpright(sweep, info, known);
  const upset = upsetStretches(
    whole.fit.slots.times,
    whole.fit.tamed,
    slotSeconds,
    roundingVariance(whole.fit.adc),
  );
  const { fit, misfits, inverted } = upset.length > 0 ? fitUpright(sweep, info, known, upset) : whole;
  const { adc } = fit;
  const { dark, lit } = cellsOf(fit);
  const noise = fitNoise([dark, ...lit.flat()], adc);
  // Noise well under a count no longer dithers the rounding, which then biases a mean however many samples it has.
  const roundingBias = roundingVariance(adc) * Math.exp(-(((2 * Math.PI * noise.sigma) / adc.step) ** 2));
  const response = fit.response();
  const errorOf = ({ level, count }: Cell): number =>
    Math.sqrt(
      (varianceAt(noiseOf(noise), Math.max(0, level)) + roundingVariance(adc)) / Math.max(1, count) +
        roundingBias,
    ) / response;
  const drives = fit.slots.codes.map((code) => code / maxCode);
  const fits = lit.map((cells) => fitCurve(cells, drives, cells.map(errorOf), errorOf(dark)));
  // A flaw that was fitted and then dropped leaves its key behind, empty.
  const present = Object.fromEntries(Object.entries(fit.fitted).filter(([, value]) => value !== undefined));
  const measured: Omit<Calibration, 'findings'> = {
    ...(present as Fitted),
    gains: fits.map(({ gain }) => gain),
    channel: [fits.map(({ gain }) => gain)],
    offset: inverted ? mirrored(fit.offset, adc) : fit.offset,
    sigma: noise.sigma,
    varsigma: noise.varsigma,
    uncertainty: {
      // A line fitted over time is known half as well at its end as at its middle.
      gains: fits.map(({ gainError }, m) => gainError * (fit.fitted.driftPerSecond[m] === 0 ? 1 : 2)),
      offset: errorOf(dark),
      // White noise is told from the fastest part of a wander only roughly.
      sigma: noise.sigmaError * (fit.fitted.wander?.parts.length ? 3 : 1),
      varsigma: noise.varsigmaError,
      leak: leakError(fit),
    },
    drives: [0, ...drives],
    curves: fits.map(({ curve }) => curve),
    variances: noise.variances,
    ...(inverted && { inverted }),
    ...misplaced,
    survey: surveyOf(fit, misfits),
    adc,
    darkFloored: dark.floored,
    upsetSeconds: sum(upset.map(([from, to]) => to - from)),
    slots,
    slotsLost,
  };
  return {
    calibration: { ...measured, findings: findings(measured) },
    noiseOf: (which) => slotNoise(fit, which === 'lit'),
  };
}
