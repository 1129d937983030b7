import { join } from 'node:path';
import { expect, test } from 'vitest';
import { replayJob } from '../../src/lab/replay.js';
import { resumeJob, runJob, runRequestSchema } from '../../src/lab/run.js';
import { parseRig } from '../../src/rig/load/load.js';
import { rigFile } from '../support/bench.js';
import { cabm, cabmJson, startCabm } from '../support/cli.js';
import { countsOf, ENDLESS, QUICK, untilRun } from '../support/runs.js';
import { scratch } from '../support/scratch.js';

test('Ctrl-C ends a run cleanly with 130, and readers work meanwhile', async () => {
  const folder = scratch();
  const { child, ended } = startCabm(folder, ['run', 'six-leds', ...ENDLESS, '--json']);
  await untilRun(folder);
  const live = await cabmJson(folder, 'show', '1');
  expect(live.status).toBe('running');
  const replayed = await replayJob(1, { detector: 'ml' }, { db: join(folder, 'cabm.db') });
  expect(replayed.points[0].bitErrors).toBe(replayed.original[0].bitErrors);
  expect((await cabm(folder, 'resume', '1')).stderr).toMatch(/still running/);
  child.kill('SIGINT');
  const { code, stdout } = await ended;
  expect(code).toBe(130);
  expect(JSON.parse(stdout)).toMatchObject({ status: 'interrupted', message: 'Stopped on request.' });
  expect(JSON.parse(stdout).symbols).toBeGreaterThanOrEqual(live.symbols);
});

test('runs that start together share a new logbook', async () => {
  const folder = scratch();
  const flags = ['run', 'six-leds', ...QUICK, '--min-errors', '1e9', '--max-symbols', '1e6'];
  const runs = await Promise.all([1, 2, 3].map(() => cabmJson(folder, ...flags)));
  expect(runs.map(({ id }) => id).sort()).toEqual([1, 2, 3]);
  for (const { id } of runs)
    expect(countsOf(await replayJob(id, { detector: 'ml' }, { db: join(folder, 'cabm.db') }))).toEqual(
      countsOf(runs[0]),
    );
});

test('a rig that cannot go back is checked before its run goes on', async () => {
  const db = join(scratch(), 'cabm.db');
  const rig = async (optics) => ({
    config: await parseRig(rigFile({ flicker: { amplitude: 20 }, ...optics })),
  });
  const request = runRequestSchema.parse({
    scheme: 'optimal',
    power: 0.2,
    seed: 1,
    minErrors: 1e9,
    maxSymbols: 40_000,
  });
  const interrupted = async () => {
    const stop = new AbortController();
    const onEvent = (event) => event.type === 'frame' && event.frame.number === 9 && stop.abort();
    return runJob(await rig(), request, { db, signal: stop.signal, onEvent });
  };
  expect(await interrupted()).toMatchObject({ id: 1, status: 'interrupted', symbols: 8960 });
  const same = await resumeJob(1, { recalibrate: false }, { db }, await rig());
  expect(same).toMatchObject({ status: 'done', symbols: 40_000, points: [{ verdict: 'agrees' }] });
  expect(same.trace.map(({ seconds }) => seconds)).toEqual(
    same.trace.map(({ seconds }) => seconds).sort((a, b) => a - b),
  );

  await interrupted();
  const moved = await rig({ gains: [180, 420, 300, 600, 560, 700] });
  await expect(resumeJob(2, { recalibrate: false }, { db }, moved)).rejects.toThrow(
    /gain of LED 4 went from 820 to 600.*--recalibrate/,
  );
  expect(await untilRun(join(db, '..'))).toMatchObject({ status: 'interrupted', symbols: 8960 });
  const again = await resumeJob(2, { recalibrate: true }, { db }, moved);
  expect(again.points[0].epochs.map(({ symbols, verdict }) => [symbols, verdict])).toEqual([
    [8960, 'agrees'],
    [31_040, 'agrees'],
  ]);
  expect((await replayJob(2, { detector: 'ml' }, { db })).points).toEqual(again.points);
});

test('a run that moved to another rig goes on there', async () => {
  const db = join(scratch(), 'cabm.db');
  const rig = async (name, gains) => ({ config: await parseRig(rigFile({ gains }, { name })) });
  const stoppingAt = (number) => {
    const stop = new AbortController();
    return { db, signal: stop.signal, onEvent: (event) => event.frame?.number === number && stop.abort() };
  };
  const request = runRequestSchema.parse({
    scheme: 'optimal',
    power: 0.08,
    seed: 1,
    minErrors: 1e9,
    maxSymbols: 40_000,
    calibrationSeconds: 2,
  });
  await runJob(await rig('a', [300, 500, 800]), request, stoppingAt(5));
  await resumeJob(1, { recalibrate: true }, stoppingAt(15), await rig('b', [700, 200, 450]));
  const { status, resumes, points, trace } = await resumeJob(1, { recalibrate: false }, { db });
  expect([status, ...resumes.map(({ info }) => info.name)]).toEqual(['done', 'b', 'b']);
  expect(points[0].epochs.map(({ verdict }) => verdict)).toEqual(['agrees', 'agrees']);
  expect(trace.every(({ seconds }, i) => i === 0 || seconds > trace[i - 1].seconds)).toBe(true);
});
