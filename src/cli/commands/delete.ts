import { createInterface } from 'node:readline';
import { InputError } from '../../base/errors.js';
import { deletableRun, deleteRuns } from '../../logbook/delete.js';
import { withLogbook } from '../../logbook/logbook.js';
import { runsTable } from '../../report/run-tables.js';
import { tableText } from '../../report/table.js';
import type { Invocation, Output } from '../command.js';
import { parseIds } from '../run-ids.js';

async function agrees(question: string): Promise<boolean> {
  process.stderr.write(`${question} [y/N] `);
  for await (const line of createInterface({ input: process.stdin, terminal: false })) {
    process.stdin.destroy();
    return /^y(es)?$/i.test(line.trim());
  }
  throw new InputError('No answer came, so nothing was deleted. To delete without being asked, add --yes.');
}

export async function action({ args, flags, db }: Invocation): Promise<Output> {
  const ids = parseIds(args);
  const runs = await withLogbook(db, 'read', (logbook) => ids.map((id) => deletableRun(logbook, id)));
  const which = `run${ids.length > 1 ? 's' : ''} ${ids.join(', ')}`;
  const question = `${tableText(runsTable(runs))}\nDelete ${which} from ${db}, with every sample? This cannot be undone.`;
  if (!flags.yes && !(await agrees(question)))
    return { json: { deleted: [] }, text: 'Nothing was deleted.', exitCode: 1 };
  await withLogbook(db, 'write', (logbook) => deleteRuns(logbook, runs));
  return { json: { deleted: ids }, text: `Deleted ${which}. Calibrations are kept.` };
}
