import { InputError } from '../base/errors.js';
import { sum } from '../base/numbers.js';
import type { History } from '../bench/experiments/replay.js';
import { softOutput } from '../bench/experiments/soft-output.js';
import { gathered } from '../files/chunks.js';
import { packRun } from '../logbook/archive/pack.js';
import { readCalibration } from '../logbook/calibrations.js';
import type { Arrays } from '../logbook/export/arrays.js';
import { type Chunks, writeWhole } from '../logbook/export/destination.js';
import { matFile } from '../logbook/export/mat.js';
import { ratioArrays, ratiosCsv } from '../logbook/export/ratios.js';
import { resultsCsv } from '../logbook/export/results.js';
import { samplesCsv } from '../logbook/export/samples-csv.js';
import { slotArrays, slotMatrices } from '../logbook/export/slot-columns.js';
import { type Logbook, withLogbook } from '../logbook/logbook.js';
import type { CalibrationRecord, RunReport } from '../logbook/records.js';
import { readSummary } from '../logbook/run-list.js';
import { readHistory, readRun } from '../logbook/runs.js';
import type { Job } from './job.js';
import { watchedHistory } from './watched-frames.js';

export const EXPORT_FORMATS = {
  csv: { extension: '.csv', mediaType: 'text/csv; charset=utf-8' },
  json: { extension: '.json', mediaType: 'application/json' },
  'samples-csv': { extension: '.samples.csv', mediaType: 'text/csv; charset=utf-8' },
  npz: { extension: '.npz', mediaType: 'application/zip' },
  mat: { extension: '.mat', mediaType: 'application/x-matlab-data' },
  'llr-csv': { extension: '.llr.csv', mediaType: 'text/csv; charset=utf-8' },
  'llr-npz': { extension: '.llr.npz', mediaType: 'application/zip' },
  'llr-mat': { extension: '.llr.mat', mediaType: 'application/x-matlab-data' },
  html: { extension: '.html', mediaType: 'text/html; charset=utf-8' },
  archive: { extension: '.cabm', mediaType: 'application/octet-stream' },
} as const;

export type ExportFormat = keyof typeof EXPORT_FORMATS;

export interface ExportReport {
  /** The first of `ids`. */
  id: number;
  ids: number[];
  format: ExportFormat;
  path: string;
  bytes: number;
}

function calibrationsOf(logbook: Logbook, { epochs }: RunReport): CalibrationRecord[] {
  return [...new Set(epochs.map(({ calibration }) => calibration))].map((id) => readCalibration(logbook, id));
}

/** A run and its frames as of one moment, though it may still be going. */
function readWhole(
  logbook: Logbook,
  id: number,
  job: Job,
  passes: (history: History) => number,
): [RunReport, History] {
  const [run, history] = logbook.snapshot(() => [readRun(logbook, id), readHistory(logbook, id)] as const);
  return [run, watchedHistory(history, run.slots, passes(history), job)];
}

// Soft outputs read the frames twice for their fits, and then for each column.
const FIT_PASSES = 2;
const RATIO_COLUMNS = 5;

function samples(logbook: Logbook, id: number, job: Job): [RunReport, Arrays] {
  const [run, history] = readWhole(logbook, id, job, (whole) =>
    sum(slotMatrices(whole).map(({ width }) => width)),
  );
  return [run, slotArrays(run.slots, history)];
}

async function ratios(logbook: Logbook, id: number, job: Job): Promise<[RunReport, Arrays]> {
  const [run, history] = readWhole(logbook, id, job, () => FIT_PASSES + RATIO_COLUMNS);
  return [run, ratioArrays(await softOutput(history, job.signal), run.bits)];
}

const npz = async (run: RunReport, arrays: Arrays): Promise<Chunks> =>
  (await import('../logbook/export/npz.js')).npzFile(run, arrays);

type Writer = (logbook: Logbook, ids: number[], job: Job) => Chunks | Promise<Chunks>;

const WRITERS: Record<ExportFormat, Writer> = {
  csv: (logbook, ids) => [resultsCsv(ids.map((id) => readRun(logbook, id)))],
  json(logbook, [id]) {
    const run = readRun(logbook, id);
    return [`${JSON.stringify({ ...run, calibrations: calibrationsOf(logbook, run) })}\n`];
  },
  'samples-csv': (logbook, [id], job) => samplesCsv(readWhole(logbook, id, job, () => 1)[1]),
  npz: (logbook, [id], job) => npz(...samples(logbook, id, job)),
  mat: (logbook, [id], job) => matFile(...samples(logbook, id, job)),
  async 'llr-csv'(logbook, [id], job) {
    const [run, history] = readWhole(logbook, id, job, () => FIT_PASSES + 1);
    return ratiosCsv(await softOutput(history, job.signal), run.bits);
  },
  'llr-npz': async (logbook, [id], job) => npz(...(await ratios(logbook, id, job))),
  'llr-mat': async (logbook, [id], job) => matFile(...(await ratios(logbook, id, job))),
  async html(logbook, [id]) {
    const { reportHtml } = await import('../report/html.js');
    const run = readRun(logbook, id);
    return reportHtml(run, calibrationsOf(logbook, run));
  },
  archive: (logbook, [id]) => gathered(packRun(logbook, id)),
};

/** Writes a run, or several as CSV, in bounded memory. If it fails or is stopped, `path` stays as it was. */
export function exportJob(
  runs: number | number[],
  format: ExportFormat,
  path: string,
  job: Job,
): Promise<ExportReport> {
  return withLogbook(job.db, 'read', async (logbook) => {
    const ids = [runs].flat();
    if (ids.length > 1 && format !== 'csv')
      throw new InputError(`Only csv holds several runs. Export them one at a time as ${format}.`, 'format');
    for (const id of ids) readSummary(logbook, id);
    const bytes = await writeWhole(path, await WRITERS[format](logbook, ids, job), job);
    return { id: ids[0], ids, format, path, bytes };
  });
}
