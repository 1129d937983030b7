/** A sweep goes through its steps in order, and leaves out those that the logbook already has. */

import type { z } from 'zod';
import { InputError, isAbort, messageOf, stopText } from '../../base/errors.js';
import { checkPlayable } from '../../bench/experiments/sweeps/run-settings.js';
import type { TableRequest } from '../../files/request.js';
import { readCalibration } from '../../logbook/calibrations.js';
import { withLogbook } from '../../logbook/logbook.js';
import type { Step, SweepReport } from '../../logbook/records.js';
import {
  claimSweep,
  insertSweep,
  isOver,
  type LoggedStep,
  readPlan,
  readSteps,
  readSweep,
  releaseSweep,
  type SweepPlan,
  touchSweep,
} from '../../logbook/sweeps.js';
import { newWriter } from '../../logbook/writer.js';
import { type LoadedRig, refuseLoggedCommand, resolveRig, withRig } from '../job.js';
import type { resumeRequestSchema } from '../run.js';
import { planSweep, roomFor, type SweepRequest } from './request.js';
import { gainsStep, type OpenSweep, resumeStep, rigAt, rigOfSweep, runStep, type SweepJob } from './steps.js';

interface Resumption extends z.output<typeof resumeRequestSchema> {
  /** Set where it is not the rig that was logged. */
  rig?: LoadedRig;
}

// Readers on another machine take a minute's silence for a crash.
const HEARTBEAT_MS = 20_000;

/** Opens the rig with every slot that it will need, and lights nothing. Only a board knows which it can keep. */
async function tryRig(plan: SweepPlan, steps: Step[], signal?: AbortSignal): Promise<void> {
  const { rig, seed, run } = plan;
  for (const step of steps[0].slotUs ? steps : steps.slice(0, 1)) {
    signal?.throwIfAborted();
    await withRig(rigAt(rig, step, plan), { seed }, async ({ info }) => {
      if (run) checkPlayable(run, info);
    });
  }
}

/** Gives the reason why it stopped short, or null. */
async function walk(sweep: OpenSweep, writer: string, resumption: Resumption): Promise<string | null> {
  const { id, plan, logbook, job } = sweep;
  const steps = readSteps(logbook, id);
  const left = steps.filter((step) => !isOver(step));
  const begin = ({ number, position, slotUs, tiltDeg }: LoggedStep): void => {
    job.signal?.throwIfAborted();
    touchSweep(logbook, id, writer);
    job.onStep?.({ sweep: id, number, total: steps.length, position, slotUs, tiltDeg });
  };
  if (!plan.run) {
    // A virtual rig that starts again must not repeat the noise that it gave before.
    await withRig(
      rigOfSweep(sweep),
      { ...job, seed: plan.seed + steps.length - left.length },
      async (rig) => {
        for (const step of left) {
          begin(step);
          await gainsStep(sweep, rig, step);
        }
      },
    );
    return null;
  }
  for (const step of left) {
    begin(step);
    const run =
      step.run === null
        ? await runStep(sweep, step, plan.run)
        : await resumeStep(sweep, { ...step, run: step.run }, resumption, resumption.rig);
    if (run && run.status !== 'done') return run.message;
  }
  return null;
}

/** Marks the sweep however it ends. One that is stopped, or whose run is cut short, is returned as `interrupted`. */
async function conduct(sweep: OpenSweep, writer: string, resumption: Resumption): Promise<SweepReport> {
  const { id, logbook, job } = sweep;
  // A logbook that refuses these refuses the next measurement too, which reports it.
  const quietly = (write: () => void): void => {
    try {
      write();
    } catch {}
  };
  const heartbeat = setInterval(() => quietly(() => touchSweep(logbook, id, writer)), HEARTBEAT_MS);
  try {
    releaseSweep(logbook, id, writer, await walk(sweep, writer, resumption));
  } catch (error) {
    const stopped = isAbort(error) || job.signal?.aborted;
    quietly(() => releaseSweep(logbook, id, writer, stopped ? stopText(job.signal) : messageOf(error)));
    if (!stopped) throw error;
  } finally {
    clearInterval(heartbeat);
  }
  return readSweep(logbook, id);
}

/** Calibrates at each step and, given a scheme, runs there too. The whole request is checked before any light is sent. */
export async function sweepJob(
  source: string | LoadedRig,
  request: SweepRequest,
  job: SweepJob,
  table?: TableRequest,
): Promise<SweepReport> {
  const { plan, steps } = await planSweep(await resolveRig(source, job), request, job, table);
  if (plan.run) await tryRig(plan, steps, job.signal);
  if (request.slotUs && plan.rig.config.settleUs !== undefined)
    job.onEvent?.({
      type: 'warning',
      message: "Each slot is sampled as late as it can be, whatever the rig file's settleUs.",
    });
  return withLogbook(job.db, 'record', (logbook) => {
    if (request.calibration !== undefined) readCalibration(logbook, request.calibration);
    const writer = newWriter();
    const id = insertSweep(logbook, plan, steps, writer);
    return conduct({ id, plan, logbook, job }, writer, { recalibrate: false });
  });
}

/** Goes on with a sweep, on the rig that it logged unless another is given. A finished sweep is returned as it is. */
export async function resumeSweepJob(
  id: number,
  { recalibrate }: z.output<typeof resumeRequestSchema>,
  job: SweepJob,
  source?: string | LoadedRig,
): Promise<SweepReport> {
  const [report, logged] = await withLogbook(
    job.db,
    'read',
    (logbook) => [readSweep(logbook, id), readPlan(logbook, id)] as const,
  );
  if (report.status === 'done') return report;
  if (report.status === 'running') throw new InputError(`Sweep ${id} is still running.`, 'id');
  const rig = source === undefined ? undefined : await resolveRig<LoadedRig>(source, job);
  if (!rig) refuseLoggedCommand(logged.rig.config, `Sweep ${id}`);
  const plan = { ...logged, rig: rig ?? logged.rig };
  for (const key of ['leds', 'photodiodes', 'adc', 'slotUs'] as const) {
    if (plan.rig.config[key] !== logged.rig.config[key] && !(key === 'slotUs' && report.over === 'slot'))
      throw new InputError(
        `The rig's ${key} is not as it was when the sweep began. Start a new sweep.`,
        'rig',
      );
  }
  if (report.over !== 'slot') roomFor(plan);
  if (rig) await tryRig(plan, report.steps, job.signal);
  return withLogbook(job.db, 'record', (logbook) => {
    const writer = newWriter();
    claimSweep(logbook, id, plan, writer);
    return conduct({ id, plan, logbook, job }, writer, { recalibrate, rig });
  });
}
