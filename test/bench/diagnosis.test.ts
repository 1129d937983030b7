import { expect, test } from 'vitest';
import { rescore } from '../../src/bench/experiments/replay.js';
import { diagnosisText } from '../../src/report/run-tables.js';
import { runOn, seeds } from '../support/bench.js';

const OPTIONS = { scheme: 'optimal', power: 0.2, minErrors: 800, compensation: false, calibrationSeconds: 2 };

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
