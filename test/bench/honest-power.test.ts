import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { calibrate, openLogbook, openRig, run } from '../../src/index.js';
import { Database } from '../../src/logbook/sqlite.js';
import { lightByCode } from '../../src/rig/optics/led-curve.js';
import { addingRig, plainBer } from '../support/adding-rig.mjs';
import { cabm, cabmJson, startCabm } from '../support/cli.js';
import { chance, ownRig } from '../support/own-rig.mjs';
import { scratch } from '../support/scratch.js';

const decibels = (ratio) => 10 * Math.log10(ratio);
const CHANNEL = [
  [700, 300, 150, 420],
  [200, 650, 380, 120],
  [330, 140, 720, 510],
];
const THREE = { driver: 'simulated', leds: 4, photodiodes: 3 };

/** By point: the light of every slot, from the codes played and the true curve. */
function played(db, id, curve = (drive) => drive) {
  const [reader, lights] = [openLogbook(db), []];
  for (const { point, codes } of reader.frames(id)) {
    lights[point] ??= [];
    for (const code of codes) lights[point].push(curve(code / 4095));
  }
  reader.close();
  return lights;
}
const meanOf = (values) => values.reduce((a, b) => a + b) / values.length;

test.each(['matched', 'full'])(
  'with %s pilots on bent LEDs, the emitted power is what a meter would read',
  async (pilots) => {
    const db = join(scratch(), 'cabm.db');
    const curve = (drive) => drive ** 0.8;
    const rig = addingRig([[210, 455, 330, 860, 590]], { light: (drives) => drives.map(curve) });
    const { points } = await run(rig, {
      db,
      pilots,
      scheme: ['cabm', 'optimal', 'pam'],
      power: [0.02, 0.3],
      seed: 1,
      minErrors: 1e9,
      maxSymbols: 17_920,
      calibrationSeconds: 4,
    });
    for (const [k, lights] of played(db, 1, curve).entries()) {
      const { emittedPower, emittedPeak, power, peakIntensity } = points[k];
      expect(Math.abs(decibels(meanOf(lights) / emittedPower))).toBeLessThan(0.12);
      expect(lights.reduce((a, b) => Math.max(a, b)) / emittedPeak).toBeCloseTo(1, 1);
      if (pilots === 'matched')
        expect([
          decibels(emittedPower / power),
          emittedPeak < 1.02 * Math.max(peakIntensity, 2 * power),
        ]).toEqual([expect.closeTo(0, 1), true]);
      else expect(emittedPower).toBeCloseTo((14 * power + 1) / 16, 2);
    }
  },
);

test('where emitted and stated power differ, every output gives the gain both ways', async () => {
  const cwd = scratch();
  const flags = [
    '--scheme',
    'fixed optimal',
    '--power',
    '-12:-3:1dBFS',
    '--seed',
    '1',
    '--calibration-seconds',
    '2',
  ];
  const both = /optimal gains 5\.\d\d dB as stated and 4\.\d\d dB as emitted/;
  expect((await cabm(cwd, 'run', 'six-leds', ...flags, '--pilots', 'full')).stdout).toMatch(both);
  expect((await cabm(cwd, 'compare', '1', '--ber', '3.8e-3')).stderr).toMatch(both);
  const { caption } = await cabmJson(cwd, 'figure', '1', '--out', 'a.svg');
  expect([both.test(caption), /7% overhead/.test(caption)]).toEqual([true, true]);
  expect((await cabm(cwd, 'export', '1', '--out', '-')).stdout).toMatch(
    /,gain_db,emitted_gain_db\r?\n[\s\S]*,5\.\d+,4\.\d+\s*$/,
  );
  expect((await cabm(cwd, 'run', 'six-leds', ...flags)).stdout).not.toMatch(/emitted/);
  expect((await cabm(cwd, 'run', 'six-leds', '--adapt', '--pilots', 'matched')).stderr).toMatch(
    /needs full pilots/,
  );
});

