import { InputError } from '../base/errors.js';
import { packRun } from '../logbook/archive/pack.js';
import { readCalibration } from '../logbook/calibrations.js';
import { gathered } from '../logbook/export/chunks.js';
import { type Chunks, writeWhole } from '../logbook/export/destination.js';
import { samplesMat } from '../logbook/export/mat.js';
import { resultsCsv } from '../logbook/export/results.js';
import { samplesCsv } from '../logbook/export/samples-csv.js';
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

const WRITERS: Record<ExportFormat, (logbook: Logbook, ...ids: number[]) => Chunks | Promise<Chunks>> = {
  csv: (logbook, ...ids) => [resultsCsv(ids.map((id) => readRun(logbook, id)))],
  json(logbook, id) {
    const run = readRun(logbook, id);
    return [`${JSON.stringify({ ...run, calibrations: calibrationsOf(logbook, run) })}\n`];
  },
  'samples-csv': (logbook, id) => samplesCsv(readHistory(logbook, id)),
  async npz(logbook, id) {
    const { samplesNpz } = await import('../logbook/export/npz.js');
    return logbook.snapshot(() => samplesNpz(readRun(logbook, id), readHistory(logbook, id)));
  },
  mat: (logbook, id) => logbook.snapshot(() => samplesMat(readRun(logbook, id), readHistory(logbook, id))),
  async html(logbook, id) {
    const { reportHtml } = await import('../report/html.js');
    const run = readRun(logbook, id);
    return reportHtml(run, calibrationsOf(logbook, run));
  },
  archive: (logbook, id) => gathered(packRun(logbook, id)),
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
    const bytes = await writeWhole(path, await WRITERS[format](logbook, ...ids), job);
    return { id: ids[0], ids, format, path, bytes };
  });
}
