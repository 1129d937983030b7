import { type Annotation, annotateRun } from '../../logbook/annotations.js';
import { listCalibrations, readCalibration } from '../../logbook/calibrations.js';
import { sweepCsv } from '../../logbook/export/sweep-csv.js';
import { type Access, type Logbook, withLogbook } from '../../logbook/logbook.js';
import type { RunReport, RunSummary } from '../../logbook/records.js';
import { listRuns, readSummary, recentRuns } from '../../logbook/run-list.js';
import { readRun } from '../../logbook/runs.js';
import { listSweeps, readSweep, readSweepSummary } from '../../logbook/sweeps.js';
import type { RunUpdate } from '../messages.js';
import type { Place } from './protocol.js';

/** What a watcher has seen: the highest id, and each run in view as the JSON of its summary. */
export interface Seen {
  lastId?: number;
  runs: Record<number, string>;
}

// A run that ends stays in view this long, so that a client who connects just then still hears of it.
const RECENT_MS = 10_000;

function using<Input, Output>(
  access: Access,
  work: (logbook: Logbook, input: Input) => Output,
): (input: Input, place: Place) => Promise<Output> {
  return (input, { db }) => withLogbook(db, access, (logbook) => work(logbook, input));
}

function updateOf(logbook: Logbook, summary: RunSummary): RunUpdate {
  const { estimate, points } = readRun(logbook, summary.id);
  return { ...summary, estimate, points: points.map(({ samples, confusion, epochs, ...point }) => point) };
}

/** The runs that are going on, have just changed or have just been imported, whoever writes them. */
function changes(logbook: Logbook, before: Seen): { seen: Seen; updates: RunUpdate[] } {
  const lastId = listRuns(logbook, { limit: 1 })[0]?.id ?? 0;
  const since = new Date(Date.now() - RECENT_MS).toISOString();
  const fresh = (run: RunSummary): boolean =>
    run.status === 'running' || run.updatedAt >= since || run.id > (before.lastId ?? lastId);
  const runs = recentRuns(logbook, since, before.lastId ?? lastId, Object.keys(before.runs).map(Number));
  return {
    seen: {
      lastId,
      runs: Object.fromEntries(runs.filter(fresh).map((run) => [run.id, JSON.stringify(run)])),
    },
    updates: runs
      .filter((run) => (run.id in before.runs ? before.runs[run.id] !== JSON.stringify(run) : fresh(run)))
      .map((run) => updateOf(logbook, run)),
  };
}

export const LOGBOOK_TASKS = {
  listRuns: using('read', listRuns),
  // `charts` lists the files that `cabm show` wrote, and a request writes none.
  showRun: using('read', (logbook, id: number): RunReport & { charts: string[] } => ({
    ...readRun(logbook, id),
    charts: [],
  })),
  runSummary: using('read', readSummary),
  listCalibrations: using('read', listCalibrations),
  showCalibration: using('read', readCalibration),
  listSweeps: using('read', listSweeps),
  showSweep: using('read', readSweep),
  sweepSummary: using('read', readSweepSummary),
  sweepCsv: using('read', (logbook, id: number) => sweepCsv(readSweep(logbook, id))),
  changes: using('read', (logbook, seen: Seen) => logbook.snapshot(() => changes(logbook, seen))),
  annotate: using('write', (logbook, { id, ...annotation }: Annotation & { id: number }) =>
    annotateRun(logbook, id, annotation),
  ),
};
