import { expect, test } from 'vitest';
import { replayJob } from '../../src/lab/replay.js';
import { deleteRuns } from '../../src/logbook/delete.js';
import { withLogbook } from '../../src/logbook/logbook.js';
import { readHistory } from '../../src/logbook/runs.js';
import { newWriter } from '../../src/logbook/writer.js';
import { cabm, startCabm } from '../support/cli.js';
import { loggedRun } from '../support/logged.js';

/** The ids of the runs that have a row in any table. */
const traces = (db) =>
  withLogbook(db, 'read', (logbook) => {
    const tables = logbook.all(
      "SELECT m.name FROM sqlite_master m, pragma_table_info(m.name) c WHERE m.type = 'table' AND c.name = 'run_id'",
    );
    const sql = ['SELECT id FROM runs', ...tables.map(({ name }) => `SELECT run_id FROM ${name}`)].join(
      ' UNION ',
    );
    return logbook.all(sql).map(({ id }) => id);
  });

test('delete asks, and then removes all of a run but the calibration that another shares', async () => {
  const { folder, db } = await loggedRun({ name: 'junk', tag: ['a'] });
  const { run } = await loggedRun({ calibration: 1, calibrationSeconds: undefined }, { db });
  const answering = (text) => {
    const { child, ended } = startCabm(folder, ['delete', '1']);
    child.stdin.end(text);
    return ended;
  };
  expect(await answering('\n')).toMatchObject({ code: 1, stderr: expect.stringMatching(/junk.*\[y\/N\]/s) });
  expect(await answering('')).toMatchObject({ code: 2, stderr: expect.stringContaining('--yes') });
  expect(await traces(db)).toEqual([1, 2]);
  expect((await answering('y\n')).code).toBe(0);
  expect(await traces(db)).toEqual([2]);
  expect((await replayJob(2, {}, { db })).points).toEqual(run.points);
  expect((await cabm(folder, 'delete', '2', '--yes')).code).toBe(0);
  expect((await loggedRun({}, { db })).run.id).toBe(3);
});

test('a running run is refused, and so are those named with it', async () => {
  const { db, run: first } = await loggedRun();
  const { run: second } = await loggedRun({}, { db });
  await withLogbook(db, 'write', async (logbook) => {
    logbook.write(() =>
      logbook.run("UPDATE runs SET status = 'running', writer = ? WHERE id = 2", newWriter()),
    );
    await expect(deleteRuns(logbook, [first, second])).rejects.toThrow('Run 2 is still running');
  });
  expect(await traces(db)).toEqual([1, 2]);
  expect((await replayJob(1, {}, { db })).points).toEqual(first.points);
});

test('a reader of a run that is deleted fails, and does not get fewer frames', async () => {
  const { db, run } = await loggedRun();
  await withLogbook(db, 'read', async (reader) => {
    const { frames } = readHistory(reader, 1);
    await withLogbook(db, 'write', (logbook) => deleteRuns(logbook, [run]));
    expect(() => [...frames]).toThrow('deleted while it was being read');
  });
});
