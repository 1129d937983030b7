import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/base/errors.js';
import { EXPORT_FORMATS, exportJob } from '../../../src/lab/export.js';
import { writeWhole } from '../../../src/logbook/export/destination.js';
import { MAIN } from '../../support/cli.js';
import { loggedRun } from '../../support/logged.js';
import { scratch } from '../../support/scratch.js';
import { needTool } from '../../support/tools.js';

test('no export replaces a logbook, under any of its names', async () => {
  const { folder, db } = await loggedRun();
  const other = await loggedRun();
  const before = readFileSync(db);
  linkSync(db, join(folder, 'hard.csv'));
  symlinkSync(db, join(folder, 'soft.csv'));
  for (const path of [
    db,
    `${db}-wal`,
    `${db}-shm`,
    `${db}-journal`,
    join(folder, 'hard.csv'),
    join(folder, 'soft.csv'),
    other.db,
  ])
    await expect(exportJob(1, 'csv', path, { db }), path).rejects.toThrow(/belongs to a logbook/);
  expect(readFileSync(db).equals(before)).toBe(true);
});

test.for([
  ['folder', /is a folder/],
  ['locked.csv', /is read-only/],
  ['missing/out.csv', /folder does not exist/],
  ['new/', /names a folder/],
])('%s is refused as bad input', async ([name, message]) => {
  const folder = scratch({ 'locked.csv': 'old' });
  mkdirSync(join(folder, 'folder'));
  chmodSync(join(folder, 'locked.csv'), 0o444);
  const error = await writeWhole(join(folder, name), ['new'], { db: 'none.db' }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect(readdirSync(folder).sort()).toEqual(['folder', 'locked.csv']);
});

test('a link is written through, and stays a link', async () => {
  const folder = scratch({ real: 'old' });
  symlinkSync(join(folder, 'real'), join(folder, 'link'));
  expect(await writeWhole(join(folder, 'link'), ['né', Buffer.from('w')], { db: 'none.db' })).toBe(4);
  expect(readFileSync(join(folder, 'real'), 'utf8')).toBe('néw');
  expect(lstatSync(join(folder, 'link')).isSymbolicLink()).toBe(true);
});

test('stopping half-way leaves the old file and nothing else', async () => {
  const folder = scratch({ out: 'old' });
  const stop = new AbortController();
  function* chunks() {
    yield 'first';
    stop.abort();
    yield 'second';
  }
  const writing = writeWhole(join(folder, 'out'), chunks(), { db: 'none.db', signal: stop.signal });
  await expect(writing).rejects.toMatchObject({ name: 'AbortError' });
  expect([readdirSync(folder), readFileSync(join(folder, 'out'), 'utf8')]).toEqual([['out'], 'old']);
});

test('a disk that runs out gets one message, and leaves the old file and nothing else', async (context) => {
  const prlimit = needTool(context, 'prlimit');
  const { folder, db } = await loggedRun({ minErrors: 1e6, maxSymbols: 10_000 });
  const out = scratch();
  for (const format of Object.keys(EXPORT_FORMATS).filter((name) => !['csv', 'json'].includes(name))) {
    writeFileSync(join(out, 'old'), 'old');
    const args = ['export', '1', '--db', db, '--format', format, '--out', join(out, 'old')];
    const { status, stderr } = spawnSync(prlimit, ['--fsize=65536', process.execPath, MAIN, ...args], {
      cwd: folder,
      encoding: 'utf8',
    });
    const said = stderr.replace(/^(Reading .*)?\n/gm, '');
    expect([status, said], format).toEqual([1, expect.stringMatching(/^.*could not be written.*\n$/)]);
    expect([readdirSync(out), readFileSync(join(out, 'old'), 'utf8')]).toEqual([['old'], 'old']);
  }
});
