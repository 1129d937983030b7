import { expect, test } from 'vitest';
import { berInterval } from '../../src/base/interval.js';
import { rescore } from '../../src/bench/experiments/replay.js';
import { releasedRules } from '../../src/bench/released/rules.js';
import { compare, runVerdict } from '../../src/bench/scoring/verdict.js';
import { verdictText } from '../../src/report/verdict-text.js';
import { runOn, seeds } from '../support/bench.js';

const counts = (errors, symbols = 1e5) => ({
  symbols,
  bitErrors: errors,
  symbolErrors: errors,
  squaredBitErrors: errors,
});
const settings = (points, rest = { scoring: 2 }) => ({ bits: 1, points: new Array(points), ...rest });
const around = (ber, factor = 1.001) => ({ ber, low: ber / factor, high: ber * factor });

test('an interval at another level is Clopper and Pearson’s', () => {
  // scipy.stats.beta.ppf(1e-4, 20, 981) and (1 - 1e-4, 21, 980)
  expect(berInterval(counts(20, 1000), 1, 1e-4)).toEqual([
    expect.closeTo(0.007484923, 7),
    expect.closeTo(0.041964743, 7),
  ]);
  expect(berInterval(counts(0, 1000), 1, 1e-6)[1]).toBeCloseTo(1 - 1e-6 ** (1 / 1000), 7);
});

test('three standard errors are a departure in one point, and chance among thirty', () => {
  const verdict = (errors, run) => compare(counts(errors), around(4e-3), run).verdict;
  expect([460, 340].map((errors) => verdict(errors, settings(1)))).toEqual(['worse', 'better']);
  expect([460, 340].map((errors) => verdict(errors, settings(30)))).toEqual(['agrees', 'agrees']);
  expect([480, 320].map((errors) => verdict(errors, settings(30)))).toEqual(['worse', 'better']);
  const first = releasedRules(settings(30, {})).verdictOf;
  expect(compare(counts(460), around(4e-3), settings(30), first).verdict).toBe('worse');
});

test.each([
  [400, around(4e-3, 3), 'agrees'],
  [400, around(4e-3, 4), 'inconclusive'],
  [400, around(2e-4, 30), 'inconclusive'],
  [0, around(2e-5, 30), 'inconclusive'],
  [0, around(1e-12, 30), 'too few errors'],
  [400, around(1e-12, 30), 'worse'],
  [400, around(0), 'worse'],
  [20, { ...around(1e-6), high: 2e-4, unseen: 1.99e-4 }, 'inconclusive'],
  [400, { ...around(1e-6), high: 2e-4, unseen: 1.99e-4 }, 'worse'],
])('%d errors against %o: %s', (errors, simulated, verdict) => {
  expect(compare(counts(errors), simulated, settings(10)).verdict).toBe(verdict);
});

test('a small gap in every point is the run’s verdict, though it is no point’s', () => {
  const run = settings(30);
  const points = seeds(30).map(() => ({
    counts: counts(432),
    prediction: around(4e-3),
    result: compare(counts(432), around(4e-3), run),
  }));
  const results = { verdict: runVerdict(points, run), points: points.map(({ result }) => result) };
  expect(verdictText(results, 1)).toBe(
    'Verdict on the run: worse. Points: 30 in agreement. Together they have 8% more errors than simulated.',
  );
});

test('sound default runs agree, noisier ones are worse, and runs of the first release keep their rule', async () => {
  const options = { calibrationSeconds: 2, maxSymbols: 20_000 };
  let departedThen = 0;
  for (const seed of seeds(8)) {
    const run = await runOn({}, { ...options, seed });
    expect(run.verdict).toBe('agrees');
    const then = (
      await rescore({ ...run, settings: { ...run.settings, scoring: undefined, receiver: undefined } })
    ).results();
    expect(then.verdict).toBeNull();
    departedThen += then.diagnosis.points.length;
  }
  expect(departedThen).toBeGreaterThan(0);
  expect((await runOn({ changes: [{ atSeconds: 2, sigma: 4.8 }] }, options)).verdict).toBe('worse');
});
