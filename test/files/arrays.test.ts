import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { Random } from '../../src/base/random.js';
import { readChannel } from '../../src/files/gains/gains.js';
import { readSeries } from '../../src/files/recording/series.js';
import { scratch } from '../support/scratch.js';
import { needTool, pythonWith } from '../support/tools.js';

const A = [3, -1, 4, 1, -5, 9, 2, 6];
const B = [2, 7, -1, 8, 2, 8, 1, 8];
const WRITE = `
import numpy as np, scipy.io as io, wave
from scipy.io import wavfile
a, b = np.array(${JSON.stringify(A)}), np.array(${JSON.stringify(B)})
both = np.c_[a, b]
for name, kind in dict(f8='<f8', f4='<f4', f2='<f2', i1='i1', big='>i2', i8='<i8').items(): np.save(name, a.astype(kind))
np.save('c', both); np.save('fortran', np.asfortranarray(both)); np.save('rows', both.T.copy())
np.save('timed', np.c_[np.arange(8) * 1e-9, a]); np.save('complex', a * 1j); np.save('nan', np.r_[a, np.nan])
np.savez('plain', a=a, b=b, fs=5e8); np.savez_compressed('packed', a=a, b=b)
variables = dict(a=a.astype(float), b=b.astype('i2'), both=both.astype('f4'), note='text', z=a * 1j, Channel_1=dict(Data=b, XInc=2e-9))
io.savemat('plain.mat', variables); io.savemat('packed.mat', variables, do_compression=True)
for kind in ['i2', 'i4', 'f4']: wavfile.write(kind + '.wav', 48000, both.astype(kind))
with wave.open('24.wav', 'wb') as w:
    w.setparams((1, 3, 8000, 0, 'NONE', '')); w.writeframes(b''.join(int(x).to_bytes(3, 'little', signed=True) for x in a))
np.save('gains', np.float32([0.18, 0.42, 0.3])); io.savemat('gains.mat', dict(h=[180, 420, 300], H=[[180, 420, 300], [40, 310, 620]]))
`;

function written(context) {
  const cwd = scratch();
  execFileSync(pythonWith(context, 'scipy'), ['-c', WRITE], { cwd });
  return cwd;
}

async function read(cwd, name, ...columns) {
  const { channels, sampleRate } = await readSeries({
    path: join(cwd, name),
    columns: columns.length > 0 ? columns : undefined,
    flag: '--column',
  });
  return { values: channels.map((channel) => [...channel]), sampleRate };
}

test('arrays read as NumPy and SciPy wrote them', async (context) => {
  const cwd = written(context);
  const values = async (...given) => (await read(cwd, ...given)).values;
  for (const name of ['f8.npy', 'f4.npy', 'f2.npy', 'i1.npy', 'big.npy', 'i8.npy', 'timed.npy', '24.wav'])
    expect(await values(name), name).toEqual([A]);
  for (const name of ['c.npy', 'fortran.npy', 'rows.npy', 'i2.wav', 'i4.wav', 'f4.wav']) {
    expect(await values(name), name).toEqual([A, B]);
    expect(await values(name, '2'), name).toEqual([B]);
  }
  for (const name of ['plain.npz', 'packed.npz', 'plain.mat', 'packed.mat'])
    expect(await values(name, 'b', 'a'), name).toEqual([B, A]);
  expect(await values('packed.mat', 'both:2', 'Channel_1.Data')).toEqual([B, B]);
  for (const [name, column, rate] of [
    ['plain.npz', 'a', 5e8],
    ['packed.mat', 'Data', 5e8],
    ['i2.wav', '1', 48_000],
  ])
    expect((await read(cwd, name, column)).sampleRate).toBeCloseTo(rate, 0);
});

test('and as Octave wrote them', async (context) => {
  const cwd = scratch();
  const script = `a = [${A}]'; s.b = int8([${B}]); c = {1}; save -v7 seven.mat a s c; save -v6 six.mat a s c`;
  execFileSync(needTool(context, 'octave-cli'), ['--norc', '--no-history', '--eval', script], { cwd });
  for (const name of ['seven.mat', 'six.mat'])
    expect((await read(cwd, name, 'a', 's.b')).values).toEqual([A, B]);
});

