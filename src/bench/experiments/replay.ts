import { setImmediate as nextTick } from 'node:timers/promises';
import { z } from 'zod';
import { CabmError } from '../../base/errors.js';
import { MAX_PHOTODIODES } from '../../base/limits.js';
import { CODE_RATES } from '../../coding/rates.js';
import type { RigInfo } from '../../rig/rig.js';
import type { Calibration } from '../model/calibration.js';
import type { Epoch } from '../model/epoch.js';
import type { Frame } from '../model/frame.js';
import { withOnly } from '../model/photodiodes.js';
import type { RunSettings } from '../model/settings.js';
import { predict } from '../prediction/prediction.js';
import { RECEIVER_VERSION } from '../receiver/receiver.js';
import { DETECTORS, type Detector } from '../receiver/reception.js';
import { releasedRules } from '../released/rules.js';
import { CURRENT_RULES, type Rules } from '../scoring/rules.js';
import { Scoreboard } from '../scoring/scoreboard.js';
import { RECORDING_RULES } from './analyse/advice.js';

/** A run as it was logged. */
export interface History {
  settings: RunSettings;
  info: RigInfo;
  epochs: Epoch[];
  frames: Iterable<Frame>;
}

export const replayOptionsSchema = z.strictObject({
  detector: z.enum(DETECTORS).default('ml'),
  compensation: z.boolean().optional().describe('Defaults to what the run used.'),
  calibration: z
    .int()
    .min(1)
    .optional()
    .describe("The id of a logged calibration to use in place of the run's own."),
  code: z
    .enum(CODE_RATES)
    .optional()
    .describe("Also give each point's BER under the convolutional code of this rate."),
  photodiodes: z
    .array(z.int().min(1))
    .min(1)
    .max(MAX_PHOTODIODES)
    .optional()
    .describe('Listen to these photodiodes only, numbered from 1.'),
});

export interface WhatIf {
  detector?: Detector;
  compensation?: boolean;
  calibration?: Calibration;
  photodiodes?: number[];
}

const FRAMES_PER_TICK = 512;

/** The rules that a run was made by. */
export function rulesOf(settings: RunSettings): Rules {
  const { receiver = 0, pilots } = settings;
  if (receiver > RECEIVER_VERSION)
    throw new CabmError(
      `This run was made by receiver ${receiver}, and this cabm has ${RECEIVER_VERSION}. Update cabm.`,
    );
  if (pilots === 'none') return RECORDING_RULES;
  return receiver === RECEIVER_VERSION ? CURRENT_RULES : releasedRules(settings);
}

/** A scoreboard for a logged run, and the way to bring it to an epoch. What was sent stays as it was, whatever else changes. */
export function reopened(
  { settings, info, epochs }: History,
  whatIf: WhatIf,
): { board: Scoreboard; reach(epoch: number): void } {
  const { compensation = settings.compensation, detector, photodiodes } = whatIf;
  const rules = rulesOf(settings);
  const revised = (epoch: Epoch): Epoch => {
    if (!whatIf.calibration && !photodiodes && compensation === settings.compensation) return epoch;
    const whole = whatIf.calibration ?? epoch.calibration;
    const calibration = photodiodes ? withOnly(whole, photodiodes) : whole;
    const model = {
      calibration,
      feedback: rules.feedsBack({ ...epoch, calibration }),
      compensation,
      predistorted: settings.compensation,
      maxCode: info.maxCode,
    };
    return {
      ...epoch,
      calibration: model.calibration,
      plans: epoch.plans.map((plan) => ({
        ...plan,
        prediction: predict(plan, model, plan.pilotCodes ?? epoch.pilotCodes),
      })),
    };
  };
  const board = new Scoreboard(settings, info, revised(epochs[0]), rules, { detector, compensation });
  const reach = (epoch: number): void => {
    while (board.epoch < epoch) board.beginEpoch(revised(epochs[board.epoch + 1]));
  };
  return { board, reach };
}

/** Feeds logged frames to the same receiver as a run's. */
export async function rescore(
  history: History,
  whatIf: WhatIf = {},
  signal?: AbortSignal,
): Promise<Scoreboard> {
  const { board, reach } = reopened(history, whatIf);
  for (const frame of history.frames) {
    reach(frame.epoch);
    board.score(frame);
    if (board.frames % FRAMES_PER_TICK === 0) await nextTick(undefined, { signal });
  }
  reach(history.epochs.length - 1);
  return board;
}
