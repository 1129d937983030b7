// Each block against a plain method, or against the signal that was made for it.
import { expect, test } from 'vitest';
import { dot, mean, tabulate } from '../../src/base/numbers.js';
import { Random } from '../../src/base/random.js';
import { gaussianTail } from '../../src/base/special.js';
import { Correlator } from '../../src/dsp/correlator.js';
import { designEqualisers } from '../../src/dsp/ffe.js';
import { fitMixture } from '../../src/dsp/gaussian-mixture.js';
import { analyse, synthesise } from '../../src/dsp/harmonics.js';
import { ImmTracker } from '../../src/dsp/imm-tracker.js';
import { KalmanBaseline, refilter } from '../../src/dsp/kalman-baseline.js';
import { LinearPredictor, levinsonDurbin } from '../../src/dsp/linear-predictor.js';
import { centreGroups, groupSlopes, lineThrough, meanUnflagged } from '../../src/dsp/moments.js';
import { hasEdges, slopesOf } from '../../src/dsp/periodic.js';
import { PhaseLockedLoop } from '../../src/dsp/pll.js';
import { inverseOf, Regression } from '../../src/dsp/regression.js';
import { Resampler } from '../../src/dsp/resampler.js';
import { sigmasFor } from '../../src/dsp/significance.js';
import { lagSums, peaksOf, spectrumOf } from '../../src/dsp/spectrum.js';
import * as vectors from '../../src/dsp/vectors.js';
import { noiseGain, ZeroForcingEqualiser } from '../../src/dsp/zero-forcing.js';

const series = (length, of) => new Float64Array(length).map((_, i) => of(i));
const noise = (length, seed = 1) => {
  const random = new Random(seed);
  return series(length, () => random.gaussian());
};
const filtered = (x, taps) =>
  x.map((_, i) => taps.reduce((total, tap, k) => total + tap * (x[i - k] ?? 0), 0));
const close = (values, digits) => Array.from(values, (value) => expect.closeTo(value, digits));
const sine = (cycles) => Math.sin(2 * Math.PI * cycles);
const product = (a, b) =>
  a.map((row) => b[0].map((_, j) => row.reduce((total, value, k) => total + value * b[k][j], 0)));

test('the correlator gives Pearson’s coefficient at every place, and finds the template upside down', () => {
  const template = noise(50, 2);
  const signal = noise(1500).map((value, i) => 100 + 0.1 * value - (template[i - 700] ?? 0));
  const about = (values) => values.map((value) => value - mean(values));
  const plain = series(1451, (k) => {
    const [a, b] = [about(template), about(signal.subarray(k, k + 50))];
    return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
  });
  const correlator = new Correlator(template, 200);
  expect([...correlator.along(signal)]).toEqual(close(plain, 7));
  expect(correlator.best(signal)).toEqual({ at: expect.closeTo(700, 0), correlation: expect.closeTo(-1, 1) });
});

test.each([0.7, 2.15, 6])(
  'the resampler keeps a tone in its band and stops one beyond it, at a step of %f',
  (step) => {
    const cycles = 0.2 / Math.max(1, step);
    const read = (hz) =>
      new Resampler(
        series(2000, (i) => sine(hz * i)),
        step,
      ).read(100.3, step, new Float64Array(200));
    for (const [i, value] of read(cycles).entries())
      expect(Math.abs(value - sine(cycles * (100.3 + i * step)))).toBeLessThan(0.01);
    if (step > 2) expect(Math.max(...read(0.9 / step))).toBeLessThan(0.01);
  },
);

test('the FFE with feedback reaches the SNR of theory, and without it that of the inverse filter', () => {
  const symbols = noise(40_000).map(Math.sign);
  const extra = noise(40_000, 2);
  // The larger tap comes second, so the FFE must turn the channel round.
  const phases = [filtered(symbols, [0.5, 1]).map((value, i) => value + 0.05 * extra[i])];
  const [linear, fedBack] = designEqualisers(
    { phases, symbols },
    [0, 1].map((feedback) => ({ before: 2, after: 14, feedback })),
  );
  expect(linear.snr * 0.05 ** 2).toBeCloseTo(0.75, 1);
  expect(fedBack.snr * 0.05 ** 2).toBeCloseTo(1, 1);
  expect(fedBack.postcursors).toEqual(close([0.5], 1));
});

