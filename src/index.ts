/** The library. All that this file exports keeps working in every later release; nothing else in dist/ is public. */

import type { z } from 'zod';
import { check } from './base/check.js';
import { defaultLogbook } from './base/logbook-path.js';
import { replayOptionsSchema } from './bench/experiments/replay.js';
import { analyseJob, analyseRequestSchema } from './lab/analyse.js';
import { calibrateJob, calibrateRequestSchema } from './lab/calibrate.js';
import { type Job, type JobEvent, openLoaded, type Progress, progressOf } from './lab/job.js';
import { type LogbookReader, logbookReader } from './lab/logbook-reader.js';
import { replayJob } from './lab/replay.js';
import { resumeJob, resumeRequestSchema, runJob, runRequestSchema } from './lab/run.js';
import type { CalibrationRecord, ReplayReport, RunReport } from './logbook/records.js';
import { describedRig, loadRig } from './rig/load/load.js';
import type { Rig } from './rig/rig.js';
import type { rigFileSchema } from './rig/schema.js';

export { CabmError, InputError, RigLostError } from './base/errors.js';
export type { PointResult, Verdict } from './bench/scoring/results.js';
export type { Progress } from './lab/job.js';
export type { LogbookReader, LoggedFrame } from './lab/logbook-reader.js';
export { analyseLink as design, type ChannelAnalysis, type LinkAnalysis } from './link/analyse.js';
export type { ChannelDesignRequest, DesignRequest } from './link/request.js';
export type { AnyScheme, Scheme } from './link/schemes.js';
export type { CalibrationRecord, ReplayReport, RunReport, RunSummary } from './logbook/records.js';
export { type Capture, codeOf, type Rig, type RigInfo, type Slots } from './rig/rig.js';

/** What a rig file holds. */
export type RigDescription = z.input<typeof rigFileSchema>;

export interface Controls {
  /** The logbook: by default $CABM_DB, or cabm.db. */
  db?: string;
  /** Stops the work. A run that has begun is returned as `interrupted`; anything else rejects. */
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  onWarning?(message: string): void;
}

export type CalibrateOptions = z.input<typeof calibrateRequestSchema> & Controls;
export type RunOptions = z.input<typeof runRequestSchema> & Controls;
export type AnalyseOptions = z.input<typeof analyseRequestSchema> & Controls;
export type ResumeOptions = z.input<typeof resumeRequestSchema> & Controls & { rig?: Rig | string };
export type ReplayOptions = z.input<typeof replayOptionsSchema> & Pick<Controls, 'db' | 'signal'>;

function split<T>(
  schema: z.ZodType<T>,
  { db = defaultLogbook(), signal, onProgress, onWarning, ...request }: Controls,
): [T, Job] {
  const onEvent = (event: JobEvent): void => {
    if (event.type === 'warning') onWarning?.(event.message);
    const progress = progressOf(event);
    if (progress) onProgress?.(progress);
  };
  return [check(schema, request), { db, signal, onEvent }];
}

/** Opens a shipped rig, a rig file, or a description of one. `seed` drives a virtual rig's noise. Close it when done. */
export async function openRig(rig: string | RigDescription, { seed }: { seed?: number } = {}): Promise<Rig> {
  return openLoaded(typeof rig === 'string' ? await loadRig(rig) : await describedRig(rig), seed);
}

/** Measures a rig and logs the result. A rig given by name is opened and closed here; an open one stays open. */
export async function calibrate(
  rig: Rig | string,
  options: CalibrateOptions = {},
): Promise<CalibrationRecord> {
  return calibrateJob(rig, ...split(calibrateRequestSchema, options));
}

/** Calibrates, designs the link, and logs its measured BER beside the simulated BER. */
export async function run(rig: Rig | string, options: RunOptions = {}): Promise<RunReport> {
  return runJob(rig, ...split(runRequestSchema, options));
}

/** Decodes a recording against the symbols that were sent, and logs it as a run. Each is a path, or the numbers. */
export async function analyse(options: AnalyseOptions): Promise<RunReport> {
  return analyseJob(...split(analyseRequestSchema, options));
}

export { analyse as analyze };

/** Goes on with an interrupted run, on the rig file that it logged unless `rig` is given. */
export async function resume(id: number, { rig, ...options }: ResumeOptions = {}): Promise<RunReport> {
  return resumeJob(id, ...split(resumeRequestSchema, options), rig);
}

/** Runs the receiver again on a run's logged samples. */
export async function replay(id: number, options: ReplayOptions = {}): Promise<ReplayReport> {
  return replayJob(id, ...split(replayOptionsSchema, options));
}

export function openLogbook(path: string = defaultLogbook()): LogbookReader {
  return logbookReader(path);
}
