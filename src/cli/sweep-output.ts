import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { messageOf } from '../base/errors.js';
import { GOODPUT_DEFINITION } from '../bench/experiments/sweeps/rate.js';
import { sweepCsv } from '../logbook/export/sweep-csv.js';
import { withLogbook } from '../logbook/logbook.js';
import type { SweepReport } from '../logbook/records.js';
import { readRun } from '../logbook/runs.js';
import { patternChart } from '../report/calibration-charts.js';
import { calibrationsTable, fitText } from '../report/calibration-tables.js';
import { runTitle } from '../report/run-tables.js';
import { sweepCharts } from '../report/sweep-charts.js';
import { stepsTable, sweepFindings, sweepTitle } from '../report/sweep-tables.js';
import { printable, tableText } from '../report/table.js';
import { chartsText, outputPath, writeCharts } from './charts.js';
import type { Invocation, Output } from './command.js';
import { details, paragraphs } from './run-output.js';

interface Files {
  charts: string[];
  csv: string | null;
}

async function writeCsv(sweep: SweepReport, path: string): Promise<string | null> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, sweepCsv(sweep));
    return path;
  } catch (error) {
    console.error(`Warning: the table could not be written: ${messageOf(error)}`);
    return null;
  }
}

async function writeFiles(
  sweep: SweepReport,
  { db, flags: { out } }: Invocation,
  threshold?: number,
): Promise<Files> {
  const { id, fit, places, runs } = sweep;
  const charts =
    runs.length > 0 ? await writeCharts(sweepCharts(sweep, threshold), `sweep-${id}`, db, out) : [];
  if (fit) {
    const pattern = patternChart(fit, places[0].gains.length);
    // Scripts know the one chart of a sweep of gains by the id of its first calibration.
    const [name, number] = runs.length > 0 ? ['emission', id] : ['pattern', places[0].id];
    charts.push(...(await writeCharts({ [name]: pattern }, `sweep-${number}`, db, out)));
  }
  return {
    charts,
    csv: runs.length > 0 ? await writeCsv(sweep, outputPath(`sweep-${id}.csv`, db, out)) : null,
  };
}

export async function sweepOutput(sweep: SweepReport, invocation: Invocation, write = true): Promise<Output> {
  const { db, flags } = invocation;
  const threshold = typeof flags.threshold === 'number' ? flags.threshold : undefined;
  const detailed = flags.details ? sweep.runs.flatMap((id) => id ?? []) : [];
  const runs = await withLogbook(db, 'read', (logbook) => detailed.map((id) => readRun(logbook, id)));
  const files = write ? await writeFiles(sweep, invocation, threshold) : { charts: [], csv: null };
  const { status, finished, total, seed, hold, schemes, places, steps, over, fit, fitted } = sweep;
  const bits = steps.find((step) => step.bits)?.bits;
  const facts = [
    `${finished} of ${total} steps`,
    bits && `K = ${bits}`,
    `seed ${seed}`,
    hold && "holding the first run's design",
  ];
  return {
    json: { ...sweep, ...files },
    text: paragraphs(
      printable(`${sweepTitle(sweep)}: ${status}. ${facts.filter(Boolean).join(', ')}.`),
      tableText(schemes.length > 0 ? stepsTable(sweep) : calibrationsTable(places)),
      over === 'slot' && GOODPUT_DEFINITION,
      ...runs.map((run) => paragraphs(`${printable(runTitle(run))}:`, details(run, db))),
      sweepFindings(sweep, threshold).map(printable).join('\n'),
      fitted && (fit !== null || schemes.length === 0) && fitText(sweep),
      [chartsText(files.charts), files.csv && `Table: ${files.csv}`].filter(Boolean).join('\n'),
    ),
  };
}
