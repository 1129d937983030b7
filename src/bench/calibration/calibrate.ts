import { CabmError } from '../../base/errors.js';
import { tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import type { Rig, RigInfo } from '../../rig/rig.js';
import type { Flaw } from '../flaws/flaw.js';
import type { Calibration } from '../model/calibration.js';
import { columnOf, type Sweep, slotTimes } from '../model/recording.js';
import { combine } from './combine.js';
import { estimate } from './estimate.js';
import { type CalibratingEvent, defaultSweepSeconds, planSweep, playSweep } from './sweep.js';

export interface CalibrationRequest {
  seconds?: number;
  seed: number;
  /** Gives each of a run's calibrations a shuffle of its own. */
  ordinal?: number;
  /** What to look for, if not everything. */
  flaws?: Flaw[];
  signal?: AbortSignal;
}

export interface Measurement {
  calibration: Calibration;
  sweep: Sweep;
}

// Frames draw from the stream of their own number, far below this.
const SWEEP_STREAM = 2 ** 40;

/** From known slots to a model, whoever chose the slots. */
export function calibrationOf(
  sweep: Sweep,
  info: RigInfo,
  flaws?: Flaw[],
  postcursors: number[][] = [],
): Calibration {
  const { photodiodes = 1, slotSeconds } = info;
  const slots = sweep.leds.length;
  const slotsLost = slotTimes(sweep, slotSeconds, new Float64Array(slots)).filter(Number.isNaN).length;
  if (slotsLost > slots / 2) {
    throw new CabmError(
      `${info.name} lost ${slotsLost} of the calibration's ${slots} slots. ${info.lossAdvice ?? 'Check the cable, then run: cabm doctor'}`,
    );
  }
  const estimates = tabulate(photodiodes, (n) =>
    estimate({ ...sweep, samples: columnOf(sweep.samples, n, photodiodes) }, info, {
      flaws,
      postcursors: postcursors[n],
    }),
  );
  return photodiodes > 1 ? combine(estimates) : estimates[0].calibration;
}

/** Sweeps every LED over its drive range, and estimates the channel from the samples alone. */
export async function* measureCalibration(
  rig: Rig,
  { seconds, seed, ordinal = 0, flaws, signal }: CalibrationRequest,
): AsyncGenerator<CalibratingEvent, Measurement> {
  const slots = planSweep(
    rig.info,
    seconds ?? defaultSweepSeconds(rig.info),
    new Random(seed, SWEEP_STREAM + ordinal),
  );
  const sweep = yield* playSweep(rig, slots, signal);
  return { calibration: calibrationOf(sweep, rig.info, flaws), sweep };
}
