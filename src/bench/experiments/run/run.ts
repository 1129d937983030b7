import { CabmError, InputError } from '../../../base/errors.js';
import { liveLeds } from '../../../link/mapping.js';
import type { Rig, RigInfo } from '../../../rig/rig.js';
import { measureCalibration } from '../../calibration/calibrate.js';
import { confirmCalibration } from '../../calibration/still-holds.js';
import type { Calibration } from '../../model/calibration.js';
import { eachPhotodiode } from '../../model/photodiodes.js';
import type { Sweep } from '../../model/recording.js';
import type { RunOptions, RunSettings } from '../../model/settings.js';
import { planEpoch } from '../../prediction/plan-epoch.js';
import { Scoreboard } from '../../scoring/scoreboard.js';
import { settle } from './defaults.js';
import type { RunEvent } from './events.js';
import { measure } from './measure.js';
import { steadyCalibration } from './steady-calibration.js';
import { epochWarnings } from './warnings.js';

/** Fills in a run's settings, where they are not to be the usual ones. */
export type Planner = (
  options: RunOptions,
  measured: { calibration: Calibration; sweep?: Sweep },
  info: RigInfo,
) => RunSettings;

export function checkCalibrationFits(calibration: Calibration, { leds, photodiodes = 1 }: RigInfo): void {
  const [{ gains }, { length }] = [calibration, eachPhotodiode(calibration)];
  if (length !== photodiodes)
    throw new InputError(
      `That calibration has ${length} photodiode${length > 1 ? 's' : ''}, but the rig has ${photodiodes}.`,
      'calibration',
    );
  if (gains.length !== leds)
    throw new InputError(
      `That calibration has ${gains.length} LEDs, but the rig has ${leds}.`,
      'calibration',
    );
}

async function* calibrationFor(
  rig: Rig,
  options: RunOptions,
  saved?: Calibration,
  signal?: AbortSignal,
): AsyncGenerator<RunEvent, { calibration: Calibration; sweep?: Sweep }> {
  const request = { seconds: options.calibrationSeconds, seed: options.seed, signal };
  if (!saved) return yield* (options.adapt ? steadyCalibration : measureCalibration)(rig, request);
  checkCalibrationFits(saved, rig.info);
  yield* confirmCalibration(rig, saved, 'Run without it, to calibrate afresh.', request);
  return { calibration: saved };
}

/** The main job: calibrate, design the link from what was measured, and measure its BER. */
export async function* runExperiment(
  rig: Rig,
  options: RunOptions,
  saved?: Calibration,
  signal?: AbortSignal,
  planner?: Planner,
): AsyncGenerator<RunEvent, void> {
  const { info } = rig;
  const { calibration, sweep } = yield* calibrationFor(rig, options, saved, signal);
  const planned = planner?.(options, { calibration, sweep }, info);
  if (liveLeds(calibration.gains).length === 0) {
    const [{ message, remedy }] = calibration.findings;
    throw new CabmError(`${info.name} gave no signal. ${message} ${remedy}`);
  }
  const late = calibration.findings.find(({ kind }) => kind === 'late' || kind === 'order');
  if (late) throw new CabmError(`${info.name} cannot carry a link. ${late.message} ${late.remedy}`);
  const settings = planned ?? settle(options, calibration, info);
  const epoch = planEpoch('start', calibration, settings, info);
  yield { type: 'started', settings, info, epoch, sweep };
  yield* epochWarnings(epoch, settings, info);
  yield* measure(rig, new Scoreboard(settings, info, epoch), { signal });
}
