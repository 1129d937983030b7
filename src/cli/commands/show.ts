import { InputError } from '../../base/errors.js';
import { parseId } from '../../base/values.js';
import { withLogbook } from '../../logbook/logbook.js';
import { readRun } from '../../logbook/runs.js';
import { runCharts } from '../../report/run-charts.js';
import { printable } from '../../report/table.js';
import { chartsText, writeCharts } from '../charts.js';
import type { Invocation, Output } from '../command.js';
import { atThreshold, paragraphs, pointText, runText } from '../run-output.js';

export async function action(invocation: Invocation): Promise<Output> {
  const { args, flags, db } = invocation;
  const logged = await withLogbook(db, 'read', (logbook) => readRun(logbook, parseId(args[0])));
  const run = atThreshold(logged, flags);
  const index = typeof flags.point === 'number' ? flags.point - 1 : undefined;
  if (index !== undefined && index >= run.points.length) {
    throw new InputError(`Run ${run.id} has no point ${index + 1}; its last is ${run.points.length}.`);
  }
  const charts = flags.out ? await writeCharts(runCharts(run, index), `run-${run.id}`, db, flags.out) : [];
  const notes = paragraphs((run.readings ?? []).map(printable).join('\n'), chartsText(charts));
  return {
    json: { ...run, charts },
    text:
      index === undefined ? runText(run, invocation, notes) : paragraphs(pointText(run, index, db), notes),
  };
}
