import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import {
  analyse,
  calibrate,
  design,
  openLogbook,
  openRig,
  replay,
  resume,
  run,
  sweep,
} from '../../src/index.js';
import { Database } from '../../src/logbook/sqlite.js';
import { addingRig, plainBer } from '../support/adding-rig.mjs';
import { cabm, cabmJson } from '../support/cli.js';
import { FLAWS, ownRig } from '../support/own-rig.mjs';
import { pattern, record } from '../support/recording.mjs';
import { scratch } from '../support/scratch.js';

const CHANNEL = [
  [690, 310, 120, 415, 233],
  [205, 655, 380, 131, 97],
  [330, 147, 720, 515, 610],
];
const MINE = {
  name: 'mine',
  table: Array.from({ length: 16 }, (_, label) => [label & 3, (label >> 2) & 1, 0, 0, 2 * (label >> 3)]),
};
const ALL = {
  scheme: ['cabm', 'packed', 'pam', 'sm', 'gsm', 'repetition', 'multiplexing'],
  design: MINE,
  seed: 1,
  minErrors: 1000,
};
const ratio = (a, b) => Math.max(a / b, b / a);
const logbook = () => join(scratch(), 'cabm.db');

function tablesOf(db, id) {
  const connection = new Database(db, { readonly: true });
  const tables = [];
  for (const { point, label, led, intensity } of connection
    .prepare('SELECT * FROM intensities WHERE run_id = ?')
    .all(id)) {
    tables[point - 1] ??= [];
    tables[point - 1][label] ??= CHANNEL[0].map(() => 0);
    tables[point - 1][label][led - 1] = intensity;
  }
  connection.close();
  return tables;
}

