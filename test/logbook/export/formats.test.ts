import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { exportJob } from '../../../src/lab/export.js';
import { logbookReader } from '../../../src/lab/logbook-reader.js';
import { matFile } from '../../../src/logbook/export/mat.js';
import { zipped } from '../../../src/logbook/export/npz.js';
import { slotArrays } from '../../../src/logbook/export/slot-columns.js';
import { withLogbook } from '../../../src/logbook/logbook.js';
import { virtualRig } from '../../support/bench.js';
import { loggedRun } from '../../support/logged.js';
import { CHANNEL, loggedSeveral } from '../../support/several.js';
import { needTool, pythonWith } from '../../support/tools.js';

const NAME = 'σ² "実験" 😀';

async function exported({ folder, db, run }, format) {
  return (await exportJob(run.id, format, join(folder, `out.${format}`), { db })).path;
}

const rowsOf = (path) => parse(readFileSync(path), { columns: true });

/** A run that redesigns and loses slots, with every slot as the rig itself saw it. */
async function watchedRun() {
  const inner = await virtualRig({ drift: { perSecond: -0.1, limit: 0.3 } });
  const calls = [];
  const play = async (slots) => {
    const capture = await inner.play(slots);
    if (calls.length % 7 === 6) {
      capture.times.fill(Number.NaN, 100, 164);
      capture.framesLost = 1;
    }
    calls.push({ ...slots, ...capture });
    return capture;
  };
  const logged = await loggedRun(
    { name: NAME, adapt: true, minErrors: 1e6, maxSymbols: 9000 },
    { rig: { info: inner.info, play, close: () => inner.close() } },
  );
  expect(logged.run.epochs.length).toBeGreaterThan(1);
  expect(logged.run.slotsLost).toBeGreaterThan(0);
  return { ...logged, calls };
}

test('the CSV has the rows of the view ber, and a formula stays text', async () => {
  const logged = await loggedRun({ name: '=1+1' });
  const rows = rowsOf(await exported(logged, 'csv'));
  const view = await withLogbook(logged.db, 'read', (logbook) =>
    logbook.all('SELECT * FROM ber ORDER BY point'),
  );
  expect(rows).toHaveLength(4);
  for (const [i, row] of view.entries()) {
    for (const [name, value] of Object.entries({ ...row, run_name: "'=1+1" })) {
      if (typeof value === 'number') expect(Number(rows[i][name]), name).toBeCloseTo(value, 12);
      else expect(rows[i][name], name).toBe(value);
    }
  }
});

test('the JSON is the run with its calibrations', async () => {
  const logged = await loggedRun();
  const { calibrations, ...run } = JSON.parse(readFileSync(await exported(logged, 'json'), 'utf8'));
  expect(run).toEqual(logged.run);
  expect(calibrations).toMatchObject([{ id: 1, gains: run.epochs[0].gains }]);
});

test('the samples are what the rig played and read, slot for slot', async () => {
  const { calls, ...logged } = await watchedRun();
  const rows = rowsOf(await exported(logged, 'samples-csv'));
  const played = calls.flatMap(({ leds, codes, samples, times }) =>
    Array.from(times, (time, i) =>
      Number.isNaN(time)
        ? `,${leds[i]},${codes[i]},,1`
        : `${time.toFixed(9)},${leds[i]},${codes[i]},${samples[i]},0`,
    ),
  );
  const known = new Set(played);
  expect(rows).toHaveLength(logged.run.slots);
  expect(
    rows.filter((row) => !known.has([row.seconds, row.led, row.code, row.sample, row.lost].join())),
  ).toEqual([]);
  expect(rows.filter((row) => row.lost === '1')).toHaveLength(logged.run.slotsLost);
  expect(rows.filter((row) => (row.pilot === '1') !== (row.label === ''))).toEqual([]);
  for (const [i, { samples }] of logged.run.points.entries()) {
    const own = rows.filter(
      (row) => +row.point === i + 1 && +row.epoch === samples.epoch && row.lost === '0',
    );
    const sent = samples.leds.map((led, label) =>
      own.filter((row) => row.label === `${label}` && +row.led === led),
    );
    expect(sent.map(({ length }) => length)).toEqual(samples.sent);
  }
});

