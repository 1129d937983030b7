import { expect, test } from 'vitest';
import { codeOf, slotsOfDrives } from '../../src/rig/rig.js';
import { virtualRig } from '../support/bench.js';

const SLOT = 120e-6;
const QUIET = { gains: [800, 400], offset: 40, sigma: 0 };

async function play(optics, count, slot, rig = undefined) {
  const slots = Array.from({ length: count }, (_, i) => slot(i));
  const player = rig ?? (await virtualRig({ ...QUIET, ...optics }));
  return player.play({
    leds: Uint8Array.from(slots, ([led]) => led),
    codes: Uint16Array.from(slots, ([, drive]) => Math.round(player.info.maxCode * drive)),
  });
}

test.each([
  [{}, 440],
  [{ curve: { bend: 0.2 } }, 600],
  [{ curve: [{ gamma: 2 }, { gamma: 1 }] }, 240],
  [
    {
      curve: {
        table: [
          [0, 0.1],
          [5, 0.4],
          [20, 1.1],
        ],
      },
    },
    467,
  ],
  [{ dacBits: 2 }, 573],
  [{ adcBits: 5 }, 448],
  [{ saturation: 300 }, 300],
  [{ ambient: 25 }, 465],
  [{ offset: 900 }, 1023],
  [{ changes: [{ atSeconds: 0, shadow: [0.25, 1] }] }, 140],
])('half drive through %j reads %d', async (optics, reading) => {
  expect((await play(optics, 1, () => [1, 0.5])).samples[0]).toBe(reading);
});

test('light adds, less what a shared supply sags, and a lone LED is as it was', async () => {
  const slots = slotsOfDrives(Uint16Array.of(2048, 4095, 0, 4095, 0, 0), 2);
  expect([[...slots.leds], codeOf(slots, 0, 1), codeOf(slots, 1, 1)]).toEqual([[2, 2, 0], 2048, 0]);
  expect(slotsOfDrives(Uint16Array.of(0, 7, 9, 0), 2)).not.toHaveProperty('drives');
  const read = async (optics) => [...(await (await virtualRig({ ...QUIET, ...optics })).play(slots)).samples];
  expect(await read({})).toEqual([840, 440, 40]);
  expect(await read({ sag: 0.5 })).toEqual([Math.round(40 + 400 / 1.5 + 400 / 1.25), 440, 40]);
});

test('a rig saved with several LEDs lit goes on exactly', async () => {
  const optics = { ...QUIET, sigma: 3, bandwidthHz: 2000, droop: { fraction: 0.3, seconds: 0.01 }, sag: 0.1 };
  const slots = slotsOfDrives(
    Uint16Array.from({ length: 400 }, (_, i) => 1 + ((i * 997) % 2000)),
    2,
  );
  const [rig, twin] = [await virtualRig(optics), await virtualRig(optics)];
  await rig.play(slots);
  twin.restoreState(rig.saveState());
  expect(await twin.play(slots)).toEqual(await rig.play(slots));
});

test('the variance is σ²(1 + ς²r)', async () => {
  const { samples } = await play({ sigma: 3, varsigma: 0.1 }, 100_000, () => [2, 1]);
  expect(samples.reduce((total, sample) => total + (sample - 440) ** 2, 0) / 100_000).toBeCloseTo(
    9 * 5 + 1 / 12,
    0,
  );
});

test('a slow amplifier follows a step exponentially', async () => {
  const { samples, times } = await play({ bandwidthHz: 500 }, 8, () => [1, 1]);
  expect([...samples]).toEqual(
    [...times].map((t) => Math.round(40 + 800 * (1 - Math.exp(-2 * Math.PI * 500 * t)))),
  );
});

test('only a lit LED warms, and drift stops at its limit', async () => {
  const slots = Math.round(2 / SLOT);
  const warm = await play({ droop: { fraction: 0.1, seconds: 2 } }, slots, (i) => [i < slots - 1 ? 1 : 2, 1]);
  expect([...warm.samples.slice(-2)]).toEqual([Math.round(40 + 800 * (1 - 0.1 * (1 - 1 / Math.E))), 440]);
  const { samples } = await play({ drift: { perSecond: -0.05, limit: 0.075 } }, slots, () => [1, 1]);
  expect([samples[slots >> 1], samples[slots - 1]]).toEqual([800, 780]);
});

