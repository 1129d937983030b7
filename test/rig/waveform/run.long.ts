import { spawn } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { readSeries } from '../../../src/files/recording/series.js';
import { calibrate, openLogbook, openRig, replay, resume, run, send, sweep } from '../../../src/index.js';
import { slotsOfDrives } from '../../../src/rig/rig.js';
import { serve } from '../../server/serve.js';
import { cabm, cabmJson, startCabm } from '../../support/cli.js';
import { toldBer } from '../../support/plain-equaliser.mjs';
import { scratch } from '../../support/scratch.js';
import { needTool, pythonWith } from '../../support/tools.js';
import { tableOf, waveformRig } from '../../support/waveform-rig.mjs';

const SMALL = { blockSamples: 150_000 };
const QUICK = { scheme: 'cabm', power: 0.09, seed: 1, calibrationSeconds: 0.0015 };
const PATIENT = { timeout: 60_000, interval: 20 };

function bench(...given) {
  const folder = scratch({ 'rig.json': waveformRig(...given) });
  const calls = () => (existsSync(join(folder, 'calls')) ? statSync(join(folder, 'calls')).size : 0);
  return { folder, rig: join(folder, 'rig.json'), db: join(folder, 'cabm.db'), calls };
}
const someSlots = (length = 12_000) => ({
  leds: Uint8Array.from({ length }, (_, i) => (i * i + (i >> 3)) % 6),
  codes: new Uint16Array(length).fill(50_000),
});

test('at 10 Mbaud the BER is near that of an equaliser told the timing, and near its simulated BER', async () => {
  const { rig, db } = bench({}, { blockSamples: 400_000 });
  const {
    id,
    points: [point],
    info,
  } = await run(rig, { ...QUICK, calibrationSeconds: 0.005, minErrors: 1500, db });
  expect(info.details.clockPpm).toBeCloseTo(100, -1);
  expect(point.measuredBer / toldBer(tableOf(db, id, 1, 5), 60_000)).toBeLessThan(1.4);
  expect(Math.abs(point.measuredBer / point.simulatedBer - 1)).toBeLessThan(0.25);
  expect((await replay(id, { db })).points[0].bitErrors).toBe(point.bitErrors);
});

test.for([
  ['AC coupling and bent LEDs', { highPassHz: 20e3, gamma: 0.75, dark: 60, sigma: 2.5 }, {}],
  ['a clock that wanders, behind a selector', { wobble: 1.5, selector: true }, { layout: 'selector' }],
] as const)('with %s it is within 1.5 times of simulated', async ([, settings, waveform]) => {
  const { rig, db } = bench(settings, { blockSamples: 400_000, ...waveform });
  const {
    points: [point],
  } = await run(rig, { ...QUICK, calibrationSeconds: 0.005, minErrors: 500, db });
  expect(point.measuredBer).toBeLessThan(0.1);
  expect(Math.abs(Math.log(point.measuredBer / point.simulatedBer))).toBeLessThan(Math.log(1.5));
});

test('AC coupling that outlasts the marker leaves the equaliser alone, and is measured', async () => {
  const { rig, db } = bench({ highPassHz: 1e3, dark: 45, gamma: 0.75 }, { blockSamples: 400_000 });
  const { epochs } = await run(rig, { ...QUICK, calibrationSeconds: 0.005, maxSymbols: 2000, db });
  const logbook = openLogbook(db);
  const { photodiodes } = logbook.calibration(epochs[0].calibration);
  logbook.close();
  expect(photodiodes).toHaveLength(2);
  for (const { coupling, wander } of photodiodes) {
    expect(coupling[0].share).toBeCloseTo(-1, 1);
    expect(2 * Math.PI * 1e3 * coupling[0].seconds).toBeCloseTo(1, 1);
    expect(wander).toBeUndefined();
  }
});

test.for([1e3, 20e3])('behind AC coupling at %i Hz, LEDs that add are found to add', async (highPassHz) => {
  const { rig, db } = bench({ highPassHz, dark: 45, gamma: 0.75 }, { blockSamples: 400_000 });
  const { photodiodes, findings } = await calibrate(rig, { seed: 1, calibrationSeconds: 0.005, db });
  for (const { sum } of photodiodes) expect(Math.abs(sum.loss)).toBeLessThan(0.005);
  expect(findings.filter(({ kind }) => ['sag', 'clipping', 'unexplained'].includes(kind))).toEqual([]);
});

