import { CabmError, InputError } from '../../../base/errors.js';
import { heavyStepMs } from '../../../link/design.js';
import { liveLeds } from '../../../link/mapping.js';
import { schemesOf } from '../../../link/schemes.js';
import type { Rig, RigInfo } from '../../../rig/rig.js';
import { measureCalibration } from '../../calibration/calibrate.js';
import { confirmCalibration } from '../../calibration/still-holds.js';
import type { Calibration } from '../../model/calibration.js';
import { eachPhotodiode, inUse } from '../../model/photodiodes.js';
import type { Sweep } from '../../model/recording.js';
import type { RunOptions } from '../../model/settings.js';
import { Scoreboard } from '../../scoring/scoreboard.js';
import { settleStep } from '../sweeps/run-settings.js';
import { settle } from './defaults.js';
import { inWorkshop, planEpoch, workOutModels } from './designing.js';
import type { RunEvent } from './events.js';
import { measure, type Payload } from './measure.js';
import { bitsOf, checkRequest, lightsSeveral, withTables } from './request.js';
import { steadyCalibration } from './steady-calibration.js';
import { epochWarnings } from './warnings.js';

// About so many powers are chosen for a scheme.
const USUAL_POWERS = 10;

/** Given where a run is to have one power for every scheme, as in a sweep. It says how, or refuses the place. */
export type Planner = (measured: {
  calibration: Calibration;
  sweep?: Sweep;
}) => Parameters<typeof settleStep>[3];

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
  const together = checkRequest(options, rig.info);
  const request = { seconds: options.calibrationSeconds, seed: options.seed, together, signal };
  if (!saved) return yield* (options.adapt ? steadyCalibration : measureCalibration)(rig, request);
  checkCalibrationFits(saved, rig.info);
  if (together && rig.info.simultaneous && !saved.sum && liveLeds(saved.gains).length > 1)
    throw new InputError(
      'That calibration never lit LEDs together, as these schemes do. Run without it, or use one from cabm calibrate.',
      'calibration',
    );
  yield* confirmCalibration(rig, saved, 'Run without it, to calibrate afresh.', request);
  return { calibration: saved };
}

/** The main job: calibrate, design the link from what was measured, and measure its BER. */
export async function* runExperiment(
  rig: Rig,
  asked: RunOptions,
  saved?: Calibration,
  signal?: AbortSignal,
  planner?: Planner,
  payload?: Payload,
): AsyncGenerator<RunEvent, void> {
  const { info } = rig;
  const { calibration, sweep } = yield* calibrationFor(rig, asked, saved, signal);
  const options = withTables(asked, calibration);
  const planned = planner?.({ calibration, sweep });
  if (liveLeds(calibration.gains).length === 0) {
    const [{ message, remedy }] = calibration.findings;
    throw new CabmError(`${info.name} gave no signal. ${message} ${remedy}`);
  }
  const late = calibration.findings.find(({ kind }) => kind === 'late' || kind === 'order');
  if (late) throw new CabmError(`${info.name} cannot carry a link. ${late.message} ${late.remedy}`);
  lightsSeveral(schemesOf(options), options, info, calibration.gains);
  const size = { bits: planned?.first?.bits ?? bitsOf(options, calibration.gains), calibration, signal };
  const board = yield* inWorkshop(
    size,
    2 + 3 * schemesOf(options).length * (options.power?.length ?? USUAL_POWERS),
    async function* (workshop): AsyncGenerator<RunEvent, Scoreboard> {
      const { design } = options;
      const settled = yield* planned
        ? workshop.run(settleStep, options, calibration, info, planned)
        : workshop.run(settle, options, calibration, info);
      const settings = { ...settled, ...(design && { design }) };
      workshop.steps =
        2 + (heavyStepMs(settings.bits, inUse(calibration).length) ? 3 : 1) * settings.points.length;
      const epoch = yield* planEpoch(workshop, 'start', calibration, settings, info);
      const warnings = yield* workshop.run(epochWarnings, epoch, settings, info);
      const fresh = new Scoreboard(settings, info, epoch);
      yield* workOutModels(workshop, fresh);
      yield { type: 'started', settings, info, epoch, sweep };
      yield* warnings;
      return fresh;
    },
  );
  yield* measure(rig, board, { signal, payload });
}
