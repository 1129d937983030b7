import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate as nextTick } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { exportJob } from '../../../src/lab/export.js';
import { importJob } from '../../../src/lab/import.js';
import { replayJob } from '../../../src/lab/replay.js';
import { resumeJob } from '../../../src/lab/run.js';
import { ARCHIVE_FORMAT, ArchiveFile, enveloped } from '../../../src/logbook/archive/container.js';
import { withLogbook } from '../../../src/logbook/logbook.js';
import { listRuns } from '../../../src/logbook/run-list.js';
import { seeds } from '../../support/bench.js';
import { startCabm } from '../../support/cli.js';
import { loggedRun } from '../../support/logged.js';
import { countsOf } from '../../support/runs.js';
import { scratch } from '../../support/scratch.js';

const fixture = (format) => fileURLToPath(new URL(`../../fixtures/archive-${format}.cabm`, import.meta.url));
const newDb = () => join(scratch(), 'new.db');
const archiveOf = async (db, id = 1) =>
  (await exportJob(id, 'archive', join(scratch(), 'run.cabm'), { db })).path;
const query = (db, sql) => withLogbook(db, 'read', (logbook) => logbook.all(sql));
const runsOf = (db) => withLogbook(db, 'read', (logbook) => listRuns(logbook));
const resume = (db, id) => resumeJob(id, { recalibrate: false }, { db });

async function everyRow(db) {
  const tables = await query(db, "SELECT name FROM sqlite_master WHERE type = 'table'");
  return JSON.stringify(
    await Promise.all(tables.map(({ name }) => query(db, `SELECT * FROM ${name}`))),
    null,
    1,
  );
}

test.for(seeds(ARCHIVE_FORMAT))(
  'an archive of format %i imports, is written again as it was, and replays exactly',
  async (format) => {
    const db = newDb();
    const { id, symbols, name, tags } = await importJob(fixture(format), { db });
    expect([name, tags, symbols > 0]).toEqual([`Format ${format}`, ['fixture'], true]);
    expect(readFileSync(await archiveOf(db)).equals(readFileSync(fixture(format)))).toBe(true);
    const replay = await replayJob(id, { detector: 'ml' }, { db });
    const errors = (points) =>
      points.map((point) => [point.symbols, point.bitErrors, point.ledErrors, point.levelErrors]);
    expect(errors(replay.points)).toEqual(errors(replay.original));
  },
);

describe('export and import', () => {
  test.for([
    ['with a name, note and tags', { name: '<script>', note: 'två\nrader', tag: ['=1+1', 'b'] }, {}],
    [
      'that redesigns',
      { adapt: true, minErrors: 1e6, maxSymbols: 9000 },
      { optics: { drift: { perSecond: -0.1, limit: 0.3 } } },
    ],
    ['of one LED and one bit', { bits: 1, scheme: 'single' }, { optics: { gains: [90] } }],
    [
      'of ten bits under lamps',
      { bits: 10, scheme: 'optimal', power: 0.2 },
      { optics: { flicker: { amplitude: 30 }, ambient: 60, varsigma: 0.1 } },
    ],
    [
      'with a dead LED and no errors',
      { bits: 2, power: 0.4 },
      { optics: { gains: [500, 0, 900], sigma: 0.3 } },
    ],
    ['stopped at its first frame', {}, { stopAfter: 0 }],
  ])('keep every row of a run %s', async ([, options, bench]) => {
    const { db, run } = await loggedRun(options, bench);
    const copy = newDb();
    expect(await importJob(await archiveOf(db), { db: copy })).toMatchObject({
      id: 1,
      uid: run.uid,
      imported: true,
    });
    const sequence = /\[\s*\{\s*"name": "(runs|calibrations)",\s*"seq"[^\]]*\]/;
    expect((await everyRow(copy)).replace(sequence, '')).toBe((await everyRow(db)).replace(sequence, ''));
    expect(countsOf(await replayJob(1, { detector: 'ml' }, { db: copy }))).toEqual(countsOf(run));
  });

  test('an interrupted run resumes elsewhere to the counts of an unbroken one, and can come back', async () => {
    const options = { minErrors: 1e6 };
    const home = await loggedRun(options, { stopAfter: 5 });
    const away = await loggedRun(options);
    const early = await archiveOf(home.db);
    expect(await importJob(early, { db: away.db })).toMatchObject({ id: 2, status: 'interrupted' });
    const resumed = await resume(away.db, 2);
    expect(countsOf(resumed)).toEqual(countsOf(away.run));
    expect(resumed.epochs[0].calibration).toBe(2);
    expect(await importJob(early, { db: away.db })).toMatchObject({ id: 2, imported: false, status: 'done' });

    const late = await archiveOf(away.db, 2);
    expect(await importJob(late, { db: home.db })).toMatchObject({ id: 2, imported: true, sibling: 1 });
    expect(await importJob(late, { db: home.db })).toMatchObject({ id: 2, imported: false });
    expect((await runsOf(home.db)).map(({ status }) => status)).toEqual(['done', 'interrupted']);
    expect(await query(home.db, 'SELECT id FROM calibrations')).toEqual([{ id: 1 }]);
    expect(await importJob(await archiveOf(home.db, 2), { db: newDb() })).toMatchObject({ imported: true });
  });

  test('a run that the logbook has changes nothing, even when two import it at once', async () => {
    const db = newDb();
    const both = await Promise.all([1, 2].map(() => importJob(fixture(1), { db })));
    expect(both.map(({ imported }) => imported).sort()).toEqual([false, true]);
    expect(await query(db, 'PRAGMA foreign_key_check')).toEqual([]);
    const before = await everyRow(db);
    expect(await importJob(fixture(1), { db })).toMatchObject({ id: both[0].id, imported: false });
    expect(await everyRow(db)).toBe(before);
  });
});

