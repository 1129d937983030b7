import { z } from 'zod';
import { InputError, isAbort, messageOf, RigLostError } from '../base/errors.js';
import type { RunEvent } from '../bench/experiments/run/events.js';
import { resumeExperiment } from '../bench/experiments/run/resume.js';
import { type Planner, runExperiment } from '../bench/experiments/run/run.js';
import type { Calibration } from '../bench/model/calibration.js';
import { runOptionsSchema } from '../bench/model/settings.js';
import type { Position } from '../link/lambertian.js';
import { annotationSchema } from '../logbook/annotations.js';
import { infoOfCalibration, readCalibration } from '../logbook/calibrations.js';
import { StorageError } from '../logbook/failures.js';
import { type Logbook, withLogbook } from '../logbook/logbook.js';
import { type NewRun, Recorder } from '../logbook/recorder.js';
import type { RunReport } from '../logbook/records.js';
import { readSummary } from '../logbook/run-list.js';
import { latestSetup, readHistory, readRun, readSetup, readState } from '../logbook/runs.js';
import type { Rig } from '../rig/rig.js';
import {
  type Job,
  type LoadedRig,
  onScaleOf,
  type RigSource,
  refuseLoggedCommand,
  resolveRig,
  setupOf,
  withRig,
} from './job.js';

export const runRequestSchema = z.strictObject({
  ...runOptionsSchema.shape,
  ...annotationSchema.omit({ untag: true }).shape,
  calibration: z
    .int()
    .min(1)
    .optional()
    .describe('The id of a logged calibration to reuse, if it still holds.'),
});

export const resumeRequestSchema = z.strictObject({
  recalibrate: z
    .boolean()
    .default(false)
    .describe('Calibrate and design again, in place of checking the old calibration.'),
});

/** Feeds an experiment's events to the logbook and to the job's watcher, and marks the run however it ends. */
export async function conduct(
  events: AsyncIterable<RunEvent>,
  recorder: Recorder,
  logbook: Logbook,
  { onEvent }: Job,
): Promise<RunReport> {
  const resumed = recorder.id !== undefined;
  let id: number | undefined;
  try {
    for await (const event of events) {
      recorder.take(event);
      if (id === undefined && recorder.id !== undefined && event.type === 'progress') {
        id = recorder.id;
        onEvent?.({ type: 'logged', id });
      }
      onEvent?.(event);
    }
  } catch (error) {
    const passing =
      (resumed && id === undefined) ||
      isAbort(error) ||
      error instanceof RigLostError ||
      error instanceof StorageError;
    try {
      recorder.end(passing ? 'interrupted' : 'failed', messageOf(error));
    } catch {
      // A full disk refuses this too. Readers then see that the writer has gone.
    }
    throw error;
  }
  return readRun(logbook, recorder.id ?? 0);
}

/** Lends `work` the rig, on the scale of the saved calibration with this id if there is one, and that calibration. */
export function withCalibratedRig<T>(
  logbook: Logbook,
  source: LoadedRig | Rig,
  { calibration: id, seed }: { calibration?: number; seed: number },
  job: Job,
  work: (rig: Rig, saved?: Calibration) => Promise<T>,
): Promise<T> {
  const saved = id === undefined ? undefined : readCalibration(logbook, id);
  return withRig(onScaleOf(source, infoOfCalibration(logbook, id)), { ...job, seed }, (rig) =>
    work(rig, saved),
  );
}

/** What a sweep adds to each of its runs. */
interface InSweep extends Pick<NewRun, 'tie'> {
  position?: Position;
  planner?: Planner;
}

/** `runJob`, in a logbook that is open. */
export function runIn(
  logbook: Logbook,
  source: LoadedRig | Rig,
  { name, note, tag, calibration, ...options }: z.output<typeof runRequestSchema>,
  job: Job,
  { position, planner, tie }: InSweep = {},
): Promise<RunReport> {
  return withCalibratedRig(logbook, source, { calibration, seed: options.seed }, job, (rig, saved) => {
    const recorder = new Recorder(
      logbook,
      { ...setupOf(rig), position },
      { name, note, tag, calibration, tie },
    );
    return conduct(runExperiment(rig, options, saved, job.signal, planner), recorder, logbook, job);
  });
}

/** Calibrates, designs, measures and logs. A run that is stopped, or loses its rig, is returned as `interrupted`. */
export async function runJob(
  source: RigSource,
  request: z.output<typeof runRequestSchema>,
  job: Job,
): Promise<RunReport> {
  const loaded = await resolveRig(source, job);
  return withLogbook(job.db, 'record', (logbook) => runIn(logbook, loaded, request, job));
}

/** `resumeJob`, in a logbook that is open. `prepare` is awaited before any light is sent. */
export async function resumeIn(
  logbook: Logbook,
  id: number,
  { recalibrate }: z.output<typeof resumeRequestSchema>,
  job: Job,
  source?: RigSource,
  prepare?: (rig: Rig) => Promise<void>,
): Promise<RunReport> {
  const { settings, position, info } = readSetup(logbook, id);
  const { rigConfig, rigFile, readings } = latestSetup(logbook, id);
  if (settings.pilots === 'none')
    throw new InputError(`Run ${id} is the analysis of a recording. Analyse its files again.`, 'id');
  if (settings.code)
    throw new InputError(`Run ${id} sent a file, which the logbook does not keep. Send it again.`, 'id');
  const logged = rigConfig && { config: rigConfig, text: rigFile, readings };
  if (rigConfig && !source) refuseLoggedCommand(rigConfig, `Run ${id}`);
  const chosen = source ?? logged;
  if (!chosen) throw new InputError(`Run ${id} used a program's own rig. Resume it from that program.`, 'id');
  // A virtual board that starts again must not repeat the noise that it gave before.
  const seed = settings.seed + readSummary(logbook, id).symbols + 1;
  return withRig(onScaleOf(await resolveRig(chosen, job), info), { ...job, seed }, async (rig) => {
    await prepare?.(rig);
    if (position) rig.moveTo?.(position);
    const recorder = new Recorder(logbook, { ...setupOf(rig), position });
    recorder.claim(id);
    const rigState = source === undefined ? readState(logbook, id).rigState : undefined;
    return conduct(
      resumeExperiment(rig, readHistory(logbook, id), { rigState, recalibrate, signal: job.signal }),
      recorder,
      logbook,
      job,
    );
  });
}

/** Goes on with a run, on the rig that it logged unless another is given. A finished run is returned as it is. */
export async function resumeJob(
  id: number,
  request: z.output<typeof resumeRequestSchema>,
  job: Job,
  source?: RigSource,
): Promise<RunReport> {
  const { status } = await withLogbook(job.db, 'read', (logbook) => readSummary(logbook, id));
  if (status === 'running') throw new InputError(`Run ${id} is still running.`, 'id');
  return withLogbook(job.db, status === 'done' ? 'read' : 'record', (logbook) =>
    status === 'done' ? readRun(logbook, id) : resumeIn(logbook, id, request, job, source),
  );
}