test('gains come from arrays too, and a matrix is never taken for a list', async (context) => {
  const cwd = written(context);
  const gains = async (name, options = {}) =>
    (await readChannel({ path: join(cwd, name), flags: true, ...options })).channel;
  expect(await gains('gains.npy')).toEqual([[0.18, 0.42, 0.3]]);
  expect(await gains('gains.mat', { column: 'h' })).toEqual([[180, 420, 300]]);
  expect(await gains('gains.mat', { sheet: 'H', row: '1,2' })).toEqual([
    [180, 420, 300],
    [40, 310, 620],
  ]);
  await expect(gains('gains.mat')).rejects.toThrow(/several arrays.*--sheet h/);
  await expect(gains('gains.mat', { sheet: 'H' })).rejects.toThrow(/--row 1/);
});

test('what cannot be read is named', async (context) => {
  const cwd = written(context);
  writeFileSync(join(cwd, 'new.mat'), 'MATLAB 7.3 MAT-file'.padEnd(600));
  for (const [given, message] of [
    [['plain.mat', 'rx'], /has no array "rx". It has a \(1 × 8\), b/],
    [['plain.mat'], /several arrays.*--column a/],
    [['plain.mat', 'note'], /holds text/],
    [['packed.mat', 'z'], /complex/],
    [['complex.npy'], /complex/],
    [['nan.npy'], /value 9 is NaN/],
    [['c.npy', '3'], /no column "3"/],
    [['new.mat'], /version 7.3.*'-v7'/],
    [['none.npy'], /does not exist/],
  ])
    await expect(read(cwd, ...given)).rejects.toThrow(message);
});

test('a cut or damaged file gives its values or a message, and never a crash', async (context) => {
  const cwd = written(context);
  const random = new Random(1);
  for (const [name, ...columns] of [
    ['plain.mat', 'a', 'Data'],
    ['packed.mat', 'a', 'Data'],
    ['big.npy'],
    ['packed.npz', 'a'],
    ['i2.wav'],
    ['24.wav'],
  ]) {
    const bytes = readFileSync(join(cwd, name));
    for (let trial = 0; trial < 250; trial++) {
      const cut = trial % 5 === 0;
      const copy = Buffer.from(cut ? bytes.subarray(0, 1 + random.below(bytes.length - 8)) : bytes);
      for (let n = cut ? 0 : 1 + random.below(3); n > 0; n--)
        copy[random.below(copy.length)] = [0, 255, random.below(256)][random.below(3)];
      writeFileSync(join(cwd, 'spoilt'), copy);
      const outcome = await read(cwd, 'spoilt', ...columns).catch((error) => error);
      if (cut || outcome instanceof Error) {
        expect(outcome, `${name} ${trial}`).toBeInstanceOf(InputError);
        expect(outcome.message, `${name} ${trial}`).not.toMatch(/cannot be read:/);
      }
    }
  }
});

const LAYOUTS = {
  plain: (rows) => `Time (us),CH1,CH2\n${rows.map(([i, a, b]) => `${i / 500},${a},${b}\n`).join('')}`,
  'with decimal commas': (rows) =>
    `Zeit (us);CH1;CH2\r\n${rows.map(([i, a, b]) => `${i / 500};${a};${b}\r\n`.replaceAll('.', ',')).join('')}`,
  Rigol: (rows) =>
    `X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,0,2e-9\n${rows.map(([i, a, b]) => `${i},${a},${b},\n`).join('')}`,
  Tektronix: (rows) =>
    `Model,MSO54\nSample Interval,2e-9\n\nTIME,CH1,CH2\n${rows.map(([i, a, b]) => `${(2e-9 * i).toExponential(6)},${a},${b}\n`).join('')}`,
};

test.each(Object.entries(LAYOUTS))(
  'a table reads the same whether it is short or streamed: %s',
  async (_, layout) => {
    for (const count of [300, 50_000]) {
      const rows = Array.from({ length: count }, (_, i) => [i, A[i % 8] / 4, B[i % 7] / 4]);
      const text = layout(rows);
      const cwd = scratch({
        'a.csv': text,
        'b.csv': Buffer.from(`\ufeff${text}`, 'utf16le'),
        'c.csv': layout(rows.with(count - 9, [count - 9, 1, 'inf'])),
      });
      for (const name of ['a.csv', 'b.csv'])
        expect(await read(cwd, name, 'ch2')).toEqual({
          values: [rows.map((row) => row[2])],
          sampleRate: expect.closeTo(5e8, -2),
        });
      await expect(read(cwd, 'a.csv')).rejects.toThrow(/--column CH1/);
      await expect(read(cwd, 'c.csv', 'CH2')).rejects.toThrow(/line \d+: "inf" is not a number/);
    }
  },
);