test('zero forcing undoes a leak, at the noise gain of a geometric series', () => {
  const light = noise(100);
  const undone = new ZeroForcingEqualiser([0.2], 0, 1).apply(
    filtered(light, [0.8, 0.2]),
    series(100, (i) => i),
  );
  expect([...undone]).toEqual(close(light, 9));
  expect(noiseGain([0.2])).toBeCloseTo(1 / (0.8 ** 2 - 0.2 ** 2), 9);
});

test('Levinson and Durbin solve the normal equations, and the predictor is that filter', () => {
  const r = [2, -1.2, 0.5, 0.1];
  const { taps, left } = levinsonDurbin(r)[3];
  const solved = product(
    inverseOf(tabulate(3, (i) => tabulate(3, (j) => r[Math.abs(i - j)]))),
    r.slice(1).map((value) => [value]),
  ).flat();
  expect(taps).toEqual(close(solved, 6));
  expect(left).toBeCloseTo(1 - solved.reduce((total, tap, k) => total + (tap * r[k + 1]) / r[0], 0), 6);
  const [x, predictor] = [noise(20), new LinearPredictor(taps)];
  const predicted = x.map((value) => {
    predictor.push(value);
    return predictor.value;
  });
  expect([...predicted]).toEqual(close(filtered(x, taps), 12));
});

test.each([0, 1e-4])('the Kalman baseline is the textbook filter, with a bend of %f', (bend) => {
  const parts = [0.9, 0.5, 0.99].map((pole) => ({ pole, variance: 2, share: 0 }));
  const motion = { walk: 0.01, bend, parts };
  const diagonal = (values) => values.map((value, i) => values.map((_, j) => (i === j ? value : 0)));
  const F = diagonal([1, 1, 0.9, 0.5, 0.99]);
  F[0][1] = 1;
  const Q = diagonal([0.01, bend, ...parts.map(({ pole }) => 2 * (1 - pole * pole))]);
  const H = [[1, 0, 1, 1, 1]];
  const transposed = (m) => m[0].map((_, j) => m.map((row) => row[j]));
  let [x, P] = [tabulate(5, () => [0]), diagonal([1e6, 0, 0, 0, 0])];
  const [baseline, values, gains, residuals] = [new KalmanBaseline(motion), noise(200), [], []];
  for (const value of values) {
    x = product(F, x);
    P = product(product(F, P), transposed(F)).map((row, i) => row.map((entry, j) => entry + Q[i][j]));
    const reach = product(P, transposed(H)).flat();
    const [[[expected]], variance] = [
      product(H, x),
      1 +
        product(
          H,
          reach.map((entry) => [entry]),
        )[0][0],
    ];
    baseline.step();
    expect([baseline.value, 1 + baseline.variance]).toEqual(close([expected, variance], 6));
    baseline.correct(value - expected, variance);
    gains.push(...reach.map((entry) => entry / variance));
    residuals.push(value - expected);
    x = x.map(([entry], i) => [entry + (reach[i] * (value - expected)) / variance]);
    P = P.map((row, i) => row.map((entry, j) => entry - (reach[i] * reach[j]) / variance));
  }
  const kept = {
    gains: Float64Array.from(gains),
    settled: new Uint8Array(200),
    scales: new Float64Array(200).fill(1),
    skipped: new Float64Array(200),
  };
  expect([...refilter(motion, kept, values)]).toEqual(close(residuals, 6));
});

