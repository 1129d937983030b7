/** The library. All that this file exports keeps working in every later release; nothing else in dist/ is public. */

import { basename } from 'node:path';
import type { z } from 'zod';
import { check } from './base/check.js';
import { CabmError, InputError } from './base/errors.js';
import { defaultLogbook } from './base/logbook-path.js';
import { replayOptionsSchema } from './bench/experiments/replay.js';
import type { LiveChoices, SchemeFunction } from './bench/model/settings.js';
import { readBytes } from './files/text.js';
import { analyseJob, analyseRequestSchema } from './lab/analyse.js';
import { calibrateJob, calibrateRequestSchema } from './lab/calibrate.js';
import { withDesignsRead } from './lab/designs.js';
import { type Job, type JobEvent, openLoaded, type Progress, progressOf } from './lab/job.js';
import { type LogbookReader, logbookReader } from './lab/logbook-reader.js';
import { replayJob } from './lab/replay.js';
import { resumeJob, resumeRequestSchema, runJob, runRequestSchema } from './lab/run.js';
import { sendJob, sendRequestSchema } from './lab/send.js';
import { type SweepRequest, sweepRequestSchema } from './lab/sweep/request.js';
import { sweepJob } from './lab/sweep/sweep.js';
import { analyseLink, type ChannelAnalysis, type LinkAnalysis } from './link/analyse.js';
import { ownDesignOf } from './link/choices.js';
import { sameNoise } from './link/noise.js';
import {
  type ChannelDesignRequest,
  type DesignRequest,
  designRequestSchema,
  impliedSettings,
} from './link/request.js';
import type { OwnDesign } from './link/scheme/own.js';
import type { BuiltInScheme } from './link/schemes.js';
import { ofChosen, type Scheme } from './link/schemes.js';
import type { CalibrationRecord, ReplayReport, RunReport, Step, SweepReport } from './logbook/records.js';
import { describedRig, loadRig } from './rig/load/load.js';
import type { Rig } from './rig/rig.js';
import type { rigFileSchema } from './rig/schema.js';

export { CabmError, InputError, RigLostError } from './base/errors.js';
export type { SchemeFunction } from './bench/model/settings.js';
export type { PointResult, Verdict } from './bench/scoring/results.js';
export type { Progress } from './lab/job.js';
export type { LogbookReader, LoggedFrame } from './lab/logbook-reader.js';
export type { ChannelAnalysis, LinkAnalysis } from './link/analyse.js';
export type { ChannelDesignRequest, DesignRequest } from './link/request.js';
export type { OwnDesign } from './link/scheme/own.js';
export type { Scheme as AnyScheme, Scheme } from './link/schemes.js';
export type {
  CalibrationRecord,
  ReplayReport,
  RunReport,
  RunSummary,
  SweepReport,
} from './logbook/records.js';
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
type Several<Item> = Item | Item[];
/** A scheme may be a named function of the measured channel, and a design the path of a table. */
type WithOwn<Options, Name = Scheme> = Omit<Options, 'scheme' | 'design'> & {
  scheme?: Several<Name | SchemeFunction | OwnDesign>;
  design?: Several<string | OwnDesign>;
};

/** Takes a value of the type `Scheme`, and still refuses a misspelt name. */
type WithAnyName<Request, Name> = Omit<Request, 'scheme'> & {
  scheme: Name & (string extends Name ? unknown : never);
};
export type RunOptions = WithOwn<z.input<typeof runRequestSchema>> & Controls;
export type SendOptions = WithOwn<z.input<typeof sendRequestSchema>> & Controls;
export type SweepOptions = WithOwn<z.input<typeof sweepRequestSchema>> &
  Controls & {
    /** Resolves once the photodiode is in place. A rig that cannot move its own needs it. */
    onMove?(step: Step): Promise<void>;
  };
export type AnalyseOptions = Omit<WithOwn<z.input<typeof analyseRequestSchema>>, 'scheme'> & Controls;
export type ResumeOptions = z.input<typeof resumeRequestSchema> & Controls & { rig?: Rig | string };
export type ReplayOptions = z.input<typeof replayOptionsSchema> & Pick<Controls, 'db' | 'signal'>;

function split<T>(
  schema: z.ZodType<T>,
  { db = defaultLogbook(), signal, onProgress, onWarning, ...request }: Controls,
): [T, Job] {
  const onEvent = (event: JobEvent): void => {
    if (event.type === 'warning') onWarning?.(event.message);
    if (event.type === 'asking') (onWarning ?? console.error)(event.message);
    const progress = progressOf(event);
    if (progress) onProgress?.(progress);
  };
  return [check(schema, request), { db, signal, onEvent }];
}

