import { expect, test } from 'vitest';
import { rangesText } from '../../src/report/format.js';
import { pointCharts } from '../../src/report/run-charts.js';
import { scatterChart } from '../../src/report/scatter-chart.js';
import { runOn } from '../support/bench.js';

/** A point with these levels at each photodiode, all from LED 1, and σ = 2. */
const pointOf = (levels) => ({
  scheme: 'cabm',
  power: 0.1,
  samples: {
    leds: levels[0].map(() => 1),
    photodiodes: levels.map((modelLevels, n) => ({ photodiode: n + 1, modelLevels, noise: { variance: 4 } })),
  },
});

test.each([
  [
    'a plane',
    [
      [0, 10, 0, 10],
      [0, 10, 4, 14],
      [5, 5, 9, 9],
    ],
  ],
  [
    'a line',
    [
      [0, 1, 2, 3],
      [0, 2, 4, 6],
      [0, 5, 10, 15],
      [0, 0, 0, 0],
    ],
  ],
])('points that lie in %s keep their distances in the scatter, in σ', (_, levels) => {
  const { series, note } = scatterChart(pointOf(levels));
  const { points } = series.find(({ name }) => name === 'model');
  for (const [i, one] of points.entries()) {
    for (const [j, other] of points.entries()) {
      const apart = Math.hypot(...levels.map((row) => row[i] - row[j])) / 2;
      expect(Math.hypot(one.x - other.x, one.y - other.y)).toBeCloseTo(apart, 6);
    }
  }
  expect(note).toContain('100%');
});

test("two photodiodes get a scatter about the model's points, a histogram each, and the model's GMI", async () => {
  const optics = {
    channel: [
      [700, 300, 100],
      [100, 400, 650],
    ],
    offset: 40,
    sigma: 4,
  };
  const options = { scheme: 'cabm', power: 0.03, minErrors: 1e9, maxSymbols: 20_000, calibrationSeconds: 1 };
  const [point] = (await runOn({}, options, { leds: 3, photodiodes: 2, optics })).points;
  const charts = pointCharts(point);
  expect(Object.keys(charts).join()).toBe(
    'scatter,histogram,confusion,constellation,histogram-2,constellation-2',
  );
  expect(charts['histogram-2'].title).toContain('photodiode 2');
  const of = (name) => charts.scatter.series.find((one) => one.name === name).points;
  const own = of('model').filter((_, label) => point.samples.leds[label] === 3);
  const misses = of('LED 3').map(({ x, y }) => Math.min(...own.map((at) => Math.hypot(at.x - x, at.y - y))));
  expect(misses.length).toBeGreaterThan(100);
  expect(Math.max(...misses)).toBeLessThan(5 * 4);
  expect(Math.abs(point.gmi - point.simulatedGmi)).toBeLessThan(0.03);
});

test('numbers in a row become a range', () => {
  expect(rangesText([9, 1, 2, 4, 5, 6, 7])).toBe('1, 2, 4 to 7, 9');
});
