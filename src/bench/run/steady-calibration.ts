import type { Rig, RigInfo } from '../../rig/rig.js';
import { type CalibrationRequest, type Measurement, measureCalibration } from '../calibration/calibrate.js';
import { inUse } from '../calibration/in-use.js';
import type { Sweep } from '../calibration/sweep.js';
import { columnOf, slotTimes } from '../recording.js';
import { StepFinder } from '../results/step-finder.js';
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
  const finders = Array.from({ length: leds }, () => new StepFinder(intervalSeconds));
  let dark: number | undefined;
  for (const [i, seconds] of slotTimes({ ...sweep, samples }, slotSeconds).entries()) {
    if (Number.isNaN(seconds)) dark = undefined;
    else if (sweep.leds[i] === 0) dark = samples[i];
    else if (codes[i] === maxCode && dark !== undefined) finders[sweep.leds[i] - 1].add(samples[i] - dark, i);
  }
  return finders.some(({ stepAfter }) => stepAfter !== undefined);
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
