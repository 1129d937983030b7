import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { gaussianTail } from '../../src/base/special.js';
import { analyse, replay } from '../../src/index.js';
import { cabm, cabmJson } from '../support/cli.js';
import { npy, pattern, record } from '../support/recording.mjs';
import { scratch } from '../support/scratch.js';

const SENT = pattern(30_000, 4);
const analysed = (received, options = {}) =>
  analyse({ sent: SENT, received, samplesPerSymbol: 5, db: join(scratch(), 'cabm.db'), ...options });
const ratio = (a, b) => Math.max(a / b, b / a);

test('on a wide link, the BER is within a decibel of the matched filter’s', async () => {
  const noise = 0.065;
  const { points, recording, verdict } = await analysed(record(SENT, { bandwidth: 3, noise, perSymbol: 8 }), {
    samplesPerSymbol: 8,
  });
  const matched = (decibels) => 0.75 * gaussianTail(10 ** (-decibels / 20) / 6 / noise);
  expect(points[0].measuredBer).toBeGreaterThan(0.85 * matched(0));
  expect(points[0].measuredBer).toBeLessThan(matched(1));
  expect([verdict, recording.train, points[0].netBitRate]).toEqual(['agrees', 7500, null]);
  expect(points[0].symbols).toBeGreaterThan(22_450);
});

test.each([
  { perSymbol: 4.3, ppm: 200, gain: -300, junk: 4321 },
  { perSymbol: 12, ppm: -200, junk: 200_000 },
  { perSymbol: 2.5, ppm: 900, sway: 0.4 },
])('the clock, the start and the polarity cost little: %o', async (copy) => {
  const link = { bandwidth: 0.6, noise: 0.05 };
  const [plain] = (await analysed(record(SENT, link))).points;
  const { points, recording } = await analysed(record(SENT, { ...link, ...copy }), {
    samplesPerSymbol: copy.perSymbol,
  });
  expect(plain.bitErrors).toBeGreaterThan(200);
  expect(ratio(points[0].measuredBer, plain.measuredBer)).toBeLessThan(1.3);
  expect(Math.abs(recording.clockPpm - copy.ppm)).toBeLessThan(copy.sway ? 20 : 2);
  expect(Math.abs(recording.firstSample - (copy.junk ?? 0))).toBeLessThan(copy.perSymbol);
  expect([recording.inverted, recording.symbols > 29_900, recording.symbols <= 30_000]).toEqual([
    copy.gain < 0,
    true,
    true,
  ]);
});

test('a closed eye gets a DFE, and the simulated BER allows for its bursts', async () => {
  const sent = pattern(300_000, 2);
  const { points, recording } = await analysed(
    record(sent, { bandwidth: 0.14, noise: 0.036, perSymbol: 2 }),
    {
      sent,
      samplesPerSymbol: 2,
      train: 20_000,
    },
  );
  expect(recording.dfeTaps).toBeGreaterThan(0);
  expect(points[0].bitErrors).toBeGreaterThan(100);
  // Without bursts it would be ten times too low. The model has no precursor ISI, which lengthens them.
  expect(ratio(points[0].measuredBer, points[0].simulatedBer)).toBeLessThan(2.5);
  expect(points[0].verdict).not.toBe('worse');
  // Two poles at 0.14 of the symbol rate are 6 dB down there.
  expect(recording.response.find(([share]) => share >= 0.14)[1]).toBeCloseTo(-5.6, 0);
});

test.each([
  [127, 50],
  [8191, 6000],
  [100_000, 40_000],
])('a pattern of %d may be met at its symbol %d', async (length, from) => {
  const sent = pattern(length, 4);
  const { points, recording } = await analysed(record(sent, { symbols: 20_000, from, ppm: 100 }), { sent });
  expect(recording.symbols).toBeGreaterThan(19_000);
  expect(points[0].measuredBer).toBeLessThan(1e-3);
});

test('bent levels are learnt, gain and offset are followed, and two photodiodes are better than one', async () => {
  const link = { bend: 0.15, noise: 0.045, spoil: (x, symbol) => x * (1 - symbol / 2e5) + symbol / 3e5 };
  const both = [2, 3].map((seed) => record(SENT, { ...link, seed, gain: seed === 2 ? 1 : -5 }));
  const [one, two] = [await analysed(both[0]), await analysed(both)];
  expect(one.warnings.join()).toMatch(/bent.*as they arrive/);
  expect(one.points[0].measuredBer).toBeLessThan(0.012);
  expect(two.points[0].measuredBer).toBeLessThan(one.points[0].measuredBer / 4);
});

