import { spawnSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { replayJob } from '../../src/lab/replay.js';
import { packLabels, unpackLabels } from '../../src/logbook/blobs.js';
import { withLogbook } from '../../src/logbook/logbook.js';
import { listRuns } from '../../src/logbook/run-list.js';
import { MIGRATIONS } from '../../src/logbook/schema.js';
import { Database } from '../../src/logbook/sqlite.js';
import { cabm, cabmJson, MAIN } from '../support/cli.js';
import { countsOf, ENDLESS, QUICK } from '../support/runs.js';
import { scratch } from '../support/scratch.js';
import { needTool } from '../support/tools.js';

function withFixture(version = MIGRATIONS.length) {
  const folder = scratch();
  const db = join(folder, 'cabm.db');
  copyFileSync(`test/fixtures/logbook-schema-${version}.db`, db);
  chmodSync(db, 0o644);
  return { folder, db };
}

function sql(path, statement) {
  const db = new Database(path);
  db.exec(statement);
  db.close();
}

const VERSIONS = MIGRATIONS.map((_, i) => i + 1);

test.each(VERSIONS)('a logbook of schema %d opens and replays exactly', async (version) => {
  const { db } = withFixture(version);
  const runs = await withLogbook(db, 'read', (logbook) => listRuns(logbook));
  expect(runs.length).toBeGreaterThanOrEqual(3);
  for (const { id, symbols } of runs) {
    const replayed = await replayJob(id, { detector: 'ml' }, { db });
    expect(symbols).toBeGreaterThan(0);
    expect(countsOf(replayed)).toEqual(countsOf({ points: replayed.original }));
  }
});

function dump(path) {
  const db = new Database(path, { readonly: true });
  const schema = db.prepare('SELECT type, name, sql FROM sqlite_master ORDER BY name').all();
  const rows = Object.fromEntries(
    schema
      .filter(({ type }) => type === 'table')
      .map(({ name }) => [name, JSON.stringify(db.prepare(`SELECT * FROM ${name}`).all())]),
  );
  const version = db.pragma('user_version', { simple: true });
  db.close();
  return { version, schema, rows };
}

test.each(VERSIONS)('a reader leaves schema %d as it is, and a writer upgrades it whole', async (version) => {
  const { db, folder } = withFixture(version);
  const bytes = readFileSync(db);
  const channel = (logbook) => logbook.all('SELECT * FROM channel');
  const read = await withLogbook(db, 'read', channel);
  expect(read.length).toBeGreaterThan(0);
  expect(readFileSync(db).equals(bytes)).toBe(true);

  const before = dump(db);
  expect(await withLogbook(db, 'write', channel)).toEqual(read);
  const fresh = join(folder, 'fresh.db');
  await withLogbook(fresh, 'write', () => undefined);
  expect(dump(db)).toMatchObject({
    version: MIGRATIONS.length,
    schema: dump(fresh).schema,
    rows: before.rows,
  });
});

test.each([
  ['text', (db) => writeFileSync(db, 'led,gain\n1,180\n'.repeat(20)), 2, /is not a cabm logbook/],
  ['one byte', (db) => writeFileSync(db, '\n'), 2, /is not a cabm logbook/],
  [
    "another program's database",
    (db) => sql(db, 'PRAGMA journal_mode = DELETE; PRAGMA application_id = 0; PRAGMA user_version = 0'),
    2,
    /is not a cabm logbook/,
  ],
  ['a newer logbook', (db) => sql(db, 'PRAGMA user_version = 99'), 2, /newer cabm \(schema 99/],
  ['a truncated logbook', (db) => writeFileSync(db, readFileSync(db).subarray(0, 20_000)), 1, /is damaged/],
])('%s is refused, and left as it is', async (_, spoil, exitCode, words) => {
  const { folder, db } = withFixture();
  spoil(db);
  const before = readFileSync(db);
  for (const args of [['run', 'six-leds', ...QUICK], ['runs']]) {
    const { code, stderr } = await cabm(folder, ...args);
    expect([code, stderr.trim().split('\n')]).toEqual([exitCode, [expect.stringMatching(words)]]);
  }
  expect(readFileSync(db).equals(before)).toBe(true);
  expect(readdirSync(folder)).toEqual(['cabm.db']);
});

test.each(VERSIONS)('a read-only logbook of schema %d can be read, and is not written', async (version) => {
  const { folder, db } = withFixture(version);
  chmodSync(db, 0o444);
  const before = readFileSync(db);
  expect(await cabm(folder, 'run', 'six-leds', ...QUICK)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/is read-only/),
  });
  expect((await cabmJson(folder, 'replay', '1')).points[0].symbols).toBeGreaterThan(0);
  expect(readFileSync(db).equals(before)).toBe(true);
});

