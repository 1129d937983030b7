import { InputError } from '../base/errors.js';
import { discardAbandoned } from './archive/staging.js';
import type { Logbook } from './logbook.js';
import type { RunSummary } from './records.js';
import { readSummary } from './run-list.js';

/** The run, unless a process is writing it. */
export function deletableRun(logbook: Logbook, id: number): RunSummary {
  const run = readSummary(logbook, id);
  if (run.status === 'running')
    throw new InputError(`Run ${id} is still running, so nothing was deleted. Stop it first.`, 'id');
  return run;
}

/**
 * Removes all of these runs, or none. Calibrations stay: other runs may use them, and they are the rig's history.
 * The runs vanish at once. Their frames follow in short transactions, as those of an abandoned import do, so that
 * a live run is not held up.
 */
export async function deleteRuns(logbook: Logbook, runs: Pick<RunSummary, 'id' | 'uid'>[]): Promise<void> {
  logbook.run('PRAGMA foreign_keys = OFF');
  logbook.write(() => {
    for (const { id, uid } of runs) {
      if (deletableRun(logbook, id).uid !== uid)
        throw new InputError(`Run ${id} is no longer the run that was shown, so nothing was deleted.`, 'id');
      for (const table of ['tags', 'setups', 'points', 'epochs'])
        logbook.run(`DELETE FROM ${table} WHERE run_id = ?`, id);
      logbook.run(`UPDATE states SET state = '{"writer":null}' WHERE run_id = ?`, id);
      logbook.run('DELETE FROM runs WHERE id = ?', id);
    }
  });
  await discardAbandoned(logbook);
}
