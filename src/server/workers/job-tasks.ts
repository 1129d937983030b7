/** The tasks that open a rig. */

import type { z } from 'zod';
import { watchLevels } from '../../bench/experiments/doctor/align.js';
import { checkRig } from '../../bench/experiments/doctor/doctor.js';
import type { TableRequest } from '../../files/request.js';
import { calibrateJob, type calibrateRequestSchema } from '../../lab/calibrate.js';
import { type Job, type JobEvent, type LoadedRig, openLoaded, progressOf, withRig } from '../../lab/job.js';
import { resumeJob, type resumeRequestSchema, runJob, type runRequestSchema } from '../../lab/run.js';
import { sendJob, type sendRequestSchema } from '../../lab/send.js';
import type { SweepRequest } from '../../lab/sweep/request.js';
import type { SweepJob } from '../../lab/sweep/steps.js';
import { resumeSweepJob, sweepJob } from '../../lab/sweep/sweep.js';
import type { CalibrationRecord } from '../../logbook/records.js';
import { type Checkup, JOB_PHASES } from '../messages.js';
import type { TaskContext } from './protocol.js';

type Input<Schema extends z.ZodType> = { source: LoadedRig; request: z.output<Schema> };
type Resumption = { id: number; source?: LoadedRig; request: z.output<typeof resumeRequestSchema> };

const REPORT_MS = 100;
const UNTIMED = { fraction: 0, secondsLeft: 0 };

function jobOf({ db, signal, report }: TaskContext): Job {
  let run: number | undefined;
  let last = { phase: '', ms: 0 };
  const onEvent = (event: JobEvent): void => {
    if (event.type === 'logged') run = event.id;
    if (event.type === 'asking') report({ phase: 'exchanging', ...UNTIMED, run, asking: event.message });
    if (event.type === 'asking') last.phase = '';
    const progress = progressOf(event);
    if (!progress || (progress.phase === last.phase && performance.now() - last.ms < REPORT_MS)) return;
    last = { phase: progress.phase, ms: performance.now() };
    report({ ...progress, phase: JOB_PHASES.find((phase) => phase === progress.phase) ?? 'opening', run });
  };
  return { db, signal, onEvent };
}

function sweepJobOf(context: TaskContext): SweepJob {
  const { report, moved } = context;
  // Each step has a run of its own.
  let job = jobOf(context);
  return {
    ...job,
    onEvent: (event) => job.onEvent?.(event),
    onStep(step) {
      job = jobOf(context);
      report({ phase: 'opening', ...UNTIMED, step });
    },
    async askToMove() {
      report({ phase: 'waiting', ...UNTIMED });
      await moved();
    },
  };
}

export const JOB_TASKS = {
  calibration(
    { source, request }: Input<typeof calibrateRequestSchema>,
    context: TaskContext,
  ): Promise<CalibrationRecord> {
    return calibrateJob(source, request, jobOf(context));
  },

  async run({ source, request }: Input<typeof runRequestSchema>, context: TaskContext): Promise<number> {
    return (await runJob(source, request, jobOf(context))).id;
  },

  async send(
    { source, request, file, base64 }: Input<typeof sendRequestSchema> & { file: string; base64: string },
    context: TaskContext,
  ): Promise<{ run: number; error: string | null }> {
    const onBytes = (bytes: Uint8Array): void =>
      context.report({ phase: 'measuring', ...UNTIMED, arrival: Buffer.from(bytes).toString('base64') });
    const { run, copy } = await sendJob(
      source,
      { name: file, bytes: Buffer.from(base64, 'base64') },
      request,
      { ...jobOf(context), onBytes },
    );
    return { run: run.id, error: copy ? null : (run.message ?? '') };
  },

  async resume({ id, source, request }: Resumption, context: TaskContext): Promise<number> {
    return (await resumeJob(id, request, jobOf(context), source)).id;
  },

  async sweep(
    input: Resumption | { source: LoadedRig; request: SweepRequest; table?: TableRequest },
    context: TaskContext,
  ): Promise<number> {
    const job = sweepJobOf(context);
    const sweep = await ('id' in input
      ? resumeSweepJob(input.id, input.request, job, input.source)
      : sweepJob(input.source, input.request, job, input.table));
    return sweep.id;
  },

  async doctor(source: LoadedRig, context: TaskContext): Promise<Checkup> {
    const { signal, report } = context;
    report({ phase: 'checking', ...UNTIMED });
    const checks = await checkRig(() => openLoaded(source, jobOf(context)), signal);
    return { rig: source.config.name, ok: checks.every(({ status }) => status !== 'fail'), checks };
  },

  align(
    { source, led, seconds }: { source: LoadedRig; led?: number; seconds: number },
    context: TaskContext,
  ): Promise<void> {
    const { signal, report } = context;
    return withRig(source, jobOf(context), async (rig) => {
      const endMs = performance.now() + 1000 * seconds;
      let looked = false;
      try {
        for await (const look of watchLevels(rig, led, signal)) {
          looked = true;
          report({ phase: 'aligning', ...UNTIMED, look });
          if (performance.now() >= endMs) break;
        }
      } catch (error) {
        if (!signal.aborted || !looked) throw error;
      }
    });
  },
};
