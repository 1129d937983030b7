import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mean } from '../../src/base/numbers.js';
import { channelOfModel, modelOfRig, noiseOfModel } from '../../src/lab/rig-model.js';
import { rigFileOf } from '../../src/lab/rig-model-file.js';
import { ADC_BITS } from '../../src/rig/adc-bits.js';
import { loadRig } from '../../src/rig/load/load.js';
import { openSimulatedRig } from '../../src/rig/simulated/driver.js';
import { scratch } from '../support/scratch.js';

const SLOTS = 4000;
const hall = {
  leds: [
    [2, 3, 8],
    [18, 4, 8],
    [9, 17, 8],
  ],
  photodiodes: [{ position: [9, 8, 1], tiltDeg: 40, azimuthDeg: -70 }],
};
const RIGS = {
  'a hall with one tilted photodiode': { leds: 3, optics: { room: hall } },
  'a coarse 12-bit ADC': { leds: 2, adc: 'mcp3201', optics: { gains: [3000, 1200], adcBits: 10, sigma: 3 } },
  'unlike photodiodes': {
    leds: 2,
    photodiodes: 2,
    optics: {
      channel: [
        [700, 90],
        [0, 380],
      ],
      sigma: [1, 6],
      varsigma: [0.1, 0],
      offset: [40, 900],
      inverted: [false, true],
      correlation: 0.6,
    },
  },
};

const load = async (text) => (await loadRig(join(scratch({ 'rig.yaml': text }), 'rig.yaml'))).config;

/** Each photodiode's samples while one LED is fully lit, or none. */
async function samplesOf(config, led) {
  const rig = openSimulatedRig(config, 1);
  const slots = {
    leds: new Uint8Array(SLOTS).fill(led),
    codes: new Uint16Array(SLOTS).fill(led && rig.info.maxCode),
  };
  const [{ samples }, { photodiodes = 1 }] = [await rig.play(slots), config];
  return Array.from({ length: photodiodes }, (_, n) => [...samples].filter((_, i) => i % photodiodes === n));
}

const covariance = (a, b) => mean(a.map((value, i) => value * b[i])) - mean(a) * mean(b);

test.for(Object.entries(RIGS))(
  '%s, and the file made from its model, give the gains and noise of the model',
  async ([, rig]) => {
    const original = await load(JSON.stringify({ driver: 'simulated', ...rig }));
    const model = modelOfRig(original, ADC_BITS[original.adc]);
    const description = 'a: "b"\n- #c';
    const copy = await load(rigFileOf(model, description));
    expect(copy.description).toBe(description);
    const [channel, { photodiodes, correlation }] = [channelOfModel(model), noiseOfModel(model)];
    for (const config of [original, copy]) {
      const dark = await samplesOf(config, 0);
      for (let m = 0; m < config.leds; m++) {
        for (const [n, lit] of (await samplesOf(config, m + 1)).entries()) {
          const { variance, varsigma } = photodiodes[n];
          expect(Math.abs(mean(lit) - mean(dark[n]))).toBeCloseTo(channel[n][m], 0);
          const ratio = covariance(lit, lit) / (variance * (1 + varsigma ** 2 * channel[n][m]));
          expect(Math.abs(ratio - 1)).toBeLessThan(0.07);
        }
      }
      if (!correlation) continue;
      const [a, b] = dark;
      expect(Math.abs(covariance(a, b)) / Math.sqrt(covariance(a, a) * covariance(b, b))).toBeCloseTo(
        correlation[0][1],
        1,
      );
    }
  },
);