describe('a bad archive is refused before the logbook is opened', () => {
  const good = readFileSync(fixture(1));

  async function expectRefused(bytes, message) {
    const folder = scratch({ 'bad.cabm': bytes });
    const error = await importJob(join(folder, 'bad.cabm'), { db: join(folder, 'new.db') }).catch(
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
    expect(existsSync(join(folder, 'new.db'))).toBe(false);
  }

  test('with one bit changed, cut short or lengthened', async () => {
    const places = [...seeds(50), ...seeds(50).map((i) => Math.floor((i * good.length) / 51)), good.length];
    for (const place of places.map((one) => one - 1)) {
      await expectRefused(
        good.with(place, good[place] ^ (1 << (place % 8))),
        /damaged|not a cabm archive|newer/,
      );
      await expectRefused(good.subarray(0, place), /damaged|not a cabm archive/);
    }
    await expectRefused(Buffer.concat([good, Buffer.from('\n')]), /checksum/);
  });

  test('from a newer version', () =>
    expectRefused(`cabm archive ${ARCHIVE_FORMAT + 1}\n...`, /newer cabm.*Upgrade/));

  const edited = (index, edit) => (parts) => {
    const value = JSON.parse(parts.at(index));
    edit(value);
    return parts.with(index, Buffer.from(JSON.stringify(value)));
  };

  test.for([
    ['no last frame', (parts) => parts.slice(0, -4), /ends before/],
    ['a part too many', (parts) => [...parts, Buffer.from('more')], /goes on after/],
    ['short samples', (parts) => parts.with(-2, parts.at(-2).subarray(2)), /bytes where/],
    ['no times', (parts) => parts.with(-1, Buffer.alloc(0)), /times of frame/],
    ['text for JSON', (parts) => parts.with(0, Buffer.from('run')), /the run is not JSON/],
    ['too many bits', edited(0, (run) => (run.setup.settings.bits = 11)), /bits must be at most 10/],
    ['a wrong total', edited(0, (run) => run.state.slots++), /frames hold/],
    ['a missing gain', edited(1, ({ result }) => result.gains.pop()), /calibration 1, result.gains/],
    ['an unknown calibration', edited(6, (epoch) => (epoch.calibration = 1)), /epoch 1, calibration/],
    ['an unknown point', edited(-4, (frame) => (frame.point = 99)), /names a point/],
  ])('with a right checksum but %s', async ([, change, message]) => {
    const file = new ArchiveFile(fixture(1));
    const parts = [...file.parts()];
    file.close();
    await expectRefused(Buffer.concat([...enveloped(1, change(parts))]), message);
  });
});

test('a long import lets others write, shows nothing until it ends, and leaves nothing if stopped or killed', async () => {
  const long = await loggedRun({ minErrors: 1e9, maxSymbols: 1e6 });
  const archive = await archiveOf(long.db);
  const { db, folder } = await loggedRun();
  const staged = async () =>
    (await query(db, 'SELECT count(*) AS n FROM frames WHERE run_id NOT IN (SELECT id FROM runs)'))[0].n;
  const untilStaged = async () => {
    while ((await staged()) === 0) await nextTick();
  };

  const stop = new AbortController();
  const stopped = importJob(archive, { db, signal: stop.signal }).catch((error) => error.name);
  await untilStaged();
  stop.abort();
  expect([await stopped, await staged()]).toEqual(['AbortError', 0]);

  const { child, ended } = startCabm(folder, ['import', archive]);
  await untilStaged();
  child.kill('SIGKILL');
  await ended;
  expect(await runsOf(db)).toHaveLength(1);

  await importJob(fixture(1), { db });
  expect(await staged()).toBe(0);
  const importing = importJob(archive, { db });
  await untilStaged();
  const between = await importJob(await archiveOf((await loggedRun()).db), { db });
  const { id } = await importing;
  expect(between.id).toBe(id + 1);
  expect(await query(db, 'PRAGMA foreign_key_check')).toEqual([]);
  expect(countsOf(await replayJob(id, { detector: 'ml' }, { db }))).toEqual(countsOf(long.run));
});
