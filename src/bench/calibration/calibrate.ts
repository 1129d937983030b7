import { setImmediate as nextTick } from 'node:timers/promises';
import { CabmError } from '../../base/errors.js';
import { Random } from '../../base/random.js';
import type { Rig, RigInfo } from '../../rig/rig.js';
import type { Flaw } from '../flaws/flaw.js';
import type { Calibration } from '../model/calibration.js';
import { columnOf, type Sweep, slotTimes } from '../model/recording.js';
import { combine } from './combine.js';
import { estimate, type PhotodiodeEstimate } from './estimate.js';
import { measureSum } from './measure-sum.js';
import { type CalibratingEvent, defaultSweepSeconds, planSweep, playSweep } from './sweep.js';

export interface CalibrationRequest {
  seconds?: number;
  seed: number;
  /** Gives each of a run's calibrations a shuffle of its own. */
  ordinal?: number;
  /** What to look for, if not everything. */
  flaws?: Flaw[];
  /** Whether to light LEDs together too, on a rig that can. */
  together?: boolean;
  signal?: AbortSignal;
}

export interface Measurement {
  calibration: Calibration;
  sweep: Sweep;
}

// Frames draw from the stream of their own number, far below this.
const SWEEP_STREAM = 2 ** 40;

// How much longer a calibration takes with LEDs lit together.
const SUM_SHARE = 0.25;

/** Work whose progress is that of a whole, from one share of it to another. */
async function* asPart<Result>(
  work: AsyncGenerator<CalibratingEvent, Result>,
  from: number,
  to: number,
): AsyncGenerator<CalibratingEvent, Result> {
  for (let step = await work.next(); ; step = await work.next()) {
    if (step.done) return step.value;
    const { fraction: own, secondsLeft } = step.value;
    const fraction = from + own * (to - from);
    if (own < 1 || to === 1)
      yield {
        type: 'calibrating',
        fraction,
        secondsLeft: own < 1 ? (secondsLeft * (1 - fraction)) / (to - fraction) : 0,
      };
  }
}

/** From known slots to a model, whoever chose the slots. */
async function calibrationOf(
  sweep: Sweep,
  info: RigInfo,
  flaws?: Flaw[],
  signal?: AbortSignal,
): Promise<Calibration> {
  const { photodiodes = 1, slotSeconds } = info;
  const slots = sweep.leds.length;
  const slotsLost = slotTimes(sweep, slotSeconds, new Float64Array(slots)).filter(Number.isNaN).length;
  if (slotsLost > slots / 2) {
    throw new CabmError(
      `${info.name} lost ${slotsLost} of the calibration's ${slots} slots. ${info.lossAdvice ?? 'Check the cable, then run: cabm doctor'}`,
    );
  }
  return fitEach(
    photodiodes,
    (n) => estimate({ ...sweep, samples: columnOf(sweep.samples, n, photodiodes) }, info, { flaws }),
    signal,
  );
}

/** Joins the photodiodes' estimates. It can be stopped between them. */
export async function fitEach(
  photodiodes: number,
  fit: (n: number) => PhotodiodeEstimate,
  signal?: AbortSignal,
): Promise<Calibration> {
  const estimates: PhotodiodeEstimate[] = [];
  for (let n = 0; n < photodiodes; n++) {
    if (n > 0) await nextTick(undefined, { signal });
    estimates.push(fit(n));
  }
  return photodiodes > 1 ? combine(estimates) : estimates[0].calibration;
}

/** Sweeps every LED over its drive range, and estimates the channel from the samples alone. */
export async function* measureCalibration(
  rig: Rig,
  { seconds, seed, ordinal = 0, flaws, together, signal }: CalibrationRequest,
): AsyncGenerator<CalibratingEvent, Measurement> {
  const random = new Random(seed, SWEEP_STREAM + ordinal);
  const slots = planSweep(rig.info, seconds ?? defaultSweepSeconds(rig.info), random);
  const more = together && rig.info.simultaneous ? SUM_SHARE : 0;
  const sweep = yield* asPart(playSweep(rig, slots, signal), 0, 1 / (1 + more));
  const calibration = await calibrationOf(sweep, rig.info, flaws, signal);
  if (more === 0) return { calibration, sweep };
  const sum = measureSum(rig, calibration, Math.round(more * slots.leds.length), random, signal);
  return { calibration: yield* asPart(sum, 1 / (1 + more), 1), sweep };
}
