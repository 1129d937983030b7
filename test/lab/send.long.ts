import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { openRig, replay, send } from '../../src/index.js';
import { cabm, cabmJson } from '../support/cli.js';
import { loggedRun } from '../support/logged.js';
import { scratch } from '../support/scratch.js';

const bytesOf = (length: number, random = new Random(1)) =>
  Buffer.from(Uint8Array.from({ length }, () => random.below(256)));

test.for([0, 0.25])(
  '100 kB arrive on rough-bench at a raw BER of 2e-2, with %d of the frames lost',
  async (share) => {
    const [file, random, rig] = [bytesOf(100_000), new Random(3), await openRig('rough-bench')];
    let sending = false;
    const play = async (slots) => {
      const capture = await rig.play(slots);
      return sending && random.uniform() < share
        ? { ...capture, times: capture.times.fill(Number.NaN), framesLost: 1 }
        : capture;
    };
    const onProgress = ({ phase }) => (sending = phase === 'measuring');
    const { copy, points, framesLost } = await send({ ...rig, play }, file, {
      power: 0.062,
      seed: 1,
      onProgress,
      db: join(scratch(), 'cabm.db'),
    });
    expect(file.equals(copy)).toBe(true);
    expect(points[0].measuredBer).toBeGreaterThan(2e-2);
    expect(framesLost > 50).toBe(share > 0);
  },
);

test.for([
  ['emulated-uno', 600, ['--calibration-seconds', '0.5']],
  ['six-leds', 0, []],
  ['six-leds', 5000, ['--scheme', 'repetition', '--code', '3/4']],
] as const)('cabm send %s carries %i bytes, and its run replays', async ([rig, length, flags]) => {
  const folder = scratch({ 'in.bin': bytesOf(length) });
  const { transfer, points } = await cabmJson(
    folder,
    'send',
    rig,
    'in.bin',
    '--out',
    'copy.bin',
    '--seed',
    '1',
    ...flags,
  );
  expect(readFileSync(join(folder, 'copy.bin')).equals(bytesOf(length))).toBe(true);
  expect(transfer.delivered).toBe(true);
  expect((await cabmJson(folder, 'replay', '1')).points[0].bitErrors).toBe(points[0].bitErrors);
});

test('a link that cannot carry the file ends with an error, and leaves no copy', async () => {
  const folder = scratch({ 'in.bin': bytesOf(50_000) });
  const { code, stderr } = await cabm(
    folder,
    'send',
    'six-leds',
    'in.bin',
    '--out',
    'copy.bin',
    '--power=-27dBFS',
    '--seed',
    '1',
  );
  expect([code, existsSync(join(folder, 'copy.bin'))]).toEqual([1, false]);
  expect(stderr).toMatch(/cannot carry/);
});

test('a replay gives the coded BER of a run that carried no file, and a stronger code gives a lower one', async () => {
  const { db, run } = await loggedRun({ scheme: 'optimal', power: 0.14, minErrors: 1e9, maxSymbols: 30_000 });
  const coded = [];
  for (const code of ['1/2', '3/4'] as const)
    coded.push((await replay(run.id, { db, code })).points[0].coded.ber);
  expect(coded[0]).toBeLessThan(run.points[0].measuredBer / 20);
  expect(coded[1]).toBeGreaterThan(coded[0]);
});
