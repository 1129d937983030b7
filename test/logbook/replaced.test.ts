import fs, {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
} from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { calibrateJob } from '../../src/lab/calibrate.js';
import { replayJob } from '../../src/lab/replay.js';
import { resumeJob, runJob, runRequestSchema } from '../../src/lab/run.js';
import { annotateRun } from '../../src/logbook/annotations.js';
import { listCalibrations } from '../../src/logbook/calibrations.js';
import { Logbook, withLogbook } from '../../src/logbook/logbook.js';
import { Database } from '../../src/logbook/sqlite.js';
import { countsOf } from '../support/runs.js';
import { scratch } from '../support/scratch.js';

const SUFFIXES = ['', '-wal', '-shm'];
const REQUEST = { scheme: 'optimal', power: 0.1, seed: 1, calibrationSeconds: 0.3, minErrors: 1e9 };
const request = (keys = {}) => runRequestSchema.parse({ ...REQUEST, maxSymbols: 20_000, ...keys });
const atFrame = (number, act) => (event) => event.frame?.number === number && act();
const rescueIn = (error) => / is in (\S+\.db)/.exec(error.message)?.[1] ?? expect.fail(error.message);

beforeEach((context) =>
  context.skip(process.platform === 'win32', 'Windows forbids renaming or deleting an open database.'),
);

/** Another machine's logbook, caught while open, so that its note is in its log alone. */
function newcomer() {
  const from = join(scratch(), 'open.db');
  copyFileSync('test/fixtures/logbook-schema-1.db', from);
  new Logbook(from, 'write').close();
  const db = new Database(from).exec("UPDATE runs SET note = 'in the log'");
  const copy = join(scratch(), 'other.db');
  for (const suffix of SUFFIXES) copyFileSync(from + suffix, copy + suffix);
  db.close();
  return copy;
}

function inspect(path: string) {
  const db = new Database(path);
  const found = [db.pragma('integrity_check', { simple: true }), db.prepare('SELECT note FROM runs').get()];
  db.close();
  return found;
}

describe.for([
  ['renamed over', renameSync],
  ['overwritten', copyFileSync],
] as const)('a logbook that is %s', ([, put]) => {
  test.for([[['']], [['', '-wal']], [SUFFIXES]])(
    'as %j is left alone, and the run rescued',
    async ([suffixes]) => {
      const [db, other] = [join(scratch(), 'cabm.db'), newcomer()];
      const bytes = readFileSync(other);
      let symbols = 0;
      const replace = atFrame(5, () => suffixes.map((suffix) => put(other + suffix, db + suffix)));
      const onEvent = (event) => {
        symbols += event.frame?.labels.length ?? 0;
        replace(event);
      };
      const error = await runJob('six-leds', request(), { db, onEvent }).catch((error) => error);
      expect(error.message).toMatch(/was replaced.*Run 1 is in .*cabm resume 1 --db /);
      expect(readFileSync(db).equals(bytes)).toBe(true);
      expect(inspect(db)).toEqual([
        'ok',
        { note: suffixes.length > 1 ? 'in the log' : expect.not.stringMatching('log') },
      ]);
      const rescued = await replayJob(1, { detector: 'ml' }, { db: rescueIn(error) });
      expect(rescued).toMatchObject({ status: 'interrupted', points: [{ symbols }] });
    },
  );

  test('in the middle of a transaction takes none of it', () => {
    const [db, other] = [newcomer(), newcomer()];
    const bytes = readFileSync(other);
    const logbook = new Logbook(db, 'write');
    const work = () => [annotateRun(logbook, 1, { note: 'ours' }), put(other, db)];
    expect(() => logbook.write(work)).toThrow(/was replaced.*try again/);
    logbook.close();
    expect([readFileSync(db).equals(bytes), existsSync(`${db}-wal`)]).toEqual([true, false]);
  });
});

test('a resumed run on a reused calibration survives its own older copy, and ends as an unbroken one', async () => {
  const db = join(scratch(), 'cabm.db');
  await calibrateJob('six-leds', { calibrationSeconds: 0.3, seed: 1 }, { db });
  const unbroken = await runJob('six-leds', request({ calibration: 1 }), { db });
  const stop = new AbortController();
  const job = { db, signal: stop.signal, onEvent: atFrame(3, () => stop.abort()) };
  await runJob('six-leds', request({ calibration: 1, tag: ['kept'] }), job);
  copyFileSync(db, `${db}.old`);
  const onEvent = atFrame(9, () => copyFileSync(`${db}.old`, db));
  const error = await resumeJob(2, { recalibrate: false }, { db, onEvent }).catch((error) => error);
  expect(readFileSync(db).equals(readFileSync(`${db}.old`))).toBe(true);
  const resumed = await resumeJob(2, { recalibrate: false }, { db: rescueIn(error) });
  expect([resumed.status, resumed.tags, countsOf(resumed)]).toEqual(['done', ['kept'], countsOf(unbroken)]);
});

test('a calibration outlives its deleted logbook, which leaves nothing behind', async () => {
  const folder = scratch();
  const db = join(folder, 'cabm.db');
  const job = { db, onEvent: () => rmSync(db, { force: true }) };
  const error = await calibrateJob('six-leds', { calibrationSeconds: 0.3, seed: 1 }, job).catch(
    (error) => error,
  );
  expect(readdirSync(folder).map((name) => join(folder, name))).toEqual([rescueIn(error)]);
  expect(await withLogbook(rescueIn(error), 'read', listCalibrations)).toMatchObject([{ rig: 'six-leds' }]);
});

