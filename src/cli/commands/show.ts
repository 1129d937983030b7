import { InputError } from '../../base/errors.js';
import { parseId } from '../../base/values.js';
import { withLogbook } from '../../logbook/logbook.js';
import { readRun } from '../../logbook/runs.js';
import { runCharts } from '../../report/run-charts.js';
import { confusionTable, constellationTable } from '../../report/run-tables.js';
import { printable, tableText } from '../../report/table.js';
import { chartsText, writeCharts } from '../charts.js';
import type { Invocation, Output } from '../command.js';
import { paragraphs, runText } from '../run-output.js';

export async function action({ args, flags, db }: Invocation): Promise<Output> {
  const run = await withLogbook(db, 'read', (logbook) => readRun(logbook, parseId(args[0])));
  const index = typeof flags.point === 'number' ? flags.point - 1 : undefined;
  if (index !== undefined && index >= run.points.length) {
    throw new InputError(`Run ${run.id} has no point ${index + 1}; its last is ${run.points.length}.`);
  }
  const closeUp =
    index === undefined
      ? []
      : [constellationTable, confusionTable].map((table) => tableText(table(run.points[index])));
  const charts = flags.out ? await writeCharts(runCharts(run, index), `run-${run.id}`, db, flags.out) : [];
  const warnings = run.warnings.map((warning) => `Warning: ${printable(warning)}`).join('\n');
  return {
    json: { ...run, charts },
    text: paragraphs(
      runText(run),
      (run.readings ?? []).map(printable).join('\n'),
      warnings,
      ...closeUp,
      chartsText(charts),
    ),
  };
}
