import { parseId } from '../../base/values.js';
import { annotateRun, annotationSchema } from '../../logbook/annotations.js';
import { withLogbook } from '../../logbook/logbook.js';
import { readSummary } from '../../logbook/run-list.js';
import { runsTable } from '../../report/run-tables.js';
import { printable, tableText } from '../../report/table.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';

export async function action({ args, flags, db }: Invocation): Promise<Output> {
  const id = parseId(args[0]);
  const annotation = checkFlags(annotationSchema, flags);
  // Read first, so that a mistyped logbook is not created.
  await withLogbook(db, 'read', (logbook) => readSummary(logbook, id));
  const run = await withLogbook(db, 'write', (logbook) => annotateRun(logbook, id, annotation));
  return {
    json: run,
    text: [tableText(runsTable([run])), ...run.note.split('\n').map(printable)].join('\n').trimEnd(),
  };
}
