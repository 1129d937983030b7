import { join } from 'node:path';
import { runJob, runRequestSchema } from '../../src/lab/run.js';
import { parseRig } from '../../src/rig/load/load.js';
import { rigFile } from './bench.js';
import { scratch } from './scratch.js';

const SMALL = {
  scheme: ['fixed', 'optimal'],
  power: [0.1, 0.2],
  maxSymbols: 3000,
  calibrationSeconds: 0.5,
  seed: 1,
};

/** Logs a small run, in a new logbook unless `db` names one. `stopAfter` interrupts it at that frame. */
export async function loggedRun(
  options = {},
  { rig = undefined, optics = {}, db = '', stopAfter = -1 } = {},
) {
  const folder = scratch();
  const path = db || join(folder, 'cabm.db');
  const stop = new AbortController();
  const run = await runJob(
    rig ?? { config: await parseRig(rigFile(optics)) },
    runRequestSchema.parse({ ...SMALL, ...options }),
    {
      db: path,
      signal: stop.signal,
      onEvent: (event) => event.type === 'frame' && event.frame.number === stopAfter && stop.abort(),
    },
  );
  return { folder, db: path, run };
}
