import { CabmError } from '../../base/errors.js';
import { percent, sum } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { moments } from '../../dsp/moments.js';
import { rmsOf } from '../../dsp/periodic.js';
import { varianceAt } from '../../link/noise.js';
import type { Rig } from '../../rig/rig.js';
import { tailsOf } from '../flaws/impulses/impulses.js';
import { FLAWS, namedLines, stagesOf } from '../flaws/list.js';
import { type Calibration, noiseOf } from '../model/calibration.js';
import { through, unbroken } from '../model/isi.js';
import { eachPhotodiode, inUse } from '../model/photodiodes.js';
import { type CalibrationRequest, measureCalibration } from './calibrate.js';
import { type CalibratingEvent, defaultSweepSeconds } from './sweep.js';

const CHECK_SHARE = 0.2;
// A change counts when it passes four standard errors of the comparison and these tolerances as well.
const TOLERANCE = { gain: 0.02, noise: 0.02, bend: 0.02, leak: 0.005, sigmas: 0.3, memory: 0.01, hz: 1.5 };
const PROBE_SLOTS = 4096;

/** How far apart two calibrations' memories take the same random light, in counts rms and as a share of that light. */
function memoryGap(saved: Calibration, fresh: Calibration): { counts: number; share: number } {
  const random = new Random(0);
  const leds = new Int32Array(PROBE_SLOTS).map(() => random.below(saved.gains.length + 1));
  const drives = Float64Array.from(leds, (led) => (led ? random.uniform() / 2 : 0));
  const light = drives.map((drive, i) => drive * (saved.gains[leds[i] - 1] ?? 0));
  const [before, now] = [saved, fresh].map((one) => through(stagesOf(one), unbroken(light, leds, drives)));
  const { scatter } = moments(now.map((level, i) => level - before[i]));
  return { counts: Math.sqrt(scatter / PROBE_SLOTS), share: Math.sqrt(scatter / moments(light).scatter) };
}

function ownChanges(saved: Calibration, fresh: Calibration): string[] {
  if (saved.inverted !== fresh.inverted) return ["the receiver's polarity was reversed"];
  if (saved.lateSlots !== fresh.lateSlots || fresh.reordered) return ['samples arrive in other slots'];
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
  // Where only one knows the noise's colour, the other's σ holds all of it, unless its wander does.
  const whole = !saved.colour !== !fresh.colour && !saved.wander === !fresh.wander;
  const spread = (one: Calibration): number =>
    Math.sqrt(
      (varianceAt(noiseOf(one), 0.75 * level) +
        sum(tailsOf(one).map(({ share, sigma }) => share * sigma ** 2))) /
        (1 - (whole ? (one.colour?.share ?? 0) : 0)),
    );
  compare(
    'the noise',
    (one) => [spread(one), (spread(one) * one.uncertainty.sigma) / one.sigma],
    TOLERANCE.noise * spread(saved) * (saved.colour || fresh.colour ? 4 : 1),
  );
  const simple = (one: Calibration): boolean => stagesOf(one).length === Number(one.leak.length > 0);
  if (simple(saved) && simple(fresh))
    compare('the leak between slots', (one) => [sum(one.leak), 2 * one.uncertainty.leak], TOLERANCE.leak);
  else {
    const { counts, share } = memoryGap(saved, fresh);
    if (
      counts > TOLERANCE.sigmas * saved.sigma &&
      share > Math.max(TOLERANCE.memory, 8 * fresh.uncertainty.leak)
    )
      changes.push(`what earlier slots leave in a sample changed by ${percent(share)} of the light`);
  }
  if (
    saved.sum &&
    fresh.sum &&
    Math.abs(fresh.sum.loss - saved.sum.loss) > TOLERANCE.gain + 0.2 * Math.abs(saved.sum.loss)
  )
    changes.push(
      `what the LEDs lose together went from ${percent(saved.sum.loss)} to ${percent(fresh.sum.loss)}`,
    );
  // A run follows only the sources that its calibration knows, and only close to their frequencies.
  const known = namedLines(saved).map(({ line }) => line.hz);
  for (const line of known.length > 0 ? (fresh.lines ?? []) : []) {
    if (
      rmsOf(line) > TOLERANCE.sigmas * saved.sigma &&
      known.every((hz) => Math.abs(hz - line.hz) > TOLERANCE.hz)
    )
      changes.push(`there is new interference at ${line.hz.toFixed(1)} Hz`);
  }
  // The receiver can find a new lamp by itself, but only after some frames of errors.
  for (const { name, size } of FLAWS) {
    const [before, now] = [saved, fresh].map((one) => size?.(one) ?? 0);
    if (now > 2 * before + TOLERANCE.sigmas * saved.sigma)
      changes.push(`the ${name} went from ${before.toFixed(1)} to ${now.toFixed(1)} counts rms`);
  }
  return changes;
}

/** How a fresh measurement differs from a saved one, in words. The offset is left out: the receiver follows it. */
export function calibrationChanges(saved: Calibration, fresh: Calibration): string[] {
  const [before, now] = [saved, fresh].map(eachPhotodiode);
  return inUse(saved).flatMap((n) =>
    ownChanges(before[n], now[n]).map((change) =>
      before.length > 1 ? `at photodiode ${n + 1}, ${change}` : change,
    ),
  );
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
    together: request.together && saved.sum !== undefined,
    seconds: CHECK_SHARE * defaultSweepSeconds(rig.info),
  });
  const changes = calibrationChanges(saved, calibration);
  if (changes.length === 0) return;
  const more = changes.length > 3 ? `, and ${changes.length - 3} more changes` : '';
  throw new CabmError(`The calibration no longer holds: ${changes.slice(0, 3).join('; ')}${more}. ${advice}`);
}