test('NumPy reads the .npz, and finds the same as in the CSV', async (context) => {
  const python = pythonWith(context, 'numpy');
  const logged = await watchedRun();
  const script = `
import json, sys, zipfile, numpy as np
assert zipfile.ZipFile(sys.argv[1]).testzip() is None
data, text = np.load(sys.argv[1]), np.genfromtxt(sys.argv[2], delimiter=',', names=True)
for name in text.dtype.names:
    values = data[name].astype(float)
    if name == 'label': values[data['pilot']] = np.nan
    if name == 'sample': values[data['lost']] = np.nan
    np.testing.assert_allclose(values, text[name], rtol=0, atol=1e-3 if name == 'corrected' else 1e-9, err_msg=name)
assert (data['label'][data['pilot']] == -1).all()
print(json.dumps([data.files, json.loads(data['run'].item())]))`;
  const paths = [await exported(logged, 'npz'), await exported(logged, 'samples-csv')];
  const [names, run] = JSON.parse(execFileSync(python, ['-c', script, ...paths], { encoding: 'utf8' }));
  expect(names.join()).toBe('seconds,led,code,sample,label,pilot,lost,frame,point,epoch,corrected,run');
  expect(run).toEqual(logged.run);
});

test('SciPy and Octave read the .mat, and find the same as in the .npz', async (context) => {
  const [python, octave] = [pythonWith(context, 'scipy.io'), needTool(context, 'octave-cli')];
  const logged = await watchedRun();
  const [mat, npz] = [await exported(logged, 'mat'), await exported(logged, 'npz')];
  const script = `
import json, sys, numpy as np, scipy.io
mat, npz = scipy.io.loadmat(sys.argv[1], squeeze_me=True, mat_dtype=True), np.load(sys.argv[2])
assert [name for name in mat if name[0] != '_'] == npz.files
for name in npz.files[:-1]:
    np.testing.assert_array_equal(mat[name], npz[name], err_msg=name, strict=True)
wanted = (npz['point'] == 2) & ~npz['pilot'] & ~npz['lost']
print(json.dumps([json.loads(mat['run']), int(npz['sample'][wanted].sum())]))`;
  const [run, total] = JSON.parse(execFileSync(python, ['-c', script, mat, npz], { encoding: 'utf8' }));
  expect(run).toEqual(logged.run);

  const inOctave = `d = load('out.mat'); r = jsondecode(d.run);
disp(jsonencode({r.name, size(d.seconds), sum(isnan(d.seconds)), class(d.pilot), class(d.label), sum(double(d.sample(d.point == 2 & ~d.pilot & ~d.lost)))}))`;
  const printed = execFileSync(octave, ['--norc', '--no-history', '--eval', inOctave], {
    cwd: logged.folder,
    encoding: 'utf8',
  });
  expect(JSON.parse(printed)).toEqual([NAME, [run.slots, 1], run.slotsLost, 'logical', 'int16', total]);
});

test('the ratios are the same in CSV, .npz and .mat, and leave out lost slots', async (context) => {
  const python = pythonWith(context, 'scipy.io');
  const logged = await watchedRun();
  const script = `
import sys, numpy as np, scipy.io
text, npz = np.genfromtxt(sys.argv[1], delimiter=',', names=True), np.load(sys.argv[2])
mat = scipy.io.loadmat(sys.argv[3], squeeze_me=True, mat_dtype=True)
for name in text.dtype.names:
    np.testing.assert_array_equal(mat[name], npz[name], err_msg=name, strict=True)
    np.testing.assert_allclose(npz[name], text[name], rtol=1e-6, atol=1e-4, err_msg=name)
print(np.bincount(npz['point'])[1:].tolist())`;
  const paths = [];
  for (const format of ['llr-csv', 'llr-npz', 'llr-mat']) paths.push(await exported(logged, format));
  expect(JSON.parse(execFileSync(python, ['-c', script, ...paths], { encoding: 'utf8' }))).toEqual(
    logged.run.points.map(({ symbols }) => symbols * logged.run.bits),
  );
});

test('a run whose times would pass 2 GiB is refused as .mat, with a pointer to .npz', () => {
  expect(() => matFile({ id: 1 }, slotArrays(2 ** 28, { info: {}, epochs: [] }))).toThrow(
    /at most 268435440. Export it as .npz/,
  );
  expect(() => matFile({ id: 1 }, slotArrays(268435440, { info: {}, epochs: [] }))).not.toThrow();
  expect(() => matFile({ id: 1 }, slotArrays(2 ** 27, { info: { photodiodes: 8 }, epochs: [] }))).toThrow(
    /at most 67108860/,
  );
});