test('a folder, or a missing one, is named; a reader creates nothing', async () => {
  const folder = scratch();
  mkdirSync(join(folder, 'data'));
  expect((await cabm(folder, 'runs', '--db', 'data')).stderr).toMatch(/data is not a cabm logbook/);
  expect((await cabm(folder, 'run', 'six-leds', '--db', 'nowhere/x.db')).stderr).toMatch(
    /folder of nowhere\/x\.db does not exist/,
  );
  expect(await cabm(folder, 'show', '1')).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/has no run 1/),
  });
  expect(readdirSync(folder)).toEqual(['data']);
});

test('a disk that fills ends the run with a message, and keeps all that was logged', async (context) => {
  const folder = scratch();
  const earlier = await cabmJson(folder, 'run', 'six-leds', ...QUICK);
  const limited = ['--fsize=12000000', process.execPath, MAIN, 'run', 'six-leds', ...ENDLESS];
  const { status, stderr } = spawnSync(needTool(context, 'prlimit'), limited, {
    cwd: folder,
    encoding: 'utf8',
  });
  expect(status).toBe(1);
  expect(stderr.trim().split('\n').at(-1), stderr).toMatch(
    /^cabm\.db could not be written: its disk is full/,
  );
  expect((await cabmJson(folder, 'runs')).map(({ status }) => status)).toEqual(['interrupted', 'done']);
  expect((await cabmJson(folder, 'replay', '1')).points).toEqual(earlier.points);
  const cut = await cabmJson(folder, 'replay', '2');
  expect(cut.points[0].symbols).toBeGreaterThan(0);
  expect(countsOf(cut)).toEqual(countsOf({ points: cut.original }));
});

test('the views give sqlite3 what the JSON gives', async (context) => {
  const { folder, db } = withFixture();
  const query = (text) =>
    JSON.parse(spawnSync(needTool(context, 'sqlite3'), ['-json', db, text], { encoding: 'utf8' }).stdout);
  const { points, epochs, bits } = await cabmJson(folder, 'show', '1');
  const close = (value) => expect.closeTo(value, 12);
  expect(
    query(
      'SELECT scheme, bit_errors, measured_ber, ber_high, simulated_ber FROM ber WHERE run_id = 1 ORDER BY point',
    ),
  ).toEqual(
    points.map((point) => ({
      scheme: point.scheme,
      bit_errors: point.bitErrors,
      measured_ber: close(point.measuredBer),
      ber_high: close(point.interval[1]),
      simulated_ber: close(point.simulatedBer),
    })),
  );
  expect(
    query('SELECT gain FROM gains WHERE calibration_id = 1 ORDER BY led').map(({ gain }) => gain),
  ).toEqual(epochs[0].gains.map(close));
  expect(
    query(
      'SELECT count(*) AS n, avg(intensity) AS mean FROM symbols WHERE run_id = 1 AND epoch = 0 AND point = 1',
    ),
  ).toEqual([{ n: 2 ** bits, mean: close(points[0].power) }]);
});

test('labels of any width survive packing', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 10 }), fc.uint16Array({ maxLength: 100 }), (bits, words) => {
      const labels = words.map((word) => word % 2 ** bits);
      expect(unpackLabels(packLabels(labels, bits), labels.length, bits)).toEqual(labels);
    }),
    { seed: 1 },
  );
});