test('the receiver sees no sent symbol after training', async () => {
  const received = record(SENT, { noise: 0.055, ppm: 100 });
  const altered = SENT.map((symbol, i) => (i > 7500 && i < 29_000 && i % 10 === 0 ? symbol ^ 1 : symbol));
  const decided = ({ points: [{ confusion }] }) =>
    [0, 1, 2, 3].map((label) =>
      confusion.counts.reduce((total, [, to, count]) => total + (to === label ? count : 0), 0),
    );
  const [honest, misled] = [await analysed(received), await analysed(received, { sent: altered })];
  expect(decided(misled)).toEqual(decided(honest));
  expect(misled.points[0].bitErrors).toBeGreaterThan(2000);
});

test.each([
  ['other symbols', record(pattern(30_000, 4, 9)), {}, /does not hold the symbols sent/],
  [
    'a wrong rate',
    record(SENT, { perSymbol: 6.25 }),
    {},
    /rate is wrong: the recording has 6.25 samples per symbol, not 5/,
  ],
  ['a clipped trace', record(SENT, { spoil: (x) => Math.min(0.7, Math.max(0.3, x)) }), {}, /is clipped/],
  ['a short one', record(SENT, { symbols: 200 }), {}, /too short/],
  ['too much training', record(SENT, { symbols: 5000 }), { train: 6000 }, /too few to train on 6000/],
  ['three levels', record(SENT), { sent: pattern(1000, 3) }, /3 distinct values/],
  ['no rate', record(SENT), { samplesPerSymbol: undefined }, /--samples-per-symbol/],
])('%s gets one message, and no run', async (_, received, options, message) => {
  await expect(analysed(received, options)).rejects.toThrow(message);
});

test('a recording that ends or is spliced is counted up to there, with a warning', async () => {
  const whole = record(SENT);
  const spliced = Float32Array.from([...whole.subarray(0, 90_000), ...whole.subarray(100_003)]);
  for (const [received, warning] of [
    [whole.subarray(0, 90_000), /cut short/],
    [spliced, /stops matching/],
  ]) {
    const { recording, warnings, points } = await analysed(received);
    expect(Math.abs(recording.symbols - 17_970)).toBeLessThan(30);
    expect(warnings.join()).toMatch(warning);
    expect(points[0].measuredBer).toBeLessThan(1e-3);
  }
});

test('it is an ordinary run, from the command line', async () => {
  const cwd = scratch({
    'sent.csv': `symbol\n${SENT.join('\n')}\n`,
    'scope.npy': npy(record(SENT, { noise: 0.06 })),
  });
  const run = await cabmJson(
    cwd,
    ...'analyze --sent sent.csv --received scope.npy --samples-per-symbol 5 --symbol-rate 2e6'.split(' '),
  );
  const [{ bitErrors, symbols, gmi, netBitRate }] = run.points;
  expect([netBitRate, gmi > 1.8]).toEqual([4e6, true]);
  expect(run.charts.join()).toMatch(/eye-before.*eye-after.*response/);
  expect((await cabm(cwd, 'show', '1')).stdout).toMatch(/trained an FFE/);
  for (const out of ['a.cabm', 'a.llr.csv', 'a.npz', 'a.html'])
    await cabmJson(cwd, 'export', '1', '--out', out);
  await cabmJson(cwd, 'figure', '1', '--out', 'a.pdf');
  await cabmJson(cwd, 'import', 'a.cabm', '--db', 'other.db');
  expect((await replay(1, { db: join(cwd, 'other.db') })).points).toMatchObject([
    { bitErrors, symbols, gmi },
  ]);
  const rows = readFileSync(join(cwd, 'a.llr.csv'), 'utf8').trim().split('\n').slice(1);
  const wrong = rows.filter((row) => row.startsWith('-') !== (row.split(',')[1] === '1')).length;
  expect([rows.length, ratio(wrong, bitErrors) < 1.1]).toEqual([2 * symbols, true]);
});
