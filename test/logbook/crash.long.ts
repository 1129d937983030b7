import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { resumeJob } from '../../src/lab/run.js';
import { withLogbook } from '../../src/logbook/logbook.js';
import { readRun } from '../../src/logbook/runs.js';
import { Database } from '../../src/logbook/sqlite.js';
import { rigFile } from '../support/bench.js';
import { cabmJson, startCabm } from '../support/cli.js';
import { untilRun } from '../support/runs.js';
import { scratch } from '../support/scratch.js';

// Every kind of state that a resume must restore: warmth, flicker, a slow amplifier, and a second design.
const OPTICS = {
  gains: [150, 350, 250, 690],
  droop: { fraction: 0.1 },
  flicker: { amplitude: 20, mainsHz: 50.05 },
  bandwidthHz: 8000,
  changes: [
    { atSeconds: 12, shadow: [1, 0.7, 1, 1] },
    { atSeconds: 30, shadow: 1 },
  ],
};
const RUN = [
  'run',
  'rig.json',
  '--scheme',
  'cabm,optimal',
  '--power=0.15',
  '--seed',
  '5',
  '--adapt',
  '--min-errors',
  '1e9',
  '--calibration-seconds',
  '1',
];
const KILLS = 50;
const KILLS_PER_RUN = 10;

test('a run killed at 50 random moments is sound, interrupted, and resumes to the counts of an unbroken one', async () => {
  const files = { 'rig.json': JSON.stringify(rigFile(OPTICS)) };
  const flags = [...RUN, '--max-symbols', '600000'];
  const unbroken = await cabmJson(scratch(files), ...flags);
  expect(unbroken.epochs.length).toBeGreaterThan(2);
  const random = new Random(1);
  for (let kills = 0; kills < KILLS; ) {
    const folder = scratch(files);
    const db = join(folder, 'cabm.db');
    for (let turn = 0, status = 'interrupted'; turn < KILLS_PER_RUN && status !== 'done'; turn++) {
      const { child, ended } = startCabm(folder, turn === 0 ? flags : ['resume', '1']);
      await untilRun(folder, (run) => run.status !== 'interrupted');
      await sleep(200 * random.uniform());
      child.kill('SIGKILL');
      await ended;
      const check = new Database(db);
      expect(check.pragma('integrity_check', { simple: true })).toBe('ok');
      const stored = check.prepare('SELECT coalesce(sum(symbols), 0) FROM frames').pluck().get();
      check.close();
      const run = await withLogbook(db, 'read', (logbook) => readRun(logbook, 1));
      expect(run.points.reduce((all, { outage }) => all + (outage?.symbols ?? 0), run.symbols)).toBe(stored);
      ({ status } = run);
      expect(status).toBe(run.symbols === unbroken.symbols && status === 'done' ? 'done' : 'interrupted');
      kills += Number(status !== 'done');
    }
    const resumed = await resumeJob(1, { recalibrate: false }, { db });
    expect(resumed.status).toBe('done');
    expect(resumed.points).toEqual(unbroken.points);
  }
}, 480_000);
