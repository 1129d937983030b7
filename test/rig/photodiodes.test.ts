import { describe, expect, test } from 'vitest';
import { checkCapture, checkInfo } from '../../src/rig/checked.js';
import { loadRig, parseRig } from '../../src/rig/load/load.js';
import { openRig } from '../../src/rig/open.js';
import { cabmJson } from '../support/cli.js';
import { scratch } from '../support/scratch.js';

const CHANNEL = [
  [800, 100],
  [200, 600],
  [0, 400],
];
const file = (optics = {}, keys = {}) => ({
  driver: 'simulated',
  leds: 2,
  photodiodes: 3,
  optics: { channel: CHANNEL, sigma: 0, ...optics },
  ...keys,
});
const open = async (optics = {}, keys = {}, seed = 1) =>
  openRig(await parseRig(file(optics, keys)), { seed });
const lit = (leds: number[]) => ({
  leds: Uint8Array.from(leds),
  codes: new Uint16Array(leds.length).fill(4095),
});
const dark = (length: number) => lit(Array(length).fill(0));

describe.for(['simulated', 'emulated'])('several photodiodes, %s', (driver) => {
  test('each reads its own row through its own receiver, slot by slot', async () => {
    const optics = {
      offset: [40, 900, 10],
      ambient: [0, 5, 7],
      inverted: [false, true, false],
      saturation: [500, 1023, 1023],
    };
    const { samples } = await (await open(optics, { driver })).play(lit([1, 2, 0]));
    expect([...samples]).toEqual([500, 695, 17, 140, 295, 417, 40, 895, 17]);
  });

  test('each sees the lamp at the instant that the rig reports', async () => {
    const rig = await open({ flicker: { amplitude: [200, 200, 100] } }, { driver });
    expect(rig.info).toMatchObject({
      photodiodes: 3,
      slotSeconds: 360e-6,
      sampleDelays: [0, 120e-6, 240e-6],
    });
    const { samples } = await rig.play(dark(200));
    // Three samples of a sine, d apart, obey s(t - d) + s(t + d) = 2 cos(wd) s(t).
    const turn = 2 * Math.cos(2 * Math.PI * 100 * 120e-6);
    for (let at = 0; at < samples.length; at += 3) {
      const [first, second, third] = [samples[at] - 240, samples[at + 1] - 240, 2 * (samples[at + 2] - 140)];
      expect(Math.abs(first + third - turn * second)).toBeLessThan(2.6);
    }
    expect(samples.some((sample, at) => at % 3 === 0 && Math.abs(sample - samples[at + 1]) > 13)).toBe(true);
  });

  test('the ADC keeps a share of the reading before', async () => {
    const { samples } = await (await open({ offset: 0, adcCarryOver: 0.1 }, { driver })).play(lit([1, 0]));
    expect([...samples]).toEqual([720, 252, 25, 3, 0, 0]);
  });
});

test('the noise has the sizes and the correlation asked for', async () => {
  const { samples } = await (await open({ offset: 500, sigma: [10, 20, 40], correlation: 0.6 })).play(
    dark(50_000),
  );
  const moment = (a: number, b: number) =>
    samples.reduce(
      (sum, _, at) => (at % 3 ? sum : sum + (samples[at + a] - 500) * (samples[at + b] - 500)),
      0,
    ) / 50_000;
  const ratios = [
    moment(0, 0) / 100,
    moment(2, 2) / 1600,
    moment(0, 1) / 200,
    moment(1, 2) / 800,
    moment(0, 2) / 400,
  ];
  expect(ratios).toEqual([1, 1, 0.6, 0.6, 0.6].map((ratio) => expect.closeTo(ratio, 1.6)));
});

test('a saved state goes on exactly, through a change of channel', async () => {
  const optics = {
    offset: 300,
    sigma: [2, 3, 4],
    correlation: 0.3,
    adcCarryOver: 0.05,
    slowSwitch: 0.1,
    bandwidthHz: [2000, 3000, 900],
    highPassHz: [20, 5, 1],
    pinkSigma: [5, 0, 9],
    changes: [{ atSeconds: 0.01, channel: CHANNEL.toReversed(), sigma: [1, 9, 1] }],
  };
  const [first, second] = [await open(optics), await open(optics, {}, 2)];
  const slots = lit(Array.from({ length: 101 }, (_, i) => i % 3));
  await first.play(slots);
  second.restoreState?.(JSON.parse(JSON.stringify(first.saveState?.())));
  expect(await second.play(slots)).toEqual(await first.play(slots));
});