/** The same, for a request that may have a program's own schemes. Functions pass the schema by. */
async function splitOwn<T extends LiveChoices>(
  schema: z.ZodType<T>,
  options: WithOwn<Controls>,
): Promise<[T, Job]> {
  const [plain, functions] = ownApart(options);
  const [request, job] = split(schema, await withDesignsRead(plain, () => {}));
  const made = functions.map((make) => ({ ...ownDesignOf(make.name, []), make }));
  return [made.length > 0 ? { ...request, design: [...(request.design ?? []), ...made] } : request, job];
}

/** The options with their tables under `design`, and the functions that were among their schemes. */
function ownApart<Options extends WithOwn<object>>(options: Options): [Options, SchemeFunction[]] {
  const schemes = [options?.scheme ?? []].flat();
  const functions = schemes.filter((scheme) => typeof scheme === 'function');
  if (functions.some(({ name }) => !name || name === 'scheme'))
    throw new InputError(
      'A scheme that is a function needs a name, as in function mine(channel) {…}.',
      'scheme',
    );
  const tables = [
    ...[options?.design ?? []].flat(),
    ...schemes.filter((scheme) => typeof scheme === 'object' && scheme !== null),
  ];
  if (functions.length + tables.length === 0) return [options, []];
  const names = schemes.filter((scheme) => typeof scheme === 'string');
  const scheme = names.length > 1 ? names : names[0];
  return [
    { ...options, ...('scheme' in options && { scheme }), design: tables.length > 0 ? tables : undefined },
    functions,
  ];
}

/** Designs a link, and computes its error rates and information. */
export function design(request: DesignRequest): LinkAnalysis;
export function design<Name extends Scheme>(request: WithAnyName<DesignRequest, Name>): LinkAnalysis;
export function design<Name extends Scheme>(
  request: WithAnyName<ChannelDesignRequest, Name>,
): ChannelAnalysis;
export function design(
  request: Omit<WithOwn<ChannelDesignRequest, BuiltInScheme>, 'design'> & { design?: Several<OwnDesign> },
): ChannelAnalysis;
export function design(request: WithOwn<ChannelDesignRequest>): ChannelAnalysis {
  const [plain, [make]] = ownApart(request) as [ChannelDesignRequest, SchemeFunction[]];
  if (!make) return analyseLink(plain);
  const checked = check(designRequestSchema, plain);
  const { channel, bits } = impliedSettings({ ...checked, scheme: [] });
  const noise = sameNoise({ variance: checked.noise, varsigma: checked.varsigma }, channel.length);
  const table = make(
    channel.map((row) => ofChosen(row, checked)),
    { bits, noise },
  );
  return analyseLink({ ...checked, design: [ownDesignOf(make.name, table)] });
}

/** Opens a shipped rig, a rig file, or a description of one. `seed` drives a virtual rig's noise. Close it when done. */
export async function openRig(rig: string | RigDescription, { seed }: { seed?: number } = {}): Promise<Rig> {
  return openLoaded(typeof rig === 'string' ? await loadRig(rig) : await describedRig(rig), { seed });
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
  return runJob(rig, ...(await splitOwn<z.output<typeof runRequestSchema>>(runRequestSchema, options)));
}

/** Carries a file, or some bytes, over the light. `copy` is what arrived. It rejects if the link cannot carry them. */
export async function send(
  rig: Rig | string,
  file: string | Uint8Array,
  options: SendOptions = {},
): Promise<RunReport & { copy: Uint8Array }> {
  const given =
    typeof file === 'string'
      ? { name: basename(file), bytes: await readBytes(file) }
      : { name: 'the data', bytes: file };
  const { run: report, copy } = await sendJob(
    rig,
    given,
    ...(await splitOwn<z.output<typeof sendRequestSchema>>(sendRequestSchema, options)),
  );
  if (copy) return { ...report, copy };
  options.signal?.throwIfAborted();
  throw new CabmError(report.message ?? '');
}

/** Repeats a calibration or a run over places, tilts or slot lengths, on a rig file or a description of one. */
export async function sweep(
  rig: string | RigDescription,
  { onMove, ...options }: SweepOptions = {},
): Promise<SweepReport> {
  const [request, job] = await splitOwn<SweepRequest>(sweepRequestSchema, options);
  const askToMove =
    onMove ??
    (() => Promise.reject(new InputError('This sweep waits for each move, so it needs onMove.', 'onMove')));
  return sweepJob(typeof rig === 'string' ? rig : await describedRig(rig), request, { ...job, askToMove });
}

/** Decodes a recording against the symbols that were sent, and logs it as a run. Each is a path, or the numbers. */
export async function analyse(options: AnalyseOptions): Promise<RunReport> {
  return analyseJob(...(await splitOwn(analyseRequestSchema, options)));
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