test('a lamp flickers at twice the mains frequency, and only adds light', async () => {
  const { samples, times } = await play({ flicker: { amplitude: 30, mainsHz: 60 } }, 500, () => [0, 0]);
  for (const [i, t] of times.entries())
    expect(Math.abs(samples[i] - 70 - 30 * Math.cos(2 * Math.PI * 120 * t))).toBeLessThan(0.51);
});

test('an inverted, AC-coupled receiver dips at a step, and fades back to its offset', async () => {
  const optics = { offset: 900, ambient: 50, inverted: true, highPassHz: 100 };
  const { samples, times } = await play(optics, 100, () => [1, 1]);
  for (const [i, t] of times.entries())
    expect(Math.abs(samples[i] - 900 + 800 * Math.exp(-2 * Math.PI * 100 * t))).toBeLessThan(0.51);
});

test('light may fall more slowly than it rises', async () => {
  const { samples } = await play({ fallHz: 2000 }, 2, (i) => [1 - i, 1]);
  expect([...samples]).toEqual([840, Math.round(40 + 800 * Math.exp(-2 * Math.PI * 2000 * 104e-6))]);
});

test('a slow switch sends a share of the current to the LED before, for one slot', async () => {
  const { samples } = await play({ slowSwitch: 0.1 }, 5, (i) => [[1, 2, 2, 0, 1][i], 1]);
  expect([...samples]).toEqual([840, 40 + 360 + 80, 440, 40, 840]);
});

test('tones, dimmers and daylight add up', async () => {
  const interference = [
    { hz: 31_234.5, amplitude: 20 },
    { hz: 487.3, amplitude: 30, duty: 0.4 },
  ];
  const optics = { offset: 200, interference, daylight: [{ amplitude: 40, seconds: 0.2 }] };
  const { samples, times } = await play(optics, 2000, () => [0, 0]);
  const sine = (cycles) => Math.sin(2 * Math.PI * cycles);
  for (const [i, t] of times.entries()) {
    const light = 20 * sine(31_234.5 * t) + ((487.3 * t) % 1 < 0.4 ? 30 : 0) + 40 * sine(5 * t);
    expect(Math.abs(samples[i] - 200 - light)).toBeLessThan(0.51);
  }
});

test('impulses, strays and 1/f noise have the sizes asked for', async () => {
  const about = async (optics) =>
    Array.from((await play({ offset: 500, ...optics }, 200_000, () => [0, 0])).samples, (one) => one - 500);
  const share = (values) => values.filter(Boolean).length / values.length;
  const rms = (values) => Math.sqrt(values.reduce((total, value) => total + value ** 2, 0) / values.length);
  const impulses = await about({ impulses: { share: 0.01, sigma: 60 } });
  expect(share(impulses)).toBeCloseTo(0.01, 3);
  expect(rms(impulses)).toBeCloseTo(6, 0);
  expect(share(await about({ strays: 0.005 }))).toBeCloseTo(0.005, 3);
  const pink = await about({ pinkSigma: 20 });
  expect(rms(pink) / 20).toBeCloseTo(1, 0.7);
  // Four parts of variance 100, each losing 1 − pole of itself in a slot.
  expect(rms(pink.slice(1).map((value, i) => value - pink[i]))).toBeCloseTo(
    Math.sqrt(200 * 0.1111 + 1 / 6),
    1,
  );
});

test.each([{}, { offset: 500, highPassHz: 20, slowSwitch: 0.1, pinkSigma: 5, strays: 0.01 }])(
  'a saved state goes on exactly, whatever the seed, with %j',
  async (rough) => {
    const optics = {
      ...QUIET,
      sigma: 4,
      droop: { fraction: 0.3, seconds: 0.1 },
      bandwidthHz: 2000,
      flicker: { amplitude: 9 },
      ...rough,
      changes: [{ atSeconds: 0.05, sigma: 8 }],
    };
    const [first, second] = [await virtualRig(optics, 1), await virtualRig(optics, 2)];
    const slot = (i) => [i % 3, (i % 7) / 6];
    await play({}, 1001, slot, first);
    second.restoreState(JSON.parse(JSON.stringify(first.saveState())));
    expect(await play({}, 500, slot, second)).toEqual(await play({}, 500, slot, first));
  },
);
