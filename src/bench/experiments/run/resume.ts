import { InputError } from '../../../base/errors.js';
import type { Rig, RigInfo } from '../../../rig/rig.js';
import { confirmCalibration } from '../../calibration/still-holds.js';
import { type History, rescore } from '../replay.js';
import type { RunEvent } from './events.js';
import { measure } from './measure.js';
import { remeasure } from './remeasure.js';

export interface ResumeOptions {
  /** The rig's state at the last frame logged, where it can save one. */
  rigState?: number[];
  /** Measure and design again, in place of checking the old calibration. */
  recalibrate?: boolean;
  signal?: AbortSignal;
}

function checkSameRig(now: RigInfo, before: RigInfo): void {
  for (const key of ['leds', 'photodiodes', 'maxCode', 'maxSample', 'slotSeconds'] as const) {
    const [is, was] = [now[key] ?? 1, before[key] ?? 1];
    if (is !== was)
      throw new InputError(`The rig's ${key} is ${is}, but was ${was} when the run began. Start a new run.`);
  }
}

/** Goes on with a run. The receiver is brought back to where it was by replaying the logged frames. */
export async function* resumeExperiment(
  rig: Rig,
  history: History,
  { rigState, recalibrate, signal }: ResumeOptions,
): AsyncGenerator<RunEvent, void> {
  checkSameRig(rig.info, history.info);
  const board = await rescore(history, {}, signal);
  const { seed, calibrationSeconds } = history.settings;
  const together = board.receiver.epoch.plans.some(({ drives }) => drives);
  if (together && !rig.info.simultaneous)
    throw new InputError(`The run lights several LEDs at once, and ${rig.info.name} cannot.`);
  const restored = rigState !== undefined && rig.restoreState !== undefined;
  const [clockSeconds, ...state] = restored ? rigState : [board.seconds];
  if (restored) rig.restoreState?.(state);
  if (recalibrate) {
    yield* remeasure(rig, board, 'asked for on resuming', calibrationSeconds, signal);
  } else if (!restored) {
    yield* confirmCalibration(
      rig,
      board.receiver.epoch.calibration,
      'To go on with a new one, resume with --recalibrate.',
      { seed, signal, together, flaws: board.rules.flaws },
    );
  }
  yield* measure(rig, board, { signal, clockSeconds });
}
