import { InputError } from '../base/errors.js';
import type { History } from '../bench/experiments/replay.js';
import { softOutput } from '../bench/experiments/soft-output.js';
import { packRun } from '../logbook/archive/pack.js';
import { readCalibration } from '../logbook/calibrations.js';
import type { Arrays } from '../logbook/export/arrays.js';
import { gathered } from '../logbook/export/chunks.js';
import { type Chunks, writeWhole } from '../logbook/export/destination.js';
import { matFile } from '../logbook/export/mat.js';
import { ratioArrays, ratiosCsv } from '../logbook/export/ratios.js';
import { resultsCsv } from '../logbook/export/results.js';
import { samplesCsv } from '../logbook/export/samples-csv.js';
import { slotArrays } from '../logbook/export/slot-columns.js';
import { type Logbook, withLogbook } from '../logbook/logbook.js';
import type { CalibrationRecord, RunReport } from '../logbook/records.js';
import { readSummary } from '../logbook/run-list.js';
import { readHistory, readRun } from '../logbook/runs.js';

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
const readWhole = (logbook: Logbook, id: number): [RunReport, History] =>
  logbook.snapshot(() => [readRun(logbook, id), readHistory(logbook, id)]);

function samples(logbook: Logbook, id: number): [RunReport, Arrays] {
  const [run, history] = readWhole(logbook, id);
  return [run, slotArrays(run.slots, history)];
}

async function ratios(logbook: Logbook, id: number, signal?: AbortSignal): Promise<[RunReport, Arrays]> {
  const [run, history] = readWhole(logbook, id);
  return [run, ratioArrays(await softOutput(history, signal), run.bits)];
}

const npz = async (run: RunReport, arrays: Arrays): Promise<Chunks> =>
  (await import('../logbook/export/npz.js')).npzFile(run, arrays);

type Writer = (logbook: Logbook, ids: number[], signal?: AbortSignal) => Chunks | Promise<Chunks>;

const WRITERS: Record<ExportFormat, Writer> = {
  csv: (logbook, ids) => [resultsCsv(ids.map((id) => readRun(logbook, id)))],
  json(logbook, [id]) {
    const run = readRun(logbook, id);
    return [`${JSON.stringify({ ...run, calibrations: calibrationsOf(logbook, run) })}\n`];
  },
  'samples-csv': (logbook, [id]) => samplesCsv(readHistory(logbook, id)),
  npz: (logbook, [id]) => npz(...samples(logbook, id)),
  mat: (logbook, [id]) => matFile(...samples(logbook, id)),
  async 'llr-csv'(logbook, [id], signal) {
    const history = readHistory(logbook, id);
    return ratiosCsv(await softOutput(history, signal), history.settings.bits);
  },
  'llr-npz': async (logbook, [id], signal) => npz(...(await ratios(logbook, id, signal))),
  'llr-mat': async (logbook, [id], signal) => matFile(...(await ratios(logbook, id, signal))),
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
  job: { db: string; signal?: AbortSignal },
): Promise<ExportReport> {
  return withLogbook(job.db, 'read', async (logbook) => {
    const ids = [runs].flat();
    if (ids.length > 1 && format !== 'csv')
      throw new InputError(`Only csv holds several runs. Export them one at a time as ${format}.`, 'format');
    for (const id of ids) readSummary(logbook, id);
    const bytes = await writeWhole(path, await WRITERS[format](logbook, ids, job.signal), job);
    return { id: ids[0], ids, format, path, bytes };
  });
}
