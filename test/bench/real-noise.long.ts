// What real converters and real clocks do, on three linear LEDs.
import { expect, test } from 'vitest';
import { rescore } from '../../src/bench/experiments/replay.js';
import { runOn, runOnRig } from '../support/bench.js';
import { chance, FLAWS, ownInfo, ownRig, POINT } from '../support/own-rig.mjs';

const SLOT = 125e-6;

function rig({
  light = (x) => x,
  noise = (random) => 2.25 * random.gaussian(),
  adc = Math.round,
  time = (seconds) => seconds,
  order = (i) => i,
}) {
  const [random, gains] = [chance(1), [0, 200, 450, 700]];
  let clock = 0;
  return {
    info: ownInfo({ leds: 3, slotSeconds: SLOT }),
    async play({ leds, codes }) {
      const first = clock;
      clock += leds.length;
      const read = Array.from(leds, (led, i) =>
        adc(480 + light((gains[led] * codes[i]) / 4095, (first + i) * SLOT) + noise(random)),
      );
      return {
        samples: Uint16Array.from(leds, (_, i) => read[order(i)] ?? 0),
        times: Float64Array.from(leds, (_, i) => time((first + i) * SLOT, i, random)),
        framesLost: 0,
      };
    },
    async close() {},
  };
}

const run = (bench, options = {}) =>
  runOnRig(rig(bench), {
    scheme: 'optimal',
    power: [0.04, 0.055],
    seed: 1,
    calibrationSeconds: 4,
    maxSymbols: 60_000,
    ...options,
  });
const kinds = ({ epochs }) => epochs[0].calibration.findings.map(({ kind }) => kind);
const said = ({ epochs }) => epochs[0].calibration.findings[0].message;

function autoregressive(taps, draw = (random) => 1.55 * random.gaussian()) {
  const past = taps.map(() => 0);
  return (random) => {
    past.unshift(taps.reduce((total, tap, k) => total + tap * past[k], draw(random)));
    past.pop();
    return past[0];
  };
}

function leaking(...shares) {
  const past = shares.map(() => 0);
  return (x) => {
    past.unshift(x);
    past.pop();
    return shares.reduce((total, share, k) => total + share * past[k], 0);
  };
}

test.each([
  [[-0.72], 0.52],
  [[0.6], 0.36],
  [[0.6, -0.8], 0.68],
])('noise that follows its past by %j is coloured, and that part is cancelled', async (taps, share) => {
  const result = await run({ noise: autoregressive(taps) });
  expect([kinds(result), result.verdict]).toEqual([['coloured'], 'agrees']);
  expect(Math.abs(Number(/(\d+)%/.exec(said(result))[1]) / 100 - share)).toBeLessThan(0.03);
  const [plain] = (await rescore(result, { compensation: false })).progress().points.slice(-1);
  expect(result.points[1].measuredBer).toBeLessThan(0.75 * plain.measuredBer);
});

test('heavy tails under that colour are foreseen, and not called impulses', async () => {
  const draw = (random) => (random.uniform() < 0.2 ? 2.6 : 1.05) * random.gaussian();
  const result = await run({ noise: autoregressive([-0.72], draw) });
  expect([kinds(result), result.verdict]).toEqual([['coloured'], 'agrees']);
});

test.each([
  [511, 10, (x) => (x < 510.5 ? Math.round(x) : x < 520.5 ? 511 : Math.round(x - 9))],
  [540, 6, (x) => (x < 539.5 ? Math.round(x) : x < 545.5 ? 540 : Math.round(x - 5))],
  [511, 10, (x) => (x >= 510.5 && x < 520.5 ? 511 : Math.round(x))],
])('an ADC whose code %d is %d counts wide is named, and the LEDs are not', async (code, width, adc) => {
  const result = await run({ adc });
  expect([kinds(result), result.verdict]).toEqual([['adc'], 'agrees']);
  expect(said(result)).toContain(`code ${code} is ${width} counts wide`);
  expect(result.epochs[0].calibration.gains).toEqual(
    [200, 450, 700].map((gain) => expect.closeTo(gain, -0.3)),
  );
});