test('one CSV holds several runs, with decibels and SNR', async () => {
  const { db, folder, run } = await loggedRun({}, { optics: { sigma: 4 } });
  await loggedRun({ scheme: 'cabm' }, { db });
  const rows = rowsOf((await exportJob([2, 1], 'csv', join(folder, 'all.csv'), { db })).path);
  expect(rows.map((row) => `${row.run_id}.${row.point}`).join()).toBe('2.1,2.2,1.1,1.2,1.3,1.4');
  const [low, high] = rows.slice(2);
  expect(Number(low.power_dbfs)).toBeCloseTo(-10, 9);
  expect(high.snr_db - low.snr_db).toBeCloseTo(20 * Math.log10(2), 1);
  expect(low.snr_db - low.ebn0_db).toBeCloseTo(10 * Math.log10(2 * run.bits), 9);
  const { gmi, normalisedGmi, evm, netBitRate } = run.points[0];
  expect([low.gmi, low.normalised_gmi, low.evm, low.net_bit_rate].map(Number)).toEqual([
    gmi,
    normalisedGmi,
    evm,
    netBitRate,
  ]);
  await expect(exportJob([1, 2], 'mat', join(folder, 'all.mat'), { db })).rejects.toThrow(/Only csv/);
});

test('with several photodiodes, the CSV and the library give each slot all that the rig read', async () => {
  const { played, ...logged } = await loggedSeveral();
  const rows = rowsOf(await exported(logged, 'samples-csv'));
  expect(Object.keys(rows[0]).slice(2, 7)).toEqual(['code', 'sample_1', 'sample_2', 'sample_3', 'label']);
  expect(rows).toHaveLength(logged.run.slots);
  const samplesOf = (row) => [row.sample_1, row.sample_2, row.sample_3];
  const [arrived, lost] = ['0', '1'].map((flag) => rows.filter((row) => row.lost === flag));
  expect(arrived.map((row) => [row.led, row.code, ...samplesOf(row)].map(Number))).toEqual(
    arrived.map((row) => played.get(row.seconds)),
  );
  expect(lost.flatMap(samplesOf)).toEqual(Array(3 * logged.run.slotsLost).fill(''));
  expect(lost.length).toBeGreaterThan(0);

  const reader = logbookReader(logged.db);
  const [{ seconds, samples }] = reader.frames(1);
  reader.close();
  expect(samples).toHaveLength(3 * seconds.length);
  expect([...samples.slice(3, 6)]).toEqual(played.get(seconds[1].toFixed(9)).slice(2));
});

test('with several photodiodes, NumPy, SciPy and Octave find a column of samples for each', async (context) => {
  const [python, octave] = [pythonWith(context, 'scipy.io'), needTool(context, 'octave-cli')];
  const logged = await loggedSeveral();
  for (const format of ['mat', 'npz', 'samples-csv']) await exported(logged, format);
  const script = `
import numpy as np, scipy.io
mat, npz = scipy.io.loadmat('out.mat', squeeze_me=True, mat_dtype=True), np.load('out.npz')
text = np.genfromtxt('out.samples-csv', delimiter=',', names=True)
for name in npz.files[:-1]:
    np.testing.assert_array_equal(mat[name], npz[name], err_msg=name, strict=True)
kept = ~npz['lost']
np.testing.assert_array_equal(npz['sample'][kept], np.column_stack([text[f'sample_{n}'] for n in (1, 2, 3)])[kept])
print([*npz['sample'].shape, *npz['sample'][7].tolist()])`;
  const printed = (...command) =>
    JSON.parse(execFileSync(command[0], command.slice(1), { cwd: logged.folder, encoding: 'utf8' }));
  const expected = [logged.run.slots, 3, ...logged.frames[0].samples.subarray(21, 24)];
  expect(printed(python, '-c', script)).toEqual(expected);
  const inOctave = "d = load('out.mat'); disp(jsonencode([size(d.sample), double(d.sample(8, :))]))";
  expect(printed(octave, '--norc', '--no-history', '--eval', inOctave)).toEqual(expected);
});

test('results name their photodiodes and channel only where there are several', async () => {
  const logged = await loggedSeveral();
  const { db, folder, run } = logged;
  const one = await loggedRun({ scheme: 'cabm', power: 0.1 }, { db });
  const rows = rowsOf((await exportJob([1, 2], 'csv', join(folder, 'all.csv'), { db })).path);
  expect(rows.map(({ photodiodes }) => photodiodes)).toEqual(['3', '3', '1']);
  expect(rowsOf(await exported(one, 'csv'))[0]).not.toHaveProperty('photodiodes');
  expect([run.epochs[0].channel, 'channel' in one.run.epochs[0]]).toEqual([CHANNEL, false]);
});

test('a failure while reading a member ends the zip with that error', async () => {
  function* failing() {
    yield new Uint8Array(1 << 20);
    throw new Error('unreadable');
  }
  const drain = async () => {
    for await (const _ of zipped({ first: [new Uint8Array(9)], second: failing() }));
  };
  await expect(drain()).rejects.toThrow('unreadable');
});
