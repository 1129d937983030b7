import { parseId } from '../../base/values.js';
import { withLogbook } from '../../logbook/logbook.js';
import { runFilterSchema } from '../../logbook/run-list.js';
import { listSweeps, readSweep } from '../../logbook/sweeps.js';
import { sweepsTable } from '../../report/sweep-tables.js';
import { tableText } from '../../report/table.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { sweepOutput } from '../sweep-output.js';

export async function action(invocation: Invocation): Promise<Output> {
  const {
    args: [id],
    flags: { out, threshold: _threshold, ...flags },
    db,
  } = invocation;
  if (id !== undefined) {
    const sweep = await withLogbook(db, 'read', (logbook) => readSweep(logbook, parseId(id)));
    return sweepOutput(sweep, invocation, out !== undefined);
  }
  const filter = checkFlags(runFilterSchema.pick({ rig: true, limit: true }), flags);
  const sweeps = await withLogbook(db, 'read', (logbook) => listSweeps(logbook, filter));
  return {
    json: sweeps,
    text: sweeps.length > 0 ? tableText(sweepsTable(sweeps)) : `${db} has no such sweeps.`,
  };
}