test('darkness that bright sums push out of the range reads as one floor', async () => {
  const rig = await openRig(bench({ highPassHz: 50e3, dark: 45 }, SMALL).rig);
  const dark = (slot) => slot % 20 === 0;
  const drives = Uint16Array.from({ length: 60_000 }, (_, i) => (dark(Math.floor(i / 5)) ? 0 : 20_000));
  const { samples } = await rig.play(slotsOfDrives(drives, 5)).finally(() => rig.close());
  const first = samples.filter((_, i) => i % 2 === 0);
  expect(new Set(first.filter((_, slot) => slot > 400 && dark(slot)))).toEqual(new Set([Math.min(...first)]));
});

test.for([
  ['fails', /failed with exit code 1. It printed: .*VI_ERROR_TMO/],
  ['hangs', /did not end within 2 s/],
  ['silent', /wrote no recording/],
  ['nothing', /is empty: the file has no bytes/],
  ['empty', /is empty: every sample is 0/],
  ['stale', /is stale/],
  ['short', /is too short/],
  ['torn', /is cut short/],
  ['late', /is cut short: it begins \d+ slots too late/],
  ['early', /is cut short: it ends \d+ slots too soon/],
  ['clipped', /is clipped/],
  ['dark', /does not hold the block/],
  ['slow', /wrong rate.*receiveRate is 500\d{5}/],
  ['padded', /not in one piece/],
  ['slipped', /not in one piece/],
] as const)('an exchange that is %s is named, and the next one works', async ([fault, message], context) => {
  const at = fault === 'stale' ? 2 : 1;
  const rig = await openRig(
    bench({ fault, at }, { ...SMALL, timeoutSeconds: fault === 'hangs' ? 2 : 60 }).rig,
  );
  context.onTestFinished(() => rig.close());
  if (at > 1) await rig.play(someSlots());
  await expect(rig.play(someSlots())).rejects.toThrow(message);
  if (fault !== 'hangs') expect((await rig.play(someSlots())).framesLost).toBe(0);
});

test('a lost block counts for nothing, and the run goes on only from a rig file that is named', async () => {
  const { folder, rig, db, calls } = bench({ fault: 'short', at: 3 }, SMALL);
  const first = await run(rig, { ...QUICK, minErrors: 1e9, maxSymbols: 30_000, db });
  expect(first).toMatchObject({ status: 'interrupted', message: expect.stringContaining('too short') });
  await cabmJson(folder, 'export', '1', '--out', 'run.cabm');
  await cabmJson(folder, 'import', 'run.cabm', '--db', 'other.db');
  const server = await serve(folder, ['--db', 'other.db']);
  expect((await server.post('/api/runs/1/resume', {})).body.error).toContain('does not offer');
  for (const logbook of ['cabm.db', 'other.db'])
    expect((await cabm(folder, 'resume', '1', '--db', logbook)).stderr).toContain(
      'never runs a command that it finds in a logbook',
    );
  expect(calls()).toBe(3);
  const {
    status,
    points: [point],
  } = await resume(1, { rig, db });
  expect([status, point.symbols]).toEqual(['done', 30_000]);
  expect(Math.abs(point.measuredBer / first.points[0].measuredBer - 1)).toBeLessThan(0.3);
});

test('gains keep one scale from place to place, and a sum that passes the range is known for clipped', async () => {
  const { folder, rig, db } = bench({}, SMALL);
  const shares = [1, 0.3];
  const onMove = async () => writeFileSync(join(folder, 'share'), String(shares.shift()));
  await sweep(rig, {
    ...QUICK,
    maxSymbols: 2000,
    positions: [
      [0, 0, 0],
      [1, 0, 0],
    ],
    onMove,
    db,
  });
  const logbook = openLogbook(db);
  const [near, far] = [1, 2].map((id) => logbook.run(id).epochs[0].gains[0]);
  logbook.close();
  expect(far / near).toBeCloseTo(0.3, 1.5);
  writeFileSync(join(folder, 'share'), '1');
  const { adc, offset, gains, sum, findings } = await calibrate(rig, {
    calibrationSeconds: 0.002,
    seed: 1,
    db,
  });
  expect((adc.max - offset) / gains[0]).toBeCloseTo((105 + 128) / 170, 1);
  expect([Math.abs(sum.loss) < 0.02, findings.filter(({ kind }) => kind === 'sag')]).toEqual([true, []]);
});

test('a sweep over slots takes fractions of a microsecond, and a file can be sent', async () => {
  const { folder, rig, db } = bench({}, SMALL);
  const flags = [
    '--scheme',
    'cabm',
    '--power',
    '0.15',
    '--max-symbols',
    '2000',
    '--calibration-seconds',
    '0.001',
  ];
  const { steps } = await cabmJson(folder, 'sweep', 'rig.json', '--slot-us', '0.1,0.05', ...flags);
  expect(steps.map(({ slotUs, run: id }) => [slotUs, id])).toEqual([
    [0.1, 1],
    [0.05, 2],
  ]);
  const bytes = Uint8Array.from({ length: 3000 }, (_, i) => i * i);
  expect(
    new Uint8Array((await send(rig, bytes, { scheme: 'cabm', calibrationSeconds: 0.002, db })).copy),
  ).toEqual(bytes);
});

