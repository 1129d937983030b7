import { expect, test } from 'vitest';
import { gaussianTail } from '../../src/base/special.js';
import { snrOf } from '../../src/bench/scoring/measures/snr.js';
import { measureAt, thresholdCrossing } from '../../src/bench/scoring/measures/threshold.js';
import { berOverTimeChart } from '../../src/report/ber-charts.js';
import { loggedRun } from '../support/logged.js';

const snrDb = ({ samples }) => 10 * Math.log10(snrOf([samples]));
const ebN0Db = (one) => snrDb(one) - 10 * Math.log10(2);
const point = (modelLevels, variance, varsigma = 0) => ({
  samples: { modelLevels, noise: { variance, varsigma } },
});

test('SNR is the mean square level over the mean noise, which grows with the light', () => {
  expect(snrDb(point([0, 2, 4, 6], 0.14))).toBeCloseTo(20, 9);
  expect(snrDb(point([0, 2, 4, 6], 0.14, Math.sqrt(3)))).toBeCloseTo(10, 9);
});

test("on-off keying crosses the threshold at the textbook's Eb/N0", () => {
  const points = [3, 4, 5, 6, 7].map((level) => {
    const ber = gaussianTail(level / 2);
    const counted = { measuredBer: ber, simulatedBer: ber, interval: [ber * 0.99, ber * 1.01] };
    return {
      ...point([0, level], 1),
      ...counted,
      scheme: 'single',
      power: level / 20,
      meanIntensity: level / 20,
    };
  });
  // Q(2.6693) is 3.8e-3, and Q(3.0902) is 1e-3.
  for (const [threshold, z] of [
    [undefined, 2.6693],
    [1e-3, 3.0902],
  ]) {
    const { power, powerInterval } = thresholdCrossing(points, threshold);
    expect(power).toBeCloseTo(z / 10, 3);
    expect(powerInterval[0] < z / 10 && z / 10 < powerInterval[1]).toBe(true);
    expect(measureAt(points, ebN0Db, power)).toBeCloseTo(20 * Math.log10(z), 1);
  }
  expect(thresholdCrossing(points, 1e-6)).toMatchObject({ reach: 'above', power: null });
});

test('the running counts end at the totals, and BER over time shows a link that fades', async () => {
  const options = { scheme: 'optimal', power: 0.2, minErrors: 1e9, maxSymbols: 40_000 };
  const { run } = await loggedRun(options, { optics: { drift: { perSecond: -0.1, limit: 0.6 }, sigma: 2 } });
  const [{ symbols, bitErrors, simulatedBer }] = run.points;
  expect(run.trace.at(-1).counts).toEqual({
    optimal: { symbols, bitErrors, simulatedErrors: expect.closeTo(symbols * run.bits * simulatedBer, 6) },
  });
  const [measured, simulated] = berOverTimeChart(run).series.map(({ points }) => points.map(({ y }) => y));
  expect(simulated).toEqual(simulated.map(() => expect.closeTo(simulatedBer, 9)));
  expect(measured.at(-1)).toBeGreaterThan(2 * measured[0]);

  const released = berOverTimeChart({ ...run, trace: run.trace.map(({ counts, ...entry }) => entry) });
  expect(released.series.flatMap(({ points }) => points)).toEqual([]);
  expect(released.note).toContain('cabm replay 1');
});