test('a released run has its emitted power too', async () => {
  const db = join(
    scratch({ 'old.db': readFileSync(new URL('../fixtures/logbook-schema-1.db', import.meta.url)) }),
    'old.db',
  );
  const reader = openLogbook(db);
  const { points } = reader.run(1);
  reader.close();
  for (const { emittedPower, meanIntensity, emittedPeak } of points)
    expect(emittedPower).toBeCloseTo((14 * meanIntensity + emittedPeak) / 16, 1);
  expect(points[0].emittedPower).toBeGreaterThan(points[0].meanIntensity);
});

test('full pilots flicker at the rate that each LED is lit, by as much as a Fourier sum gives', async () => {
  const db = join(scratch(), 'cabm.db');
  const options = {
    db,
    scheme: 'optimal',
    power: 0.002,
    pilots: 'full',
    seed: 1,
    calibrationSeconds: 1,
    maxSymbols: 1000,
  };
  const { lightFlicker } = await run(ownRig(), options);
  // A narrow pulse in every 96 slots of 120 µs has a fundamental of twice its mean.
  expect(lightFlicker).toMatchObject({
    lowRisk: false,
    led: { hz: expect.closeTo(78.7, 0), depth: 1, limit: expect.closeTo(0.025e-2 * 78.7, 4) },
  });
  const turns = (await run(ownRig(), { ...options, power: [0.1, 0.3], pilots: 'matched' })).lightFlicker
    .total;
  // Two points take turns in a square wave of 4.07 Hz and ±50%.
  expect(turns).toMatchObject({
    hz: expect.closeTo(3.94, 1),
    depth: expect.toSatisfy((depth) => Math.abs(depth / (2 / Math.PI) - 1) < 0.1),
  });
});

test('measures and soft outputs hold when a photodiode dies, and every point has the same keys', async () => {
  const cwd = scratch();
  const changes = [{ atSeconds: 4, channel: CHANNEL.with(1, [0, 0, 0, 0]) }];
  const rig = await openRig({ ...THREE, optics: { channel: CHANNEL, changes } }, { seed: 1 });
  const { points, epochs } = await run(rig, {
    db: join(cwd, 'cabm.db'),
    scheme: 'optimal',
    power: [0.005, 0.03],
    minErrors: 1500,
    maxSymbols: 30_000,
    adapt: true,
    seed: 1,
    calibrationSeconds: 2,
  });
  expect([epochs.length, Object.keys(points[0]), points[0].outage.frames]).toEqual([
    2,
    Object.keys(points[1]),
    0,
  ]);
  expect(Math.abs(points[1].gmi - points[1].simulatedGmi)).toBeLessThan(0.03);
  expect(points[1].keptBitRate / points[1].netBitRate).toSatisfy((share) => share > 0.7 && share < 0.93);
  await cabmJson(cwd, 'export', '1', '--out', 'a.llr.csv');
  const rows = readFileSync(join(cwd, 'a.llr.csv'), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  const own = rows.filter((row) => row[4] === 2);
  for (const part of [own.slice(0, 10_000), own.slice(-40_000)]) {
    const wrong = part.filter(([llr, bit]) => llr < 0 !== (bit === 1)).length;
    const foretold = part.reduce((total, [llr]) => total + 1 / (1 + Math.exp(Math.abs(llr))), 0);
    expect(Math.abs(wrong - foretold)).toBeLessThan(4 * Math.sqrt(foretold) + 2);
  }
});

test.each([
  [0.9, 0.02, 1, 2e5],
  [0.9, 0.03, 4, 2e6],
  [0.99, 0.008, 1, 2e5],
  [0.999, 0.005, 1, 2e5],
])(
  'with noise correlated by %d, the simulated BER at %d is a plain simulation’s',
  async (correlation, power, seed, symbols) => {
    const db = join(scratch(), 'cabm.db');
    const rig = await openRig({ ...THREE, optics: { channel: CHANNEL, correlation } }, { seed });
    const { points } = await run(rig, { db, scheme: 'optimal', power, seed, maxSymbols: 1000 });
    const connection = new Database(db, { readonly: true });
    const [{ design, codes }] = JSON.parse(connection.prepare('SELECT plans FROM epochs').get().plans);
    connection.close();
    const table = design.symbols.map(({ led }, label) =>
      CHANNEL[0].map((_, m) => (m + 1 === led ? codes[label] / 4095 : 0)),
    );
    expect(
      Math.abs(points[0].simulatedBer / plainBer(CHANNEL, table, { correlation, symbols }) - 1),
    ).toBeLessThan(0.2);
  },
);

test('a fast rig’s calibration is bounded in slots', async () => {
  const rig = addingRig([[200, 500]]);
  let clock = 0;
  const fast = {
    ...rig,
    info: { ...rig.info, simultaneous: false, slotSeconds: 1e-7 },
    play: async (slots) => ({
      ...(await rig.play(slots)),
      times: Float64Array.from(slots.leds, () => 1e-7 * clock++),
    }),
  };
  const db = join(scratch(), 'cabm.db');
  expect((await calibrate(fast, { db, seed: 1 })).slots).toBeLessThanOrEqual(160_000);
  await expect(calibrate(fast, { db, calibrationSeconds: 8 })).rejects.toThrow(/would be 8.0e\+7 slots/);
});

test('a large design shows its progress, and Ctrl-C stops it', async () => {
  const random = chance(1);
  const channel = Array.from({ length: 8 }, () =>
    Array.from({ length: 12 }, () => Math.round(random.between(50, 800))),
  );
  const cwd = scratch({
    'large.json': JSON.stringify({ driver: 'simulated', leds: 12, photodiodes: 8, optics: { channel } }),
  });
  const { child, output, ended } = startCabm(
    cwd,
    'run large.json --bits 10 --scheme optimal,packed --calibration-seconds 1'.split(' '),
  );
  await expect.poll(() => output.stderr, { timeout: 60_000 }).toMatch(/Designing/);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 130, stderr: expect.not.stringMatching(/Measuring/) });
});

