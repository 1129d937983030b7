import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { eventually } from '../server/serve.js';
import { cabm, cabmJson, startCabm } from '../support/cli.js';
import { DESK } from '../support/desk.js';
import { QUICK, untilRun } from '../support/runs.js';
import { scratch } from '../support/scratch.js';

const deskWith = (places: string) => scratch({ 'desk.yaml': JSON.stringify(DESK), 'places.csv': places });
const SWEEP = ['sweep', 'desk.yaml', '--places', 'places.csv', ...QUICK];

test('a sweep that is killed in a run resumes with each place measured once', async () => {
  const folder = deskWith('x (cm);y (cm)\n5;10\n15;10\n25;10\n');
  const size = ['--min-errors', '1e9', '--max-symbols', '3e5'];
  const { child, ended } = startCabm(folder, [...SWEEP, ...size, '--tag', 'desk', '--ask']);
  child.stdin.write('\n\n');
  expect(await Promise.race([ended, untilRun(folder, ({ id }) => id === 2)])).toMatchObject({ id: 2 });
  child.kill('SIGKILL');
  await ended;
  expect(await cabmJson(folder, 'sweeps')).toMatchObject([{ id: 1, status: 'interrupted', total: 3 }]);

  const again = startCabm(folder, ['sweep', '--resume', '1', '--json']);
  await eventually(() =>
    expect(again.output.stderr).toMatch(/Move the photodiode to x = 0.[12]5 m, y = 0.1 m/),
  );
  expect(await cabm(folder, 'sweep', '--resume', '1')).toMatchObject({
    code: 2,
    stderr: 'Sweep 1 is still running.\n',
  });
  again.child.stdin.end('\n\n');
  const { runs, places, charts, csv } = JSON.parse((await again.ended).stdout);
  expect(runs).toEqual([1, 2, 3]);
  expect(places.map(({ id, position }) => [id, position[0]])).toEqual([
    [1, 0.05],
    [2, 0.15],
    [3, 0.25],
  ]);
  expect((await cabmJson(folder, 'runs', '--tag', 'desk')).map(({ symbols }) => symbols)).toEqual([
    3e5, 3e5, 3e5,
  ]);
  expect(readFileSync(join(folder, charts[0]), 'utf8')).toContain('Sweep 1 on desk');
  const rows = parse(readFileSync(join(folder, csv)), { columns: true, cast: true });
  const { points } = await cabmJson(folder, 'show', '2');
  expect(rows).toHaveLength(3);
  expect(rows[1]).toMatchObject({ x: 0.15, y: 0.1, z: 0, run_id: 2, measured_ber: points[0].measuredBer });
});

test.each([
  ['x,y\n0.1,0.1\n0.2,oops\n', /places.csv line 3: "oops" is not a number/],
  ['x,y\n0,0\n10,10\n', /places.csv line 3: the place at x = 10 m.*x \(cm\)/],
])('the table %j is refused before a logbook is made', async (places, words) => {
  const folder = deskWith(places);
  const { code, stderr } = await cabm(folder, ...SWEEP);
  expect([code, stderr]).toEqual([2, expect.stringMatching(words)]);
  expect(existsSync(join(folder, 'cabm.db'))).toBe(false);
});