test.each([
  ['mostly a slot late', leaking(0.2, 0.8), /FFE/, 0.8],
  [
    'with an echo',
    leaking(1 / 1.3, ...new Array(36).fill(0), 0.3 / 1.3),
    /echo of 23% comes 37 slots later/,
    1 / 1.3,
  ],
])(
  'light that comes %s is equalised, nearly to the bound of its strongest tap',
  async (_, light, text, tap) => {
    const options = { power: 0.07, minErrors: 600, maxSymbols: 2e5 };
    const [result, bound] = [await run({ light }, options), await run({ light: (x) => tap * x }, options)];
    expect([kinds(result), result.verdict]).toEqual([['settling'], 'agrees']);
    expect(said(result)).toMatch(text);
    expect(result.points[0].measuredBer / bound.points[0].measuredBer).toBeLessThan(1.5);
  },
);

test.each([
  ['a leak beside a tone', [0.8, 0.2], 15],
  ['light that settles over four slots', [0.45, 0.3, 0.15, 0.1], 0],
])('with %s, the start of the DFE adds no errors to a sound link', async (_, taps, tone) => {
  for (const seed of [1, 2, 3]) {
    const leak = leaking(...taps);
    const bench = {
      light: (x, seconds) => leak(x) + tone * Math.sin(7760 * seconds),
      noise: (random) => 1.5 * random.gaussian(),
    };
    const { points } = await run(bench, { power: 0.3, seed, calibrationSeconds: 1, maxSymbols: 900 });
    expect([points[0].symbols, points[0].bitErrors]).toEqual([900, 0]);
  }
});

test('a run with an FFE ends, though each frame leaves its last symbols out', async () => {
  const { status, points } = await run({ light: leaking(0.2, 0.8) }, { power: 0.3, maxSymbols: 5000 });
  expect([status, points[0].bitErrors, points[0].symbols > 4950]).toEqual(['done', 0, true]);
});

test.each([
  ['ticks of a millisecond', (seconds) => Math.floor(1.7e12 + 1000 * seconds) / 1000],
  ['jitter of 0.9 slot', (seconds, _, random) => seconds + 0.9 * SLOT * random.between(-1, 1)],
])('a clock with %s gives what an exact one does', async (_, time) => {
  const leak = leaking(0.8, 0.2);
  const result = await run({ time, light: (x, seconds) => leak(x) + 16 * Math.sin(628.6 * seconds) });
  expect([kinds(result), result.verdict]).toEqual([['flicker', 'settling'], 'agrees']);
  expect(result.frames.map(({ spans }) => spans.length)).toEqual(result.frames.map(() => 2));
});

test.each([
  [{ time: (_, i) => i * SLOT }, /clock ran backwards/],
  [{ time: (seconds) => 1000 * seconds }, /clock.*milliseconds/],
  [{ time: (seconds) => Math.floor(1000 * seconds) }, /clock.*milliseconds/],
  [{ time: (seconds) => 1e6 * seconds }, /clock.*microseconds/],
  [{ order: (i) => i ^ 1 }, /out of order, swapped in pairs/],
  [{ order: (i) => i ^ 3 }, /out of order, shuffled within each 4/],
])('a rig that misleads is refused: %#', async (bench, message) => {
  await expect(run(bench, { calibrationSeconds: 1 })).rejects.toThrow(message);
});

test('a lamp that is switched on is found beside a tone too', async () => {
  const optics = {
    offset: 1500,
    flicker: { amplitude: 0, mainsHz: 60.2 },
    changes: [{ atSeconds: 3, flickerAmplitude: 36 }],
  };
  const options = {
    scheme: 'optimal',
    power: 0.215,
    calibrationSeconds: 2,
    minErrors: 1e9,
    maxSymbols: 100_000,
  };
  const berWith = async (interference) =>
    (await runOn({ ...optics, interference }, options, { adc: 'mcp3201', slotUs: 120 })).points[0]
      .measuredBer;
  expect((await berWith([{ hz: 1234.5, amplitude: 5 }])) / (await berWith([]))).toBeLessThan(1.25);
});

test('the simulated interval allows for impulses that the calibration was too short to meet', async () => {
  const late = FLAWS.after(1, FLAWS.impulses(2e-5, 300));
  const [point] = (
    await runOnRig(ownRig([late]), { ...POINT, power: 0.45, calibrationSeconds: 1, maxSymbols: 1e6, seed: 1 })
  ).points;
  expect(point.measuredBer).toBeGreaterThan(10 * point.simulatedBer);
  expect(point.measuredBer).toBeLessThan(point.simulatedInterval[1]);
  expect(point.verdict).toBe('inconclusive');
});
