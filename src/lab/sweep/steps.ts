/** One step of a sweep: an ordinary calibration, or an ordinary run, tied to the sweep as it is logged. */

import { InputError } from '../../base/errors.js';
import { outcome } from '../../base/generators.js';
import { type Measurement, measureCalibration } from '../../bench/calibration/calibrate.js';
import { defaultSweepSeconds } from '../../bench/calibration/sweep.js';
import type { Planner } from '../../bench/experiments/run/run.js';
import { liveLeds } from '../../link/mapping.js';
import { infoOfCalibration, saveCalibration } from '../../logbook/calibrations.js';
import type { Logbook } from '../../logbook/logbook.js';
import type { RunReport, Step } from '../../logbook/records.js';
import { readSetup } from '../../logbook/runs.js';
import { type LoggedStep, readSteps, type SweepPlan, tieStep } from '../../logbook/sweeps.js';
import { stepText } from '../../report/sweep-tables.js';
import { withSlot } from '../../rig/config.js';
import { withTilt } from '../../rig/optics/room.js';
import type { Rig } from '../../rig/rig.js';
import { type Job, type LoadedRig, onScaleOf, setupOf, withRig } from '../job.js';
import { resumeIn, runIn } from '../run.js';

/** Where a sweep has come to. Steps count from 1. */
export interface StepBegun extends Step {
  sweep: number;
  number: number;
  total: number;
}

export interface SweepJob extends Job {
  /** Called as each step begins, before its move. */
  onStep?(step: StepBegun): void;
  /** Resolves once the user has put the photodiode there. */
  askToMove(step: Step): Promise<void>;
}

/** A sweep that this process is writing. */
export interface OpenSweep {
  id: number;
  plan: SweepPlan;
  logbook: Logbook;
  job: SweepJob;
}

// Gains alone need less than curves and noise do.
const GAINS_SHARE = 0.25;

export function rigAt(rig: LoadedRig, { slotUs, tiltDeg }: Step, { azimuthDeg }: SweepPlan): LoadedRig {
  if (tiltDeg !== undefined) return { ...rig, config: withTilt(rig.config, tiltDeg, azimuthDeg) };
  return slotUs === null ? rig : { ...rig, config: withSlot(rig.config, slotUs) };
}

/** The sweep's rig, with every step on the scale of the first. */
export function rigOfSweep({ id, plan, logbook }: OpenSweep): LoadedRig {
  const first = readSteps(logbook, id).find(({ calibration }) => calibration !== null);
  return onScaleOf(plan.rig, infoOfCalibration(logbook, first?.calibration));
}

async function move({ plan, job }: OpenSweep, rig: Rig, { position, slotUs, tiltDeg }: Step): Promise<void> {
  if (slotUs !== null) return;
  if (plan.ask || !rig.moveTo) await job.askToMove({ position, slotUs, tiltDeg });
  if (position) rig.moveTo?.(position);
}

function logCalibration(
  { id, logbook }: OpenSweep,
  rig: Rig,
  { number, position }: LoggedStep,
  measurement: Measurement,
  skipped?: string,
): void {
  logbook.write(() => {
    const calibration = saveCalibration(logbook, measurement, setupOf(rig), position ?? undefined);
    tieStep(logbook, id, number, { calibration, skipped });
  });
}

export async function gainsStep(sweep: OpenSweep, rig: Rig, step: LoggedStep): Promise<void> {
  const { plan, job } = sweep;
  await move(sweep, rig, step);
  const seconds = plan.calibrationSeconds ?? GAINS_SHARE * defaultSweepSeconds(rig.info);
  const request = { seconds, seed: plan.seed, ordinal: step.number - 1, signal: job.signal };
  logCalibration(sweep, rig, step, await outcome(measureCalibration(rig, request), job.onEvent));
}

/** Gives no run for a place where no link can be made, which is noted so that the sweep can go on. */
export function runStep(
  sweep: OpenSweep,
  step: LoggedStep,
  options: NonNullable<SweepPlan['run']>,
): Promise<RunReport | undefined> {
  const { id, plan, logbook, job } = sweep;
  const { number, position } = step;
  const firstRun = readSteps(logbook, id).find(({ run }) => run !== null)?.run;
  const first = firstRun ? readSetup(logbook, firstRun).settings : undefined;
  const request = {
    ...options,
    seed: plan.seed + number - 1,
    name: options.name ?? `sweep ${id} at ${stepText(step)}`,
    calibration: number === 1 ? options.calibration : undefined,
  };
  let unusable: Measurement | undefined;
  const planner: Planner = ({ calibration, sweep: slots }) => {
    const dark = liveLeds(calibration.gains).length === 0;
    // Settings that fail at the first lit place are more likely wrong than the place is.
    if (slots && (first || dark)) unusable = { calibration, sweep: slots };
    if (dark) throw new InputError('No LED can be told from darkness.');
    return { hold: plan.hold, first };
  };
  const tie = (run: number, calibration?: number): void => {
    unusable = undefined;
    tieStep(logbook, id, number, { run, calibration });
  };
  return withRig(rigAt(rigOfSweep(sweep), step, plan), { ...job, seed: request.seed }, async (rig) => {
    await move(sweep, rig, step);
    try {
      return await runIn(logbook, rig, request, job, { position: position ?? undefined, planner, tie });
    } catch (error) {
      if (!(unusable && error instanceof InputError)) throw error;
      logCalibration(sweep, rig, step, unusable, error.message);
      job.onEvent?.({ type: 'warning', message: `Nothing is sent at ${stepText(step)}. ${error.message}` });
      return undefined;
    }
  });
}

/** @param rig In place of the one that the run logged. */
export function resumeStep(
  sweep: OpenSweep,
  step: LoggedStep & { run: number },
  request: { recalibrate: boolean },
  rig?: LoadedRig,
): Promise<RunReport> {
  const { logbook, job } = sweep;
  return resumeIn(logbook, step.run, request, job, rig && rigAt(rig, step, sweep.plan), (open) =>
    move(sweep, open, step),
  );
}
