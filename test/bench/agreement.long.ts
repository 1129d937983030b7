import { expect, test } from 'vitest';
import { perfectBer, runOn, seeds, trueLevels } from '../support/bench.js';

test('over 200 seeds the interval covers the true BER and the verdict agrees', async () => {
  const points = [
    ['optimal', 0.22],
    ['cabm', 0.5],
    ['fixed', 0.3],
    ['single', 0.15],
  ];
  let [covered, agreed, diagnosed] = [0, 0, 0];
  for (const seed of seeds(200)) {
    const [scheme, power] = points[seed % points.length];
    const run = await runOn({}, { seed, scheme, power, minErrors: 800, calibrationSeconds: 3 });
    const [{ interval, verdict, measuredBer, simulatedBer, bitErrors }] = run.points;
    const truth = perfectBer(trueLevels(run.epochs[0].plans[0]));
    expect(bitErrors).toBeGreaterThanOrEqual(800);
    expect(Math.abs(measuredBer / simulatedBer - 1)).toBeLessThan(0.2);
    covered += Number(interval[0] <= truth && truth <= interval[1]);
    agreed += Number(verdict === 'agrees');
    diagnosed += run.diagnosis.causes.length;
  }
  expect(covered).toBeGreaterThanOrEqual(184);
  expect(agreed).toBeGreaterThanOrEqual(180);
  expect(diagnosed).toBe(0);
});