test('an array moves as one, about its centre', async () => {
  const { config } = await loadRig('four-photodiodes');
  const { room } = config.optics ?? {};
  const shifted = room?.photodiodes?.map(({ position: [x, y, z], ...tilt }) => ({
    ...tilt,
    position: [x + 0.5, y, z],
  }));
  const at = async (photodiodes) =>
    openRig(
      await parseRig({ ...config, optics: { room: { ...room, photodiodes }, sigma: 0, countsPerGain: 5e7 } }),
    );
  const [moved, there] = [await at(room?.photodiodes), await at(shifted)];
  const before = await moved.play(lit([1, 2, 3, 4]));
  moved.moveTo?.([3, 2, 0.8]);
  const { samples } = await moved.play(lit([1, 2, 3, 4]));
  expect(samples).toEqual((await there.play(lit([1, 2, 3, 4]))).samples);
  expect(samples).not.toEqual(before.samples);
});

test('the rows can come from a table file', async () => {
  const folder = scratch({ 'h.csv': 'led,rx1,rx2,rx3\n1,800,200,0\n2,100,600,400\n' });
  const channel = { file: 'h.csv', column: ['rx1', 'rx2', 'rx3'] };
  expect((await parseRig(file({ channel }), folder)).optics?.channel).toEqual(CHANNEL);
});

const LEDS = [
  [0, 0, 3],
  [1, 0, 3],
];
const room = (keys) => ({ channel: undefined, room: { leds: LEDS, ...keys } });
const heights = (...values: number[]) => values.map((height) => ({ position: [0, 0, height] }));

test.for([
  [{ channel: [[1, 2], [3], [5, 6]] }, {}, /^optics.channel row 2 has 1 value but leds is 2\.$/],
  [{ offset: [1, 2, 3] }, { photodiodes: 2 }, /^optics.channel has 3 rows but photodiodes is 2\.$/],
  [{}, { photodiodes: undefined }, /has 3 rows but photodiodes is 1\. Set photodiodes: 3 beside leds\.$/],
  [{ channel: undefined, gains: [1, 2] }, {}, /optics.gains is for one photodiode.*Give channel/],
  [{ gains: [1, 2] }, {}, /Keep one/],
  [{ sigma: [1, 2] }, {}, /optics.sigma has 2 values but photodiodes is 3/],
  [{ interference: [{ hz: 9, amplitude: [1] }] }, {}, /interference value 1.amplitude has 1 value but/],
  [{ changes: [{ atSeconds: 1, gains: [1, 2] }] }, {}, /gains is for one photodiode/],
  [{ changes: [{ atSeconds: 1, channel: [[1, 2]] }] }, {}, /channel has 1 row but photodiodes is 3/],
  [{ channel: [[1, 2]], correlation: 0.5 }, { photodiodes: 1 }, /correlation needs several photodiodes/],
  [room({}), {}, /optics.room.photodiode is missing/],
  [room({ photodiode: [0, 0, 0] }), {}, /photodiode is for one photodiode.*photodiodes/],
  [room({ photodiodes: heights(0, 0) }), {}, /room.photodiodes has 2 values but photodiodes is 3/],
  [room({ photodiodes: heights(0, 3, 0) }), {}, /photodiodes value 2.position is at a height of 3 m/],
  [
    {},
    { driver: 'serial', port: 'COM3', photodiodes: 5 },
    /^photodiodes is 5, but an Uno .* at most 4, on A0 to A3/,
  ],
  [{}, { driver: 'emulated', adc: 'mcp3201' }, /^photodiodes is 3, but the MCP3201 has one input/],
] as const)('a rig file with %j and %j is refused', async ([optics, keys, message]) => {
  await expect(parseRig(file(optics, keys))).rejects.toThrow(message);
});

test("a program's own rig is held to its count of photodiodes", async () => {
  const { info } = await open();
  expect(() => checkInfo({ ...info, photodiodes: 17 })).toThrow(/info.photodiodes must be at most 16/);
  expect(() => checkInfo({ ...info, sampleDelays: [0, 0] })).toThrow(
    /has 2 values, but info.photodiodes is 3/,
  );
  expect(() => checkInfo({ ...info, sampleDelays: [0, 120, 240] })).toThrow(/must be in seconds/);
  const capture = (...samples: number[]) => ({
    samples: Uint16Array.from(samples),
    times: Float64Array.of(Number.NaN, 0),
    framesLost: 1,
  });
  expect(() => checkCapture(capture(1, 1), 2, info)).toThrow(
    /must return 3 samples, one for each photodiode/,
  );
  expect(() => checkCapture(capture(0, 0, 0, 1, 1, 2000), 2, info)).toThrow(/read 2000/);
  checkCapture(capture(0, 0, 2000, 1, 1, 1), 2, info);
});

test('on the shipped four photodiodes, spatial modulation beats the best single LED', async () => {
  const [single, ...spatial] = await Promise.all(
    ['single', 'cabm', 'optimal'].map((scheme) =>
      cabmJson(scratch(), 'design', '--room', 'four-photodiodes', '--scheme', scheme),
    ),
  );
  expect(single.channel).toHaveLength(4);
  for (const { minDistance } of spatial) expect(minDistance).toBeGreaterThan(1.2 * single.minDistance);
});
