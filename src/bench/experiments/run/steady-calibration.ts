import type { Rig, RigInfo } from '../../../rig/rig.js';
import {
  type CalibrationRequest,
  type Measurement,
  measureCalibration,
} from '../../calibration/calibrate.js';
import { inUse } from '../../model/photodiodes.js';
import { columnOf, type Sweep, slotTimes } from '../../model/recording.js';
import { Cusum } from '../../scoring/cusum.js';
import type { RunEvent } from './events.js';

const MOST_SWEEPS = 3;

/** Whether some LED's light at full drive, less the latest darkness, took a step during the sweep. */
function movedDuring(
  sweep: Sweep,
  { leds, maxCode, slotSeconds, photodiodes = 1 }: RigInfo,
  photodiode: number,
): boolean {
  const { codes } = sweep;
  const samples = columnOf(sweep.samples, photodiode, photodiodes);
  const intervalSeconds =
    (slotSeconds * codes.length * leds) / codes.filter((code) => code === maxCode).length;
  const cusums = Array.from({ length: leds }, () => new Cusum(intervalSeconds));
  let dark: number | undefined;
  for (const [i, seconds] of slotTimes({ ...sweep, samples }, slotSeconds).entries()) {
    if (Number.isNaN(seconds)) dark = undefined;
    else if (sweep.leds[i] === 0) dark = samples[i];
    else if (codes[i] === maxCode && dark !== undefined) cusums[sweep.leds[i] - 1].add(samples[i] - dark, i);
  }
  return cusums.some(({ stepAfter }) => stepAfter !== undefined);
}

/** Calibrates, and again if the photodiode moved meanwhile: such a sweep describes neither place. */
export async function* steadyCalibration(
  rig: Rig,
  request: CalibrationRequest,
): AsyncGenerator<RunEvent, Measurement> {
  for (let sweeps = 1; ; sweeps++) {
    const measurement = yield* measureCalibration(rig, request);
    if (
      sweeps === MOST_SWEEPS ||
      !inUse(measurement.calibration).some((n) => movedDuring(measurement.sweep, rig.info, n))
    )
      return measurement;
    yield { type: 'warning', message: 'The gains changed during the calibration. Measuring again.' };
  }
}