test('Ctrl-C ends a command that hangs', async () => {
  const { folder, calls } = bench({ fault: 'hangs', at: 2 }, SMALL);
  const { child, ended } = startCabm(folder, [
    'run',
    'rig.json',
    '--scheme',
    'cabm',
    '--power',
    '0.1',
    '--calibration-seconds',
    '0.001',
  ]);
  await vi.waitFor(() => expect(calls()).toBe(2), PATIENT);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 130, stderr: expect.stringContaining('resume 1 RIG_FILE') });
});

test.for(['npy', 'mat', 'csv', 'wav'])(
  'without a command it asks for a %s file to be played, and waits for all of its recording',
  async (format, context) => {
    const { folder } = bench({}, { ...SMALL, format, command: undefined });
    const { child, output, ended } = startCabm(folder, ['align', 'rig.json', '--json']);
    context.onTestFinished(() => void child.kill());
    for (const number of ['0001', '0002']) {
      await vi.waitFor(() => expect(output.stderr).toContain(`recording-${number}.${format}`), PATIENT);
      const { channels } = await readSeries({
        path: join(folder, `blocks/sent-${number}.${format}`),
        flag: '',
        count: 5,
      });
      expect(channels.map((drives) => [drives[0], drives.at(-1), drives.includes(1)])).toEqual(
        Array(5).fill([0, 0, true]),
      );
      // A wire, with no noise: the first two LEDs reach the two photodiodes.
      const lines = Array.from({ length: Math.floor(channels[0].length * 1.5625) }, (_, i) =>
        channels
          .slice(0, 2)
          .map((drives, n) => (drives[Math.floor(i / 1.5625)] * (1 + n)).toFixed(4))
          .join(','),
      );
      const path = join(folder, `blocks/recording-${number}.${format}`);
      if (format === 'csv' && number === '0001') {
        writeFileSync(path, lines.slice(0, lines.length / 2).join('\n'));
        await vi.waitFor(() => expect(output.stderr).toContain('too short'), PATIENT);
      }
      writeFileSync(path, lines.join('\n'));
    }
    const { photodiodes } = JSON.parse((await ended).stdout);
    expect(photodiodes[1].leds[1].gain / photodiodes[0].leds[0].gain).toBeCloseTo(2, 0.7);
    expect(readdirSync(join(folder, 'blocks'))).toHaveLength(4);
  },
);

test.for(['python', 'octave', 'octave watching the folder'])(
  'the example command in %s passes the doctor',
  async (kind, context) => {
    const folder = scratch();
    await cabmJson(folder, 'init', 'rig.yaml', '--driver', 'waveform', '--leds', '3');
    const command =
      kind === 'python'
        ? [pythonWith(context, 'numpy'), 'bench.py']
        : [needTool(context, 'octave-cli'), 'bench.m'];
    const watching = kind.includes('watching');
    const text = readFileSync(join(folder, 'rig.yaml'), 'utf8');
    writeFileSync(
      join(folder, 'rig.yaml'),
      text
        .replace('format: npy', `format: ${kind === 'python' ? 'npy' : 'mat'}`)
        .replace(/command: \[node.*/, watching ? '' : `command: ${JSON.stringify(command)}`),
    );
    const watcher = watching
      ? spawn(command[0], ['--norc', '--no-history', 'bench.m'], { cwd: folder, stdio: 'ignore' })
      : undefined;
    context.onTestFinished(() => void watcher?.kill('SIGKILL'));
    const { ok, checks } = await cabmJson(folder, 'doctor', 'rig.yaml');
    expect([ok, checks.find(({ name }) => name === 'Range').finding]).toEqual([
      true,
      expect.stringMatching(/differ by [45]\d ppm/),
    ]);
  },
);

test.for([
  [{ slotUs: 0.11 }, {}, "slotUs is 0.11, which is 4.4 of the generator's samples"],
  [{ slotUs: undefined }, {}, 'slotUs is missing'],
  [{ settleUs: 1 }, {}, 'settleUs does not apply'],
  [{}, { receiveRate: 1e7 }, 'gives 1 samples a slot'],
  [{}, { blockSamples: 4096 }, 'the smallest block needs'],
  [{}, { command: 'python3 bench.py' }, 'waveform.command'],
] as const)('a rig file with %j and %j is refused', async ([rest, waveform, message]) => {
  await expect(openRig(bench({}, waveform, rest).rig)).rejects.toThrow(message);
});
