import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { compareJob } from '../../src/lab/compare.js';
import { cabm, cabmJson, startCabm } from '../support/cli.js';
import { loggedRun } from '../support/logged.js';

test('compare gives each run and scheme a curve, in the order asked, on one chart', async () => {
  const options = { scheme: ['cabm', 'optimal'], power: undefined, bits: 3, maxSymbols: 20_000 };
  const { folder, db } = await loggedRun({ ...options, name: '<script>' }, { optics: { sigma: 3 } });
  await loggedRun({ ...options, seed: 2 }, { db, optics: { sigma: 1.5 } });
  const { curves, charts } = await cabmJson(
    folder,
    'compare',
    '1',
    '2',
    '--scheme',
    'optimal,cabm',
    '--ber',
    '0.05',
  );
  expect(curves.map(({ run, scheme }) => `${run} ${scheme}`)).toEqual([
    '1 optimal',
    '1 cabm',
    '2 optimal',
    '2 cabm',
  ]);
  // Half the noise is 3 dB.
  expect(Math.abs(curves[2].gainDb - 3)).toBeLessThan(0.3);
  expect(curves[1].gainDb).toBeLessThan(0);
  const svg = readFileSync(join(folder, charts[0]), 'utf8');
  expect([svg.includes('&lt;script&gt;'), svg.includes('<script')]).toEqual([true, false]);
});

test('a design that the peak holds back is compared at the light that it spends', async () => {
  const { db, run } = await loggedRun({ scheme: 'optimal', peak: 0.25, power: [0.05, 0.1, 0.24] });
  const { curves, warnings } = await compareJob({ runs: [1] }, { db });
  expect(curves[0].points[2]).toMatchObject({ askedPower: 0.24, power: run.points[2].meanIntensity });
  expect(curves[0].points[2].power).toBeLessThan(0.2);
  expect(warnings.join()).toMatch(/light that it spends/);
});

test("export takes its format from the file's name, or names the file from its format", async () => {
  const { folder } = await loggedRun();
  expect(await cabmJson(folder, 'export', '1', '--out', 'a.CSV')).toMatchObject({ format: 'csv' });
  expect(await cabmJson(folder, 'export', '1', '--out', 'a.samples.csv')).toMatchObject({
    format: 'samples-csv',
  });
  const { path } = await cabmJson(folder, 'export', '1', '--format', 'archive');
  expect(path).toBe('cabm-run-1.cabm');
  expect(await cabmJson(folder, 'import', path, '--db', 'other.db')).toMatchObject({ id: 1, imported: true });
});

test('--out - is standard output, and a file of a figure is a file', async () => {
  const { folder } = await loggedRun();
  await cabmJson(folder, 'export', '1', '--out', 'a.csv');
  expect(await cabm(folder, 'export', '1', '--out', '-')).toEqual({
    code: 0,
    stdout: readFileSync(join(folder, 'a.csv'), 'utf8'),
    stderr: '',
  });
  expect((await cabmJson(folder, 'compare', '1', '--out', 'fig.pdf')).charts).toEqual(['fig.pdf']);
  expect(readFileSync(join(folder, 'fig.pdf'), 'latin1')).toMatch(/^%PDF-/);
  expect(readdirSync(folder).sort()).toEqual(['a.csv', 'cabm.db', 'fig.pdf']);
});

test('a replay is headed by its own settings', async () => {
  const { folder } = await loggedRun();
  const { stdout } = await cabm(folder, 'replay', '1', '--compensation', 'off');
  expect(stdout.match(/compensation o\w+/g)).toEqual(['compensation off', 'compensation off']);
});

test('bad input gets one line and exit code 2, and writes nothing', async () => {
  const { folder } = await loggedRun();
  for (const [command, message] of [
    ['compare 1 9', /no run 9/],
    ['compare 1 --ber 0.7', /--ber must be less than 0.5/],
    ['compare 1 --scheme cabm', /Run 1 has no cabm curve/],
    ['compare 1 --out fig.png', /cannot write fig.png as one file.*cabm figure/],
    ['run six-leds --out a.csv', /cannot write a.csv as one file.*cabm export/],
    ['show 1 --out -', /cannot be standard output/],
    ['export 1 --out - --json', /Keep one/],
    ['export 1 --out a.txt', /Give a --format/],
    ['export 1 --format xlsx', /--format must be one of csv/],
    ['export 9 --out a.cabm', /no run 9/],
    ['import missing.cabm --db new.db', /missing.cabm cannot be read: no such file/],
    ['import cabm.db --db new.db', /not a cabm archive/],
  ]) {
    const { code, stderr } = await cabm(folder, ...command.split(' '));
    expect([code, stderr, stderr.split('\n').length], command).toEqual([
      2,
      expect.stringMatching(message),
      2,
    ]);
  }
  expect(readdirSync(folder)).toEqual(['cabm.db']);
});

test.skipIf(process.platform === 'win32')('Ctrl-C ends an export with 130, and leaves no file', async () => {
  const { folder } = await loggedRun({ minErrors: 1e9, maxSymbols: 500_000 });
  const { child, ended } = startCabm(folder, ['export', '1', '--format', 'npz']);
  while (!readdirSync(folder).some((name) => name.endsWith('.part'))) await sleep(5);
  child.kill('SIGINT');
  expect((await ended).code).toBe(130);
  expect(readdirSync(folder)).toEqual(['cabm.db']);
});
