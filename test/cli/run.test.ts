import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { rigFile } from '../support/bench.js';
import { cabm, cabmJson } from '../support/cli.js';
import { withImports } from '../support/imports.js';
import { countsOf, QUICK } from '../support/runs.js';
import { scratch } from '../support/scratch.js';

const rig = (optics = {}, rest = {}) => JSON.stringify(rigFile(optics, rest));

test('a run with no flags prints its table, writes its chart, and can be listed and shown', async () => {
  const folder = scratch();
  const { code, stdout, stderr } = await cabm(folder, 'run', 'six-leds');
  expect(code).toBe(0);
  expect(stderr).toMatch(/Measuring +\[=+\] 100%/);
  expect(stdout).toMatch(/measured BER +95% interval +simulated BER +verdict/);
  expect(stdout).toMatch(/optimal .* agrees/);
  expect(readFileSync(join(folder, 'cabm-run-1-ber.svg'), 'utf8')).toMatch(/>cabm<.*>measured<.*>simulated</);
  expect(await cabmJson(folder, 'runs')).toMatchObject([{ id: 1, status: 'done' }]);
  const shown = await cabm(folder, 'show', '1', '--point', '2', '--out', 'charts');
  expect(shown.stdout).toContain('sent\\decided');
  expect(existsSync(join(folder, 'charts', 'cabm-run-1-point-2-histogram.svg'))).toBe(true);
});

test('a run keeps its rig file, settings and versions, and a seed repeats it', async () => {
  const folder = scratch({ 'desk.json': rig() });
  const run = await cabmJson(folder, 'run', 'desk.json', ...QUICK, '--bits', '5');
  expect(run).toMatchObject({
    id: 1,
    status: 'done',
    framesLost: 0,
    rigFile: rig(),
    settings: { seed: 1, bits: 5, minErrors: 400 },
  });
  expect(run.software.cabm).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
  expect(await cabmJson(folder, 'show', '1')).toEqual({ ...run, charts: [] });
  expect(countsOf(await cabmJson(folder, 'run', 'desk.json', ...QUICK, '--bits', '5'))).toEqual(
    countsOf(run),
  );
});

test('zero errors read as an upper bound', async () => {
  const { stdout } = await cabm(
    scratch(),
    'run',
    'six-leds',
    ...QUICK,
    '--power=0.3',
    '--max-symbols',
    '1000',
    '--db',
    'my runs.db',
  );
  expect(stdout).toContain('cabm show 1 --point N --out FOLDER --db "my runs.db"');
  expect(stdout).toMatch(/< 3\.68e-3 .* too few errors/);
});

test.each([
  ['a misspelt rig key', rig({ sigmma: 3 }), [], /optics\.sigmma/],
  ['a negative gain', rig({ gains: [100, -5] }), [], /optics\.gains.*at least 0/],
  ['a gain that is no number', rig({ gains: [100, 'bright'] }), [], /optics\.gains.*number/],
  ['K too small for M', rig(), ['--bits', '2'], /K = 2 is too small for 6 LEDs/],
  ['K past the limit', rig(), ['--bits', '11'], /--bits must be at most 10/],
  ['a power past full scale', rig(), ['--power=1dBFS'], /--power.*past full scale/],
  [
    'a power that takes PAM past full scale',
    rig(),
    ['--scheme', 'cabm', '--power=0.9'],
    /greatest power that fits is 0\.625/,
  ],
  ['an unknown scheme', rig(), ['--scheme', 'best'], /--scheme.*fixed, strongest/],
  ['a missing port', JSON.stringify({ driver: 'serial', port: 'no-such-port', leds: 2 }), [], /no-such-port/],
  ['an unknown calibration', rig(), ['--calibration', '9'], /no calibration 9/],
])('%s gets one message and leaves no run', async (_, text, flags, words) => {
  const folder = scratch({ 'rig.json': text });
  const { code, stdout, stderr } = await cabm(folder, 'run', 'rig.json', ...QUICK, ...flags);
  expect([code, stdout]).toEqual([2, '']);
  expect(stderr.split('\n').filter((line) => line && !line.startsWith('Calibrating'))).toEqual([
    expect.stringMatching(words),
  ]);
  expect(await cabmJson(folder, 'runs')).toEqual([]);
});

