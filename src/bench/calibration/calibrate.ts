import { CabmError } from '../../base/errors.js';
import { sum } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { varianceAt } from '../../link/noise.js';
import type { Rig, RigInfo } from '../../rig/rig.js';
import { roundingVariance } from '../adc.js';
import { fitNoise } from '../flaws/noise/fit-noise.js';
import { fitCurve } from '../flaws/nonlinearity/fit-curve.js';
import { slotTimes } from '../recording.js';
import { type Calibration, noiseOf } from './calibration.js';
import { type Cell, fitCells } from './cells.js';
import { findings } from './findings.js';
import { type CalibratingEvent, defaultSweepSeconds, planSweep, playSweep, type Sweep } from './sweep.js';

export interface CalibrationRequest {
  seconds?: number;
  seed: number;
  /** Gives each of a run's calibrations a shuffle of its own. */
  ordinal?: number;
  signal?: AbortSignal;
}

export interface Measurement {
  calibration: Calibration;
  sweep: Sweep;
}

// Frames draw from the stream of their own number, far below this.
const SWEEP_STREAM = 2 ** 40;

function estimate(sweep: Sweep, info: RigInfo): Calibration {
  const { slotSeconds, maxCode } = info;
  const slots = sweep.samples.length;
  const slotsLost = slotTimes(sweep, slotSeconds).filter(Number.isNaN).length;
  if (slotsLost > slots / 2) {
    throw new CabmError(
      `${info.name} lost ${slotsLost} of the calibration's ${slots} slots. Check the cable, then run: cabm doctor`,
    );
  }
  const whole = fitCells(sweep, info);
  const { upset } = whole;
  const { codes, dark, lit, offset, flicker, leak, leakError, driftPerSecond, adc } =
    upset.length > 0 ? fitCells(sweep, info, upset) : whole;
  const noise = fitNoise([dark, ...lit.flat()], adc);
  // Noise well under a count no longer dithers the rounding, which then biases a mean however many samples it has.
  const roundingBias = roundingVariance(adc) * Math.exp(-(((2 * Math.PI * noise.sigma) / adc.step) ** 2));
  const errorOf = ({ level, count }: Cell): number =>
    Math.sqrt(
      (varianceAt(noiseOf(noise), Math.max(0, level)) + roundingVariance(adc)) / Math.max(1, count) +
        roundingBias,
    ) /
    (1 - sum(leak));
  const drives = codes.map((code) => code / maxCode);
  const fits = lit.map((cells) => fitCurve(cells, drives, cells.map(errorOf), errorOf(dark)));
  const measured = {
    gains: fits.map(({ gain }) => gain),
    offset,
    sigma: noise.sigma,
    varsigma: noise.varsigma,
    uncertainty: {
      // A line fitted over time is known half as well at its end as at its middle.
      gains: fits.map(({ gainError }, m) => gainError * (driftPerSecond[m] === 0 ? 1 : 2)),
      offset: errorOf(dark),
      sigma: noise.sigmaError,
      varsigma: noise.varsigmaError,
      leak: leakError,
    },
    drives: [0, ...drives],
    curves: fits.map(({ curve }) => curve),
    variances: noise.variances,
    flicker,
    leak,
    driftPerSecond,
    adc,
    darkFloored: dark.floored,
    upsetSeconds: sum(upset.map(([from, to]) => to - from)),
    slots,
    slotsLost,
    slotSeconds,
  };
  return { ...measured, findings: findings(measured) };
}

/** Sweeps every LED over its drive range, and estimates the channel from the samples alone. */
export async function* measureCalibration(
  rig: Rig,
  { seconds, seed, ordinal = 0, signal }: CalibrationRequest,
): AsyncGenerator<CalibratingEvent, Measurement> {
  const slots = planSweep(
    rig.info,
    seconds ?? defaultSweepSeconds(rig.info),
    new Random(seed, SWEEP_STREAM + ordinal),
  );
  const sweep = yield* playSweep(rig, slots, signal);
  return { calibration: estimate(sweep, rig.info), sweep };
}
