import { expect, test } from 'vitest';
import { RigLostError } from '../../src/base/errors.js';
import { checkRig } from '../../src/bench/experiments/doctor/doctor.js';
import { openFirmataRig } from '../../src/rig/firmata/driver.js';
import { parseRig } from '../../src/rig/load/load.js';
import { openRig } from '../../src/rig/open.js';
import type { Rig } from '../../src/rig/rig.js';
import { cabm } from '../support/cli.js';
import { plugFirmata } from '../support/firmata.js';
import { scratch } from '../support/scratch.js';

async function simulated(optics: object, seed = 1) {
  const file = { name: 'desk', driver: 'simulated', leds: 3, optics: { gains: [300, 800, 500], ...optics } };
  return openRig(await parseRig(file), { seed });
}

/** The checks that did not pass, as name: "status: finding fix". */
async function troubles(rig: Promise<Rig> | Rig) {
  const checks = (await checkRig(async () => rig)).filter(({ status }) => status !== 'ok');
  return Object.fromEntries(
    checks.map(({ name, status, finding, fix }) => [name, `${status}: ${finding} ${fix}`]),
  );
}

test('raises no false alarm on sound rigs', async () => {
  for (let seed = 1; seed <= 10; seed++) {
    for (const optics of [
      {},
      { sigma: 0 },
      { varsigma: 0.2 },
      { ambient: 60, flicker: { amplitude: 15 } },
      { curve: { gamma: 2 } },
    ]) {
      expect(await troubles(simulated(optics, seed))).toEqual({});
    }
  }
});

test.for([
  ['a dead LED', { gains: [300, 0, 500] }, { 'LED 2': /^fail: .*not seen.*polarity.*--led 2/ }],
  ['a weak LED', { gains: [20, 800, 500] }, { 'LED 1': /^warn: Full drive adds (19|20|21) counts.*closer/ }],
  ['too much light', { gains: [300, 1400, 500] }, { 'LED 2': /^fail: .*saturates/, Range: /^warn: .*away/ }],
  ['an amplifier that clips early', { saturation: 700 }, { 'LED 2': /^fail: .*saturates/, Range: /^warn/ }],
  [
    'too little light',
    { gains: [60, 90, 70] },
    { Range: /^warn: .*spans 9.\d%/, Levels: /^warn: .*told apart/ },
  ],
  ['sunlight', { ambient: 2000 }, { Photodiode: /^fail: .*saturated.*Shade/ }],
  ['a bright room', { ambient: 600, gains: [100, 200, 300] }, { Photodiode: /^warn: Darkness reads 640/ }],
  ['no dark offset', { offset: 0 }, { Photodiode: /^warn: .*clipped at zero/ }],
  ['strong flicker', { ambient: 60, flicker: { amplitude: 35 } }, { Photodiode: /^warn: .*mains/ }],
  ['a slow amplifier', { bandwidthHz: 5000 }, { Settling: /^warn: 3\.[6-9]% .*settleUs/ }],
  [
    'no dimming',
    { curve: [{ gamma: 1 }, { gamma: 1 }, { gamma: 0.1 }] },
    { 'LED 3': /^fail: .*does not dim/ },
  ],
  [
    'a dead photodiode',
    { gains: [0, 0, 0] },
    { 'LED 1': /^fail/, 'LED 2': /^fail/, 'LED 3': /^fail/, Range: /^fail: No LED.*photodiode's polarity/ },
  ],
] as const)('finds %s, and nothing else', async ([, optics, expected]) => {
  const matchers = Object.entries(expected).map(([name, pattern]) => [name, expect.stringMatching(pattern)]);
  expect(await troubles(simulated(optics))).toEqual(Object.fromEntries(matchers));
});

test('reports lost slots as a fault of the link, not of the light', async () => {
  const rig = await simulated({});
  const lossy: Rig['play'] = async (slots) => {
    const { samples, times } = await rig.play(slots);
    return { samples: samples.fill(1023, 0, 50), times: times.fill(NaN, 0, 50), framesLost: 1 };
  };
  expect(await troubles({ ...rig, play: lossy })).toEqual({
    Link: expect.stringMatching(/^warn: \d+ of 3600 slots/),
  });
  const gone = () => Promise.reject(new RigLostError('COM3 was unplugged.'));
  expect(await troubles({ ...rig, play: gone })).toEqual({
    Link: expect.stringMatching(/^fail: COM3 was unplugged/),
  });
});

test.for([true, false])('on a Firmata board whose filter is fitted: %s', async (filtered, context) => {
  const { config } = await plugFirmata(context, { filtered, sigma: 1 });
  const found = await troubles(openFirmataRig({ ...config, leds: 1, pins: [9] }));
  expect(found).toEqual(filtered ? {} : { 'LED 1': expect.stringMatching(/^fail: .*Fit the filter/) });
});

test('cabm doctor fails on a missing port, and says how to find it', async () => {
  const folder = scratch({ 'desk.yaml': 'driver: firmata\nleds: 2\nport: ./none\n' });
  const { code, stdout } = await cabm(folder, 'doctor', 'desk.yaml');
  expect(code).toBe(1);
  expect(stdout).toMatch(/Port and firmware +fail +.*does not exist.*cabm ports/);
});
