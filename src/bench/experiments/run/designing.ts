/** From a calibration to a run's designs, with progress and a prompt stop. */

import { type WorkingEvent, Workshop } from '../../../base/workshop.js';
import { heavyStepMs } from '../../../link/design.js';
import { pointInformation } from '../../../link/points/information.js';
import type { RigInfo } from '../../../rig/rig.js';
import type { Calibration } from '../../model/calibration.js';
import type { Codebook, Epoch, PointPlan } from '../../model/epoch.js';
import { inUse } from '../../model/photodiodes.js';
import type { RunSettings } from '../../model/settings.js';
import { idealBer } from '../../prediction/ber.js';
import { fullPilots } from '../../prediction/pilot-codes.js';
import { planPoint } from '../../prediction/plan-epoch.js';
import type { Scoreboard } from '../../scoring/scoreboard.js';
import { DESIGN_TASKS } from './design-tasks.js';

/** Lends `work` a workshop for a link of this size. */
export async function* inWorkshop<Event, Result>(
  { bits, calibration, signal }: { bits: number; calibration: Calibration; signal?: AbortSignal },
  steps: number,
  work: (workshop: Workshop) => AsyncGenerator<Event, Result>,
): AsyncGenerator<Event, Result> {
  const workshop = new Workshop(DESIGN_TASKS, steps, heavyStepMs(bits, inUse(calibration).length), signal);
  try {
    return yield* work(workshop);
  } finally {
    workshop.close();
  }
}

/** @param fallback Gives the codebook of a point that can no longer be designed, or throws. */
export async function* planEpoch(
  workshop: Workshop,
  reason: string,
  calibration: Calibration,
  settings: RunSettings,
  { maxCode }: RigInfo,
  fallback?: (point: number, error: unknown) => Codebook,
): AsyncGenerator<WorkingEvent, Epoch> {
  const plans: PointPlan[] = [];
  for (const point of settings.points.keys()) {
    try {
      plans.push(yield* workshop.run(planPoint, point, calibration, settings, maxCode));
    } catch (error) {
      if (!fallback) throw error;
      plans.push(
        yield* workshop.run(planPoint, point, calibration, settings, maxCode, fallback(point, error)),
      );
    }
  }
  return { reason, calibration, pilotCodes: fullPilots(calibration, settings.peak, maxCode), plans };
}

/** Works out now what the results will ask of a heavy link's model, or they would hold up a stop. */
export async function* workOutModels(
  workshop: Workshop,
  { points, receiver, settings }: Scoreboard,
): AsyncGenerator<WorkingEvent, void> {
  if (!heavyStepMs(settings.bits, receiver.branches.length)) return;
  for (const { newest: latest } of points) {
    latest.ideal = yield* workshop.run(idealBer, latest.plan.design, receiver.epoch.calibration);
    latest.rates = yield* workshop.run(pointInformation, latest.levels, latest.noise);
  }
}
