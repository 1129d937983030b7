import { CabmError } from '../../base/errors.js';
import { sum } from '../../base/numbers.js';
import { varianceAt } from '../../link/noise.js';
import type { Rig } from '../../rig/rig.js';
import { flickerRms } from '../signal/harmonics.js';
import { type CalibrationRequest, measureCalibration } from './calibrate.js';
import { type Calibration, noiseOf } from './calibration.js';
import { type CalibratingEvent, defaultSweepSeconds } from './sweep.js';

const CHECK_SHARE = 0.2;
// A change counts when it passes four standard errors of the comparison and these tolerances as well.
const TOLERANCE = { gain: 0.02, noise: 0.02, bend: 0.02, leak: 0.005, flickerSigmas: 0.3 };

/** How a fresh measurement differs from a saved one, in words. The offset is left out: the receiver follows it. */
export function calibrationChanges(saved: Calibration, fresh: Calibration): string[] {
  const changes: string[] = [];
  const compare = (
    name: string,
    pick: (one: Calibration) => [value: number, error: number],
    tolerance: number,
  ): void => {
    const [[before, errorBefore], [now, errorNow]] = [pick(saved), pick(fresh)];
    if (Math.abs(now - before) <= Math.max(4 * Math.hypot(errorBefore, errorNow), tolerance)) return;
    changes.push(`${name} went from ${Number(before.toPrecision(3))} to ${Number(now.toPrecision(3))}`);
  };
  for (const [m, gain] of saved.gains.entries()) {
    // An LED near the noise may count as dark in the shorter sweep, and only there.
    if (fresh.gains[m] === 0 && gain < 9 * fresh.uncertainty.gains[m]) continue;
    compare(
      `the gain of LED ${m + 1}`,
      (one) => [one.gains[m], one.uncertainty.gains[m]],
      TOLERANCE.gain * gain,
    );
    if (gain === 0 || fresh.gains[m] === 0) continue;
    compare(
      `the bend of LED ${m + 1}`,
      (one) => [one.curves[m].bend, (2 * one.uncertainty.gains[m]) / gain],
      TOLERANCE.bend,
    );
  }
  // σ and ς trade off against each other in a short sweep, but the noise at the mean level is well measured.
  const level = sum(saved.variances.map(([x]) => x)) / saved.variances.length;
  const spread = (one: Calibration): number => Math.sqrt(varianceAt(noiseOf(one), 0.75 * level));
  compare(
    'the noise',
    (one) => [spread(one), (spread(one) * one.uncertainty.sigma) / one.sigma],
    TOLERANCE.noise * spread(saved),
  );
  compare('the leak between slots', (one) => [sum(one.leak), 2 * one.uncertainty.leak], TOLERANCE.leak);
  // The receiver can find a new lamp by itself, but only after some frames of errors.
  const [before, now] = [saved, fresh].map(({ flicker }) => (flicker ? flickerRms(flicker) : 0));
  if (now > 2 * before + TOLERANCE.flickerSigmas * saved.sigma)
    changes.push(`the flicker went from ${before.toFixed(1)} to ${now.toFixed(1)} counts rms`);
  return changes;
}

/** Makes a short sweep, and throws if the saved calibration no longer describes the rig. */
export async function* confirmCalibration(
  rig: Rig,
  saved: Calibration,
  advice: string,
  request: CalibrationRequest,
): AsyncGenerator<CalibratingEvent, void> {
  const { calibration } = yield* measureCalibration(rig, {
    ...request,
    seconds: CHECK_SHARE * defaultSweepSeconds(rig.info),
  });
  const changes = calibrationChanges(saved, calibration);
  if (changes.length === 0) return;
  const more = changes.length > 3 ? `, and ${changes.length - 3} more changes` : '';
  throw new CabmError(`The calibration no longer holds: ${changes.slice(0, 3).join('; ')}${more}. ${advice}`);
}
