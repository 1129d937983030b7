import { expect, test } from 'vitest';
import { rescore } from '../../src/bench/experiments/replay.js';
import { diagnosisText } from '../../src/report/run-tables.js';
import { runOn, seeds } from '../support/bench.js';

const OPTIONS = { scheme: 'optimal', power: 0.2, minErrors: 800, compensation: false, calibrationSeconds: 2 };
const share = (seed) => (seed * 0.618) % 1;

// Each trial draws its own strength, from mild to severe.
const IMPAIRMENTS = {
  nonlinearity: (seed) => ({ curve: { bend: (-1) ** seed * (0.03 + 0.17 * share(seed)) } }),
  flicker: (seed) => ({
    flicker: { amplitude: 4 + 32 * share(seed), mainsHz: (seed % 2 ? 50 : 60) + 0.2 * share(seed + 3) - 0.1 },
  }),
  drift: (seed) => ({ drift: { perSecond: (-1) ** seed * (0.006 + 0.02 * share(seed)) } }),
  settling: (seed) => ({ bandwidthHz: 1500 + 3900 * share(seed) }),
  clipping: (seed) => ({ saturation: 200 + 70 * share(seed) }),
  noise: (seed) => ({ changes: [{ atSeconds: 2, sigma: 4.6 + 3 * share(seed) }] }),
};

test.each(Object.keys(IMPAIRMENTS))('names %s first in at least 19 of 20 trials', async (cause) => {
  const named = [];
  for (const seed of seeds(20))
    named.push((await runOn(IMPAIRMENTS[cause](seed), { ...OPTIONS, seed })).diagnosis.causes[0]?.cause);
  expect(named.filter((first) => first === cause).length, named.join()).toBeGreaterThanOrEqual(19);
});

test('names none on a clean rig, though some of its many points disagree by the first release’s rule', async () => {
  let disagreeing = 0;
  for (const seed of seeds(12)) {
    const run = await runOn({}, { seed, compensation: false, calibrationSeconds: 2, maxSymbols: 20_000 });
    const { diagnosis } = (
      await rescore({ ...run, settings: { ...run.settings, scoring: undefined, receiver: undefined } })
    ).results();
    disagreeing += diagnosis.points.length;
    expect(diagnosis.causes).toEqual([]);
  }
  expect(disagreeing).toBeGreaterThan(0);
});

test('shares a gap between two causes by their size, each with evidence and a remedy', async () => {
  // Flicker adds 18 counts² of variance and the noise 9.
  const optics = { flicker: { amplitude: 6 }, changes: [{ atSeconds: 2, sigma: 5 }] };
  const { causes } = (await runOn(optics, { ...OPTIONS, minErrors: 5000 })).diagnosis;
  expect(causes.map(({ cause }) => cause)).toEqual(['flicker', 'noise']);
  expect(causes[0].share).toBeCloseTo(2 / 3, 1);
  expect(causes[0].evidence).toMatch(/50 Hz mains remain at 1\.0\d σ/);
  expect(causes[1].evidence).toMatch(/is 2[3-7]% above/);
  expect(causes[0].remedy).toMatch(/compensation on/);
});

test('takes one sudden change in a long run for drift, not noise', async () => {
  const optics = { changes: [{ atSeconds: 20.03, ambient: 60 }] };
  const { diagnosis } = await runOn(optics, {
    ...OPTIONS,
    power: 0.27,
    compensation: true,
    minErrors: 1e9,
    maxSymbols: 400_000,
  });
  expect(diagnosis.causes.map(({ cause }) => cause)).toEqual(['drift']);
});

test('blames chance only for a narrow miss', async () => {
  const { diagnosis } = await runOn({ changes: [{ atSeconds: 2, sigma: 4.8 }] }, OPTIONS);
  expect(diagnosis.withinChance).toBe(false);
  expect(diagnosisText({ ...diagnosis, causes: [] })).toMatch(/more than chance/);
  expect(diagnosisText({ ...diagnosis, causes: [], withinChance: true })).toMatch(/may be chance/);
});