/** By point, in dB: the light of the codes played, by the rig's true curves, over its stated and its emitted power. */
async function metered(source, options) {
  const db = join(scratch(), 'cabm.db');
  const { points, rigConfig, info } = await run(source, { db, ...options });
  const { curve = {}, dacBits } = rigConfig.optics;
  const curves = Array.from({ length: rigConfig.leds }, (_, m) => lightByCode(curve[m] ?? curve, dacBits));
  const [reader, light, slots] = [openLogbook(db), points.map(() => 0), points.map(() => 0)];
  for (const { point, leds, codes } of reader.frames(1)) {
    slots[point] += leds.length;
    for (let i = 0; i < leds.length; i++)
      light[point] += curves[leds[i] - 1]?.[Math.round((codes[i] * 4095) / info.maxCode)] ?? 0;
  }
  reader.close();
  const over = (key) => points.map((point, k) => Math.abs(decibels(light[k] / slots[k] / point[key])));
  return { stated: Math.max(...over('power')), emitted: Math.max(...over('emittedPower')) };
}

test.each(['six-leds', 'lit-room', 'rough-bench', 'four-photodiodes', 'paper-room'])(
  'in a default run of %s, the light of every point is within 0.15 dB of its power',
  async (name) => expect((await metered(name, { seed: 1 })).stated).toBeLessThan(0.15),
);

test('a point that ends after one frame has the light of its design, whatever the seed', async () => {
  for (const seed of [1, 2, 3]) {
    const options = { seed, power: [0.02, 0.04], minErrors: 1, calibrationSeconds: 1 };
    expect((await metered('six-leds', options)).stated).toBeLessThan(0.03);
  }
});

test('where short frames give a point more or less than its share of pilots, the emitted power says so', async () => {
  const rig = {
    driver: 'simulated',
    leds: 6,
    slotUs: 15_500,
    optics: { gains: [288, 540, 468, 900, 360, 792] },
  };
  const file = join(scratch({ 'slow.json': JSON.stringify(rig) }), 'slow.json');
  const options = { seed: 1, scheme: 'optimal', leds: [1, 2], power: [0.02, 0.04, 0.08], maxSymbols: 280 };
  const { stated, emitted } = await metered(file, options);
  expect([stated > 0.5, emitted < 0.02]).toEqual([true, true]);
});