test('the IMM tracker averages what is steady, and follows a jump and a ramp', () => {
  const tracker = new ImmTracker(0, 1, 1);
  const truth = (i) => (i < 500 ? 0 : i < 1000 ? 30 : 30 + 0.2 * (i - 1000));
  const errors = noise(1500).map((value, i) => {
    tracker.update(i, truth(i) + value, 1);
    return tracker.value - truth(i);
  });
  const rms = (from, to) => Math.sqrt(mean(errors.subarray(from, to).map((error) => error * error)));
  expect([rms(100, 500) < 0.25, rms(500, 510) < 1, rms(1100, 1500) < 0.5]).toEqual([true, true, true]);
});

test.each([
  ['sine', sine, 0.05],
  [
    'pulse',
    (cycles) => Math.max(-0.4, Math.min(0.6, 12 * (0.2 - Math.abs((((cycles % 1) + 1) % 1) - 0.5)) + 0.1)),
    0.1,
  ],
])('the PLL locks to a %s that is off in phase, frequency and size, and cancels it', (name, shape, most) => {
  const wave = tabulate(513, (step) => 10 * shape(step / 512));
  expect(hasEdges({ wave })).toBe(false);
  const loop = new PhaseLockedLoop({ hz: 100, wave, jitter: 0 }, 0.1);
  const random = new Random(name.length);
  const source = (time) => 13 * shape(100.3 * time + 0.37);
  for (let block = 0; block < 60; block++) {
    const times = series(128, () => 0.1 * (block + random.uniform())).sort();
    const signal = {
      times,
      values: times.map((time) => source(time) + random.gaussian()),
      variances: times.map(() => 1),
    };
    loop.advance(0.1 * (block + 0.5));
    loop.cancel(signal);
    loop.acquire(signal);
    loop.track(signal);
    if (block > 30) expect(mean(times.map((time) => (loop.at(time) - source(time)) ** 2))).toBeLessThan(most);
  }
  expect(loop.hz).toBeCloseTo(100.3, 1);
});

test('harmonics are analysed and synthesised as Fourier has them, and a slope is the derivative', () => {
  const times = series(4000, (i) => i / 1000);
  const found = analyse(
    { times, values: times.map((time) => 2 * sine(5 * time + 0.25) - sine(15 * time)) },
    5,
    0,
    3,
  );
  expect(found).toEqual({ cos: close([2, 0, 0], 2), sin: close([0, 0, -1], 2) });
  const table = synthesise({ cos: [0], sin: [1] });
  expect([...table]).toEqual(
    close(
      series(513, (step) => sine(step / 512)),
      9,
    ),
  );
  expect([...slopesOf(table)]).toEqual(
    close(
      series(513, (step) => 2 * Math.PI * sine(step / 512 + 0.25)),
      2,
    ),
  );
  expect(hasEdges({ wave: tabulate(513, (step) => Math.sign(sine(step / 512))) })).toBe(true);
});

test('a spectrum has white noise at its variance and a line at its power, and lag sums are plain sums', () => {
  const times = series(40_000, (i) => i / 1000);
  const values = noise(40_000).map((value, i) => 2 * value + sine(123.4 * times[i]));
  const spectrum = spectrumOf({ times, values }, 1e-3, 1024);
  expect(mean(spectrum.power.subarray(200))).toBeCloseTo(4, 0);
  expect(peaksOf(spectrum, 0.01)).toEqual([
    { hz: expect.closeTo(123.4, 0), power: expect.toSatisfy((power) => Math.abs(power / 0.5 - 1) < 0.15) },
  ]);
  const other = noise(40_000, 3);
  expect([...lagSums(values, other, 40)]).toEqual(
    close(
      series(40, (k) => dot(values.subarray(k), other)),
      6,
    ),
  );
});