describe('calibrations', () => {
  test('are logged with charts, compared, and reused only while they hold', async () => {
    const folder = scratch({
      'now.json': rig(),
      'later.json': rig({ gains: [180, 420, 270, 820, 560, 700] }),
    });
    const first = await cabmJson(folder, 'calibrate', 'now.json', '--seed', '1');
    expect(first).toMatchObject({ id: 1, varsigma: 0 });
    expect(first.charts.map((path) => existsSync(join(folder, path)))).toEqual(Array(7).fill(true));
    const reused = await cabmJson(folder, 'run', 'now.json', ...QUICK, '--calibration', '1');
    expect(reused.epochs).toMatchObject([{ calibration: 1, gains: first.gains }]);

    const refused = await cabm(folder, 'run', 'later.json', ...QUICK, '--calibration', '1');
    expect(refused.code).toBe(1);
    expect(refused.stderr).toMatch(/no longer holds: the gain of LED 3 went from 300 to 270/);
    await cabmJson(folder, 'calibrate', 'later.json', '--seed', '2');
    expect((await cabm(folder, 'calibrations')).stdout).toMatch(/LED 3 -(9\.9|10\.0)\d%/);
  });

  test('over position recover the Lambertian order', async () => {
    const { places, fit } = await cabmJson(
      scratch(),
      'sweep',
      'paper-room',
      '--positions',
      '1,2 2, 2;3,1.5,1',
      '--seed',
      '1',
    );
    expect(places.map(({ position }) => position)).toEqual([
      [1, 2, 0.8],
      [2, 2, 0.8],
      [3, 1.5, 1],
    ]);
    expect(fit.order).toBeCloseTo(-Math.LN2 / Math.log(Math.cos((35 * Math.PI) / 180)), 1);
    expect(fit.semiAngleDeg).toBeCloseTo(35, 0);
  });
});

test('notes, tags and filters', async () => {
  const folder = scratch();
  await cabmJson(
    folder,
    'run',
    'six-leds',
    ...QUICK,
    '--name',
    "Über 100%'; DROP TABLE runs",
    '--tag',
    'a,b',
  );
  await cabmJson(folder, 'run', 'paper-room', ...QUICK, '--scheme', 'cabm', '--tag', 'b');
  expect(
    await cabmJson(folder, 'note', '2', '--note', 'Blinds\u001b[31m closed', '--tag', 'c', '--untag', 'b'),
  ).toMatchObject({ tags: ['c'] });
  const ids = async (...flags) => (await cabmJson(folder, 'runs', ...flags)).map(({ id }) => id);
  expect(await ids()).toEqual([2, 1]);
  expect(await ids('--tag', 'a,b')).toEqual([1]);
  expect(await ids('--search', "über 100%'")).toEqual([1]);
  expect(await ids('--rig', 'paper-room', '--scheme', 'cabm', '--since', '2020-01-01')).toEqual([2]);
  expect(await ids('--status', 'done', '--limit', '1')).toEqual([2]);
  expect(await ids('--until', '2020-01-01')).toEqual([]);
  expect((await cabm(folder, 'show', '2')).stdout).toContain('Blinds [31m closed');
});

test('a replay repeats every count without a serial package, answers what-ifs, and changes nothing', async () => {
  const folder = scratch();
  const run = await cabmJson(
    folder,
    'run',
    'lit-room',
    '--scheme',
    'cabm,optimal',
    '--power=0.2,0.25',
    '--seed',
    '3',
    '--calibration-seconds',
    '2',
  );
  await cabmJson(folder, 'calibrate', 'six-leds', '--calibration-seconds', '0.5');
  const before = readFileSync(join(folder, 'cabm.db'));

  const { stdout, packages } = await withImports(folder, 'replay', '1', '--json');
  expect(packages).toContainEqual(expect.stringMatching(/^better-sqlite3/));
  expect(packages.join()).not.toMatch(/serial|johnny|firmata|avr8/);
  expect(JSON.parse(stdout).points).toEqual(run.points);
  const plain = await cabmJson(folder, 'replay', '1', '--compensation', 'off');
  expect(plain.points[3].bitErrors).toBeGreaterThan(10 * plain.original[3].bitErrors);
  expect(plain.original[3].bitErrors).toBe(run.points[3].bitErrors);
  expect((await cabmJson(folder, 'replay', '1', '--calibration', '2')).points[3].simulatedBer).not.toBe(
    run.points[3].simulatedBer,
  );
  expect((await cabm(folder, 'replay', '1', '--detector', 'trained')).stdout).toMatch(
    /original BER[\s\S]*trained detector/,
  );
  expect(readFileSync(join(folder, 'cabm.db')).equals(before)).toBe(true);
});
