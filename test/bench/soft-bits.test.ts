import { expect, test } from 'vitest';
import { Random } from '../../src/base/random.js';
import { fitChannel } from '../../src/bench/scoring/measures/auxiliary-channel.js';
import { sampleMeasures } from '../../src/bench/scoring/measures/measures.js';
import { bitRatios } from '../../src/bench/scoring/measures/soft-bits.js';
import { sameNoise } from '../../src/link/noise.js';
import { pointInformation } from '../../src/link/points/information.js';
import { runOn } from '../support/bench.js';

const UNIT = { variance: 1, varsigma: 0 };

/** Equally likely labels, with whatever `miss` adds to their points. The calibration says that σ is 1. */
function observed(levels, size, symbols, miss) {
  const random = new Random(1);
  const points = Float64Array.from(levels);
  const labels = Uint16Array.from({ length: symbols }, () => random.below(points.length / size));
  const values = Float64Array.from({ length: symbols * size }, (_, at) => {
    const label = labels[Math.floor(at / size)];
    return points[label * size + (at % size)] + miss(random, label);
  });
  return { frame: 0, labels, values, points, noise: sameNoise(UNIT, size) };
}

test("on-off keying has the textbook's ratios, for the noise that is there and not the calibrated one", () => {
  const frame = observed([0, 6], 1, 50_000, (random) => 2 * random.gaussian());
  const ratios = bitRatios(frame, fitChannel([frame]), 1);
  for (let i = 0; i < 200; i++) {
    const exact = (36 - 12 * frame.values[i]) / 8;
    expect(Math.abs(ratios[i] - exact)).toBeLessThan(0.05 + 0.03 * Math.abs(exact));
  }
  expect(sampleMeasures([frame], 1).evm).toBeCloseTo(2 / Math.sqrt(18), 2);
});

test('the fit finds shifted levels, unequal noise and impulses, and adds nothing to a plain Gaussian', () => {
  const levels = [0, 5, 15, 10];
  const rough = (random, label) =>
    [0, 1, 0, -2][label] + (random.uniform() < 0.01 ? 20 : 1) * (label === 2 ? 2 : 1) * random.gaussian();
  const { shifts, scales, parts } = fitChannel([observed(levels, 1, 60_000, rough)]);
  expect([...shifts]).toEqual([0, 1, 0, -2].map((shift) => expect.closeTo(shift, 1)));
  expect(scales[2] / scales[0]).toBeGreaterThan(3);
  expect(
    parts.filter(({ variance }) => variance > 100).reduce((all, { share }) => all + share, 0),
  ).toBeCloseTo(0.01, 2);
  expect(fitChannel([observed(levels, 1, 60_000, (random) => random.gaussian())]).parts).toEqual([
    { share: 1, variance: expect.closeTo(1, 1) },
  ]);
});

test.each([
  [1, [0, 2, 4, 6, 9, 11, 13, 15]],
  [2, [0, 0, 3, 0, 3, 3, 0, 3, 6, 1, 1, 6, 6, 6, 8, 3]],
])('with %i photodiodes, the rates are those of the model', (size, levels) => {
  const frame = observed(levels, size, 60_000, (random) => random.gaussian());
  const model = pointInformation(frame.points, frame.noise);
  const { information, gmi, gmiInterval, normalisedGmi } = sampleMeasures([frame], 3);
  expect(model.information - model.gmi).toBeGreaterThan(0.1);
  expect(Math.abs(information - model.information)).toBeLessThan(0.015);
  expect(gmiInterval[0] < model.gmi && model.gmi < gmiInterval[1]).toBe(true);
  expect(gmiInterval[1] - gmiInterval[0]).toBeLessThan(0.03);
  expect(normalisedGmi).toBe(gmi / 3);
});

test('no symbol, one symbol and no noise give no NaN', () => {
  expect(sampleMeasures([observed([0, 5], 1, 0, () => 0)], 1)).toEqual({});
  for (const symbols of [1, 100]) {
    const frame = observed([0, 5], 1, symbols, () => 0);
    expect(sampleMeasures([frame], 1)).toMatchObject({ gmi: 1, information: 1, evm: 0 });
    expect(bitRatios(frame, fitChannel([frame]), 1).every(Number.isFinite)).toBe(true);
  }
});

test("on a clean rig the GMI is within 0.03 bit of the model's, and the EVM is that of the SNR", async () => {
  const options = {
    scheme: ['fixed', 'optimal'],
    power: [0.03, 0.1, 0.3],
    minErrors: 1e9,
    maxSymbols: 30_000,
  };
  const { points, info, frames } = await runOn({ varsigma: 0.05 }, options);
  const [{ labels, samples }] = frames;
  for (const { gmi, simulatedGmi, information, evm, snrDb, netBitRate } of points) {
    expect(Math.abs(gmi - simulatedGmi)).toBeLessThan(0.03);
    expect(gmi).toBeLessThanOrEqual(information);
    expect(Math.abs(20 * Math.log10(evm) + snrDb)).toBeLessThan(0.3);
    expect(netBitRate).toBeCloseTo((4 * labels.length) / (samples.length * info.slotSeconds), 6);
  }
});