test('regression finds slopes beside free cell means, and a threshold has its false-alarm rate', () => {
  const [a, b, extra] = [1, 2, 3].map((seed) => noise(5000, seed));
  const cells = Int32Array.from(a, (_, i) => i % 3);
  const target = a.map((value, i) => 2 * value - b[i] + 10 * cells[i] + 0.1 * extra[i]);
  expect(
    new Regression(
      target,
      a.map(() => 1),
      { cells, cellCount: 3 },
    ).on([a, b]).slopes,
  ).toEqual(close([2, -1], 2));
  expect(
    lineThrough(
      [
        [0, 1],
        [1, 2],
        [2, 6],
      ],
      0,
    ),
  ).toEqual({ intercept: 0.5, slope: 2.5 });
  expect((2 * 20 * gaussianTail(sigmasFor(1e-3, 20))) / 1e-3).toBeCloseTo(1, 0);
});

test.each([1, 3])('EM finds the parts of a mixture of Gaussians in %d dimensions', (dimensions) => {
  const z = noise(20_000 * dimensions);
  const bins = tabulate(20_000, (i) => {
    const own = z.subarray(i * dimensions, (i + 1) * dimensions);
    return { count: 1, square: (i % 10 === 0 ? 50 : 2) * dot(own, own) };
  });
  const { parts } = fitMixture(
    bins,
    [
      { share: 0.5, variance: 1 },
      { share: 0.5, variance: 9 },
    ],
    dimensions,
    1e-3,
  );
  expect([parts[1].share / 0.1, parts[0].variance / 2, parts[1].variance / 50]).toEqual(close([1, 1, 1], 1));
});

test.each([0, 1, 2, 3, 4, 7])('arithmetic on series of %d is that of their entries', (length) => {
  const [x, y] = [noise(length), noise(length, 2).map((value) => 1 + value * value)];
  const [flags, others] = [2, 3].map((every) => Uint8Array.from(x, (_, i) => Number(i % every === 1)));
  const each = (of) => close(tabulate(length, of), 12);
  expect(dot(x, y)).toBeCloseTo(
    x.reduce((total, value, i) => total + value * y[i], 0),
    12,
  );
  expect([...vectors.affine(x, 2, 3)]).toEqual(each((i) => 2 * x[i] + 3));
  expect([...vectors.mixed(2, x, 3, y)]).toEqual(each((i) => 2 * x[i] + 3 * y[i]));
  expect([...vectors.quotients(vectors.products(x, y), y)]).toEqual(each((i) => x[i]));
  expect([...vectors.clamped(x, -0.5, 0.2)]).toEqual(each((i) => [-0.5, x[i], 0.2].sort((a, b) => a - b)[1]));
  expect([...vectors.standardised(x, y, y)]).toEqual(each((i) => x[i] * Math.sqrt(y[i])));
  expect([...vectors.stepsBack(x, 2)]).toEqual(each((i) => (i < 2 ? 0 : x[i - 2] - x[i])));
  expect([...vectors.gathered(x, Int32Array.from(x.keys()).reverse())]).toEqual([...x].reverse());
  expect([...vectors.zeroFlagged(x.slice(), flags)]).toEqual(each((i) => (i % 2 ? 0 : x[i])));
  expect([...vectors.unflagged(flags, others)]).toEqual(each((i) => Number(!flags[i] && !others[i])));
  expect(meanUnflagged(x, flags, others)).toBeCloseTo(
    mean(x.filter((_, i) => !flags[i] && !others[i])) || 0,
    12,
  );
});

test('groups have their own means and slopes, without the values that are masked', () => {
  const [groups, mask] = [Int32Array.of(0, 1, 0, 1, 1), Float64Array.of(1, 1, 1, 0, 1)];
  const [values, x] = [Float64Array.of(2, -3, 4, 99, -9), Float64Array.of(1, 1, 2, 1, 3)];
  expect([...groupSlopes(values, x, groups, 3, mask)]).toEqual([2, -3, 0]);
  expect([...groupSlopes(values, undefined, groups, 3, mask)]).toEqual([3, -6, 0]);
  expect([...centreGroups(values, groups, 3, mask)]).toEqual([-1, 3, 1, 0, -3]);
});
