// The fixtures were made by 276cc05 (receiver 2) and 13427ad (receiver 3): a run for each path of the receiver, most
// of them interrupted, and the counts that it gave on replaying each in other ways and on resuming it. They must never
// be made again.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { rescore } from '../../src/bench/experiments/replay.js';
import { resume, run } from '../../src/index.js';
import { withLogbook } from '../../src/logbook/logbook.js';
import { readHistory, readRun } from '../../src/logbook/runs.js';
import { scratch } from '../support/scratch.js';

const RUNS = [2, 3].flatMap((version) =>
  Object.entries(JSON.parse(readFileSync(`test/fixtures/receiver-${version}.json`, 'utf8'))).map((run) => [
    ...run,
    version,
  ]),
);

function logbook(version = 2) {
  const db = join(scratch(), 'cabm.db');
  writeFileSync(db, brotliDecompressSync(readFileSync(`test/fixtures/receiver-${version}.db.br`)));
  return db;
}

const counts = ({ points }) => points.map(({ symbols, bitErrors }) => [symbols, bitErrors]);

test.each(RUNS)(
  '%s: replays and resumes to the counts that its release gave',
  async (_, expected, version) => {
    const db = logbook(version);
    await withLogbook(db, 'read', async (open) => {
      const history = readHistory(open, expected.id);
      const replayed = async (whatIf) => counts((await rescore(history, whatIf)).progress());
      expect(await replayed({})).toEqual(counts(readRun(open, expected.id)));
      expect(await replayed({ detector: 'nearest' })).toEqual(expected.nearest);
      expect(await replayed({ detector: 'trained' })).toEqual(expected.trained);
      expect(await replayed({ compensation: !history.settings.compensation })).toEqual(
        expected.otherCompensation,
      );
    });
    if (expected.resumed) expect(counts(await resume(expected.id, { db }))).toEqual(expected.resumed);
  },
);

test.each([1, 4])('released calibration %d serves a new run', async (id) => {
  const db = logbook();
  const { rigConfig } = await withLogbook(db, 'read', (open) => readRun(open, id));
  const rig = join(scratch({ 'rig.json': JSON.stringify(rigConfig) }), 'rig.json');
  const options = { scheme: 'optimal', power: 0.11, minErrors: 500, seed: 1 };
  const [point] = (await run(rig, { ...options, calibration: id, db })).points;
  expect(Math.abs(Math.log(point.measuredBer / point.simulatedBer))).toBeLessThan(Math.log(1.3));
});