test('one run measures every scheme as the true channel has it, replays, and crosses to another logbook', async () => {
  const cwd = scratch();
  const db = join(cwd, 'cabm.db');
  const rig = await openRig(
    { driver: 'simulated', leds: 5, photodiodes: 3, optics: { channel: CHANNEL } },
    { seed: 1 },
  );
  const { points, losses } = await run(rig, { ...ALL, db, power: 0.07, calibrationSeconds: 6 });
  for (const [k, table] of tablesOf(db, 1).entries())
    expect(ratio(points[k].measuredBer, plainBer(CHANNEL, table)), points[k].scheme).toBeLessThan(1.2);
  expect([points.length, losses]).toEqual([8, []]);
  expect(points.map(({ emittedPower }) => emittedPower)).toEqual(points.map(() => expect.closeTo(0.07, 3)));
  expect(
    (await cabmJson(cwd, 'figure', '1', '--out', 'all.svg')).curves.map(({ scheme }) => scheme),
  ).toContain('mine');
  await cabmJson(cwd, 'export', '1', '--out', 'a.cabm');
  await cabmJson(cwd, 'import', 'a.cabm', '--db', 'other.db');
  const again = await replay(1, { db: join(cwd, 'other.db') });
  expect(again.points.map(({ bitErrors }) => bitErrors)).toEqual(points.map(({ bitErrors }) => bitErrors));

  // The nearest of the model's points to each corrected value makes about the errors that were counted.
  await cabmJson(cwd, 'export', '1', '--out', 'a.samples.csv');
  const [header, ...rows] = readFileSync(join(cwd, 'a.samples.csv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  const cell = (row, name) => Number(row[header.indexOf(name)]);
  const own = rows.filter((row) => cell(row, 'point') === 8 && !cell(row, 'pilot'));
  const distance = (row, label) =>
    Math.hypot(
      ...points[7].samples.photodiodes.map(
        ({ modelLevels }, n) => cell(row, `corrected_${n + 1}`) - modelLevels[label],
      ),
    );
  const wrong = own.filter((row) =>
    MINE.table.some((_, label) => distance(row, label) < distance(row, cell(row, 'label'))),
  );
  expect(ratio(wrong.length, points[7].symbolErrors)).toBeLessThan(1.05);
  expect(own.every((row) => cell(row, 'code_5') > 0 === cell(row, 'label') > 7)).toBe(true);
});

test('with flicker, bent LEDs, AC coupling and sag, each is near its simulated BER', async () => {
  const rig = addingRig(CHANNEL, {
    light: (drives) => drives.map((drive) => drive ** 0.85 * (1 - 0.12 * drives.reduce((a, b) => a + b))),
    amplify() {
      const couple = FLAWS.coupling(20)();
      return (x, seconds) => couple(x + 15 * Math.sin(2 * Math.PI * 100.02 * seconds));
    },
  });
  const { points, warnings } = await run(rig, { ...ALL, db: logbook(), power: 0.08, calibrationSeconds: 4 });
  for (const { scheme, measuredBer, simulatedBer } of points)
    expect(ratio(measuredBer, simulatedBer), scheme).toBeLessThan(1.5);
  expect(warnings.join()).toMatch(/supply sags/);
  expect(warnings.join()).not.toMatch(/do not add/);
});

test.each([
  ['adds', {}, []],
  [
    'sags',
    {
      light: (drives) => drives.map((drive) => drive / (1 + 0.05 * (drives.reduce((a, b) => a + b) - drive))),
    },
    ['sag'],
  ],
  ['compresses', { amplify: () => (x) => x - x ** 3 / 5e7 }, ['clipping']],
  ['has crosstalk', { light: ([a, b, ...rest]) => [a + 0.3 * Math.min(a, b), b, ...rest] }, ['unexplained']],
])('a calibration tells a bench that %s', async (_, bench, kinds) => {
  const { findings } = await calibrate(addingRig([CHANNEL[0]], bench), {
    db: logbook(),
    seed: 1,
    calibrationSeconds: 4,
  });
  expect(
    findings
      .map(({ kind }) => kind)
      .filter((kind) => kind !== 'crowded' && !(kinds[0] === 'unexplained' && kind !== kinds[0])),
  ).toEqual(kinds);
});

test('a sum that only together saturates the amplifier is named, and predicted', async () => {
  const rig = addingRig([CHANNEL[0]], { sigma: 12 });
  const play = rig.play;
  rig.play = async (slots) => {
    const capture = await play(slots);
    return { ...capture, samples: capture.samples.map((sample) => Math.min(sample, 1800)) };
  };
  const { points, warnings } = await run(rig, {
    db: logbook(),
    scheme: 'repetition',
    bits: 3,
    power: [1],
    seed: 1,
    calibrationSeconds: 3,
    maxSymbols: 5000,
    design: { name: 'top', table: Array.from({ length: 8 }, (_, k) => [k ** 2, k ** 2, 0, k ** 2, 0]) },
  });
  expect(warnings.join()).toMatch(/The sum clips/);
  expect(ratio(points[1].measuredBer, points[1].simulatedBer)).toBeLessThan(1.25);
});

test('a rig that lights one LED at a time refuses before any light, and plays a table that does too', async () => {
  const rig = { ...ownRig(), play: () => Promise.reject(new Error('lit')) };
  await expect(run(rig, { db: logbook(), scheme: 'gsm' })).rejects.toThrow(
    /gsm lights several LEDs.*info.simultaneous/,
  );
  await expect(run('emulated-uno', { db: logbook(), scheme: 'repetition' })).rejects.toThrow(
    /one current sink/,
  );
  const { points } = await run(ownRig(), {
    db: logbook(),
    scheme: 'repetition',
    leds: [4],
    bits: 2,
    power: 0.02,
    seed: 1,
    calibrationSeconds: 1,
  });
  expect(points[0].verdict).toBe('agrees');
});

test('a table from cabm design runs as the scheme that it came from, and resumes without its file', async () => {
  const cwd = scratch();
  const link = '--gains 180,420,300,820,560,700 --noise 16 --scheme optimal --bits 4 --power 0.09'.split(' ');
  await cabmJson(cwd, 'design', ...link, '--out', 'ours.csv');
  const { stdout, stderr } = await cabm(cwd, 'simulate', '--design', 'ours.csv', ...link, '--json');
  const [built, read] = JSON.parse(stdout).points;
  expect([read.scheme, read.exactBer / built.exactBer]).toEqual(['ours', expect.closeTo(1, 9)]);
  expect(stderr).toMatch(/ours.csv: read a design of K = 4/);

  const options = {
    db: join(cwd, 'cabm.db'),
    scheme: ['optimal', 'gsm'],
    design: join(cwd, 'ours.csv'),
    power: 0.15,
    seed: 1,
    minErrors: 2000,
    calibrationSeconds: 2,
  };
  const stop = new AbortController();
  const whole = await run('six-leds', options);
  const cut = await run('six-leds', {
    ...options,
    signal: stop.signal,
    onProgress: ({ phase }) => phase === 'measuring' && stop.abort(),
  });
  const resumed = await resume(cut.id, { db: options.db });
  expect([cut.status, ...resumed.points.map(({ bitErrors }) => bitErrors)]).toEqual([
    'interrupted',
    ...whole.points.map(({ bitErrors }) => bitErrors),
  ]);
});

const ROOM = {
  leds: [
    [0, 0, 1],
    [0.4, 0, 1],
    [0, 0.3, 1],
  ],
  photodiode: [0.1, 0.1, 0],
};

test('a function is called again at each step of a sweep over tilt, and when a run adapts to a smooth one', async () => {
  const seen = [];
  function strongestTwo(channel) {
    seen.push(channel[0]);
    const [a, b] = [...channel[0].keys()].sort((i, j) => channel[0][j] - channel[0][i]);
    return [0, 1, 2, 3].map((label) =>
      channel[0].map((_, m) => (m === a ? label & 2 : m === b ? label & 1 : 0)),
    );
  }
  const rig = { driver: 'simulated', leds: 3, optics: { room: ROOM } };
  const options = { db: logbook(), scheme: strongestTwo, power: 0.02, calibrationSeconds: 1, seed: 1 };
  const { steps, over } = await sweep(rig, { ...options, tiltDeg: [0, 30, -30] });
  // The cosine of incidence of the ray (0.3, −0.1, 1).
  const facing = (degrees) => Math.cos((degrees * Math.PI) / 180) + 0.3 * Math.sin((degrees * Math.PI) / 180);
  expect([over, ...seen.map((gains) => gains[1] / seen[0][1])]).toEqual([
    'tilt',
    ...steps.map(({ tiltDeg }) => expect.closeTo(facing(tiltDeg), 2)),
  ]);

  seen.length = 0;
  const moving = await openRig(
    { ...rig, optics: { room: ROOM, changes: [{ atSeconds: 2, tiltDeg: -40, overSeconds: 4 }] } },
    { seed: 1 },
  );
  const { epochs } = await run(moving, { ...options, adapt: true, minErrors: 1e9, maxSymbols: 50_000 });
  expect(epochs.length).toBeGreaterThan(2);
  expect(seen.length).toBe(epochs.length);
  expect(seen.at(-1)[1] / seen[0][1]).toBeCloseTo(facing(-40), 1);
  const reader = openLogbook(options.db);
  expect([...reader.frames(4)][0].drives).toHaveLength(3 * 1024);
  reader.close();
});

test('an LED that is aimed at the photodiode gives the gain of one straight above it', async () => {
  const gainsOf = async (room) => {
    const rig = await openRig(
      { driver: 'simulated', leds: 1, optics: { room, countsPerGain: 1e7, sigma: 1 } },
      { seed: 1 },
    );
    return (await calibrate(rig, { db: logbook(), seed: 1, calibrationSeconds: 0.5 })).gains[0];
  };
  const aimed = await gainsOf({
    leds: [[0.6, 0, 0.8]],
    aims: [[0, 0, 0]],
    photodiodes: [{ position: [0, 0, 0], tiltDeg: 36.87 }],
  });
  expect(aimed / (await gainsOf({ leds: [[0, 0, 1]], photodiode: [0, 0, 0] }))).toBeCloseTo(1, 2);
});

test.each(['multiplexing', 'sm', 'gsm'])(
  'a recording of %s, with a column for each LED, is decoded',
  async (scheme) => {
    const channel = [
      [1, 0.5, 0.2, 0.75],
      [0.2, 0.6, 1, 0.1],
    ];
    const { symbols } = design({ channel, bits: 3, scheme, power: 0.4, noise: 1e-3 });
    const table = symbols.map(
      ({ led, intensity, intensities }) =>
        intensities ?? channel[0].map((_, m) => (m + 1 === led ? intensity : 0)),
    );
    const labels = pattern(40_000, 8);
    const sent = channel[0].map((_, m) => Array.from(labels, (label) => table[label][m]));
    const levels = channel.map((gains) =>
      table.map((row) => row.reduce((total, x, m) => total + x * gains[m], 0)),
    );
    const received = levels.map((own, n) => {
      const [least, most] = [Math.min(...own), Math.max(...own)];
      return record(
        Array.from(labels, (label) => own[label] - least),
        { bandwidth: 0.7, noise: 0.02 / (most - least), seed: n + 2, ppm: 80, junk: 777, gain: n ? -3 : 1 },
      );
    });
    const {
      points: [point],
      verdict,
    } = await analyse({ sent, received, samplesPerSymbol: 5, design: { name: 'lab', table }, db: logbook() });
    expect([point.scheme, point.bitErrors > 30, verdict]).toEqual(['lab', true, 'agrees']);
    expect(ratio(point.measuredBer, point.simulatedBer)).toBeLessThan(1.4);
  },
);
