import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import * as library from '../src/index.js';
import { scratch } from './support/scratch.js';

test("the manual's examples run, and print what their last line says", () => {
  const folder = scratch();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules', 'cabm'), 'junction');
  const examples = [...readFileSync('docs/library.md', 'utf8').matchAll(/```js\n([\s\S]*?)\/\/ (.*)\n```/g)];
  expect(examples).toHaveLength(6);
  for (const [, code, printed] of examples) {
    writeFileSync(join(folder, 'example.mjs'), code);
    const { stdout, stderr } = spawnSync(process.execPath, ['example.mjs'], {
      cwd: folder,
      encoding: 'utf8',
      env: { ...process.env, CABM_DB: '' },
    });
    expect([stdout.trim(), stderr]).toEqual([printed, '']);
  }
});

test('the exports that programs rely on are all there', () => {
  const promised = [
    'CabmError',
    'InputError',
    'RigLostError',
    'analyse',
    'analyze',
    'calibrate',
    'codeOf',
    'design',
    'openLogbook',
    'openRig',
    'replay',
    'resume',
    'run',
    'send',
    'sweep',
  ];
  expect(Object.keys(library).sort()).toEqual(promised);
});

test('bad options are refused by name, as InputError', async () => {
  const db = join(scratch(), 'cabm.db');
  await expect(library.run('six-leds', { db, minError: 5 })).rejects.toMatchObject({
    name: 'InputError',
    field: 'minError',
  });
  await expect(library.run('six-leds', { db, power: 2 })).rejects.toThrow(/power is 2, past full scale/);
  await expect(library.replay(1, { db })).rejects.toBeInstanceOf(library.InputError);
});

test('a rig of your own that breaks the contract is told how', async () => {
  const db = join(scratch(), 'cabm.db');
  const rig = await library.openRig('six-leds');
  const calibrateWith = (change) => library.calibrate({ ...rig, ...change }, { db });
  const playing = (spoil) => ({ play: async (slots) => spoil(await rig.play(slots)) });
  await expect(calibrateWith({ info: { ...rig.info, queueDepth: undefined } })).rejects.toThrow(
    /info\.queueDepth is missing/,
  );
  await expect(calibrateWith({ info: { ...rig.info, leds: 65 } })).rejects.toThrow(
    /info\.leds must be at most 64/,
  );
  await expect(
    calibrateWith(playing((capture) => ({ ...capture, samples: capture.samples.slice(1) }))),
  ).rejects.toThrow(/for each of the 1024 slots/);
  await expect(
    calibrateWith(playing((capture) => ({ ...capture, samples: [...capture.samples] }))),
  ).rejects.toThrow(/Uint16Array/);
  await expect(
    calibrateWith(playing((capture) => ({ ...capture, samples: capture.samples.fill(2000) }))),
  ).rejects.toThrow(/past its maxSample of 1023/);
});