test('a logbook that goes while its log is being emptied is missed too', () => {
  const db = newcomer();
  const logbook = new Logbook(db, 'write');
  const { pragma } = Database.prototype;
  const spy = vi.spyOn(Database.prototype, 'pragma').mockImplementation(function (source, options) {
    if (source.startsWith('wal_checkpoint')) rmSync(db);
    return pragma.call(this, source, options);
  });
  annotateRun(logbook, 1, { note: 'ours' });
  spy.mockRestore();
  expect(() => logbook.close()).toThrow(/was replaced or deleted/);
});

test('a touch, a note, a long reader and a vacuum are no replacement', async () => {
  const db = newcomer();
  const other = new Database(db);
  const acts = [
    () => utimesSync(db, 1, 1),
    () => other.exec("UPDATE runs SET note = 'meanwhile'; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)"),
    () => other.inTransaction || other.exec('BEGIN; SELECT * FROM runs'),
  ];
  for (const act of acts) {
    const onEvent = ({ type }) => ['started', 'progress'].includes(type) && act();
    expect((await runJob('six-leds', request(), { db, onEvent })).status).toBe('done');
  }
  other.close();
});

test('another writer that has begun to fill the log is no replacement', () => {
  const db = newcomer();
  const logbook = new Logbook(db, 'write');
  const other = new Database(db);
  // With so small a cache, pages reach the log before their commit, as they do for a moment in any commit.
  other.exec('PRAGMA cache_size = 1; BEGIN; UPDATE runs SET note = hex(zeroblob(500000))');
  expect(statSync(`${db}-wal`).size).toBeGreaterThan(0);
  expect(() => logbook.close()).not.toThrow();
  other.exec('COMMIT').close();
});

describe.for(['write', 'record'] as const)('beside a logbook that is open to %s', (access) => {
  const note = (logbook, bytes) =>
    logbook.write(() => logbook.run('UPDATE runs SET note = hex(zeroblob(?)) WHERE id = 1', bytes));

  test.for([
    ['opens it', (db) => new Logbook(db, 'write').close()],
    ['checkpoints it', (db) => new Database(db).exec('PRAGMA wal_checkpoint(PASSIVE)').close()],
  ])('another writer that %s, and so moves our log into the file, is no replacement', ([, act]) => {
    const db = newcomer();
    const logbook = new Logbook(db, access);
    note(logbook, 1);
    // The first reader keeps the log out of the file, and the second keeps it from being emptied.
    const read = () => new Database(db).exec('BEGIN; SELECT * FROM runs');
    const early = read();
    note(logbook, 100_000);
    const late = read();
    early.close();
    const before = statSync(db).size;
    act(db);
    expect([statSync(db).size > before, statSync(`${db}-wal`).size > 0]).toEqual([true, true]);
    expect(() => [note(logbook, 2), logbook.close()]).not.toThrow();
    late.close();
    expect(inspect(db)).toEqual(['ok', { note: '0000' }]);
  });

  test('what a writer that gave up has left in the log is no replacement', () => {
    const db = newcomer();
    const logbook = new Logbook(db, access);
    note(logbook, 1);
    new Database(db)
      .exec('PRAGMA cache_size = 1; BEGIN; UPDATE runs SET note = hex(zeroblob(500000))')
      .close();
    expect(statSync(`${db}-wal`).size).toBeGreaterThan(0);
    expect(() => [note(logbook, 2), logbook.close()]).not.toThrow();
    expect(inspect(db)).toEqual(['ok', { note: '0000' }]);
  });
});

test('a transaction too long for SQLite to leave in the log is no replacement', async () => {
  const db = newcomer();
  await withLogbook(db, 'write', (logbook) => {
    for (const bytes of [1, 10_000_000])
      logbook.write(() => logbook.run('UPDATE runs SET note = hex(zeroblob(?)) WHERE id = 1', bytes));
  });
  const read = (logbook) => logbook.get('SELECT length(note) AS length FROM runs WHERE id = 1');
  expect(await withLogbook(db, 'read', read)).toEqual({ length: 20_000_000 });
});

test.for([
  [
    'a scanner that holds the file now and then',
    (stats, calls) => (calls % 7 < 2 ? Object.assign(new Error('busy'), { code: 'EBUSY' }) : stats),
  ],
  [
    'a disk on which all empty files share an inode',
    (stats) => (Number(stats?.size) === 0 ? Object.assign(stats, { ino: 999_999_999n }) : stats),
  ],
])('%s is no replacement', async ([, spoil], context) => {
  const [db, real] = [join(scratch(), 'cabm.db'), fs.statSync];
  let calls = 0;
  fs.statSync = (path, options) => {
    const result = options?.bigint ? spoil(real(path, options), ++calls + 2) : real(path, options);
    if (result instanceof Error) throw result;
    return result;
  };
  syncBuiltinESMExports();
  context.onTestFinished(() => {
    fs.statSync = real;
    syncBuiltinESMExports();
  });
  expect([(await runJob('six-leds', request(), { db })).status, calls > 10]).toEqual(['done', true]);
});
