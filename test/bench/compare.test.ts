import { describe, expect, test } from 'vitest';
import { bisect } from '../../src/base/bisect.js';
import { berInterval } from '../../src/base/interval.js';
import { mean } from '../../src/base/numbers.js';
import { fromDb, toDb } from '../../src/base/power.js';
import { Random } from '../../src/base/random.js';
import { gaussianTail } from '../../src/base/special.js';
import { makeCodebook } from '../../src/bench/prediction/plan-epoch.js';
import { commonBer, compareCurves } from '../../src/bench/scoring/compare/compare.js';
import { compareWarnings } from '../../src/report/compare.js';
import { perfectBer, runOn, seeds, trueLevels } from '../support/bench.js';

const tail = (amplitude) => (power) => 0.4 * gaussianTail(amplitude * power);
const steps = (from, to, step = 1) =>
  seeds(Math.round((to - from) / step) + 1).map((i) => from + (i - 1) * step);
const exactDb = (berAt, ber) => bisect(-25, 0, (decibels) => berAt(fromDb(decibels)) > ber, 1e-3)[0];

/** A curve whose counts are just what `berAt` expects. */
function curveOf(berAt, decibels, symbols = 1e7, rest = {}) {
  const points = decibels.map(fromDb).map((power) => {
    const bitErrors = Math.round(symbols * berAt(power));
    const interval = berInterval({ symbols, bitErrors, squaredBitErrors: bitErrors }, 1);
    return {
      power,
      askedPower: power,
      measuredBer: bitErrors / symbols,
      interval,
      simulatedBer: berAt(power),
    };
  });
  return { run: 1, name: '', rig: 'desk', bits: 1, scheme: 'fixed', points, ...rest };
}

describe('the power at a BER', () => {
  test('twice the amplitude is a gain of 3.01 optical dB', () => {
    const curves = [curveOf(tail(20), steps(-16, -6)), curveOf(tail(40), steps(-18.5, -9.5))];
    for (const ber of [0.1, 1e-2, 1e-3, 1e-4]) {
      const [first, second] = compareCurves(curves, ber);
      expect(toDb(first.power)).toBeCloseTo(exactDb(tail(20), ber), 1);
      expect([first.gainDb, first.gainIntervalDb]).toEqual([0, [0, 0]]);
      expect(second.simulatedGainDb).toBeCloseTo(toDb(2), 2);
      expect(second.gainIntervalDb[0]).toBeLessThan(toDb(2));
      expect(second.gainIntervalDb[1]).toBeGreaterThan(toDb(2));
    }
  });

  test('two points far apart leave a wide interval, however many errors they have', () => {
    const [{ powerInterval }] = compareCurves([curveOf(tail(20), [-10, -7], 1e12)], 1e-3);
    const [low, high] = powerInterval.map(toDb);
    expect(low).toBeLessThan(exactDb(tail(20), 1e-3));
    expect(high).toBeGreaterThan(exactDb(tail(20), 1e-3));
    expect(high - low).toBeGreaterThan(0.3);
  });

  test('points where clipping raises the BER again, or that repeat, do not move it', () => {
    const clipped = (power) => (power > 0.21 ? 0.05 : tail(20)(power));
    const [{ power }] = compareCurves([curveOf(clipped, [-11, -10, -9, -9, -8, -8, -7, -6, -5])], 1e-3);
    expect(toDb(power)).toBeCloseTo(exactDb(tail(20), 1e-3), 1);
  });

  test.for([
    ['above', steps(-14, -10), 1e7, /stays above a BER of 1e-3/],
    ['below', steps(-8, -3), 1e7, /stays below/],
    ['unresolved', [-10, -4], 1e7, /too few points or errors/],
    ['unresolved', [-4, -3], 100, /too few points or errors/],
  ])('is never extrapolated: %s at %j', ([reach, decibels, symbols, message]) => {
    const curves = compareCurves(
      [curveOf(tail(20), steps(-14, -6)), curveOf(tail(20), decibels, symbols)],
      1e-3,
    );
    expect(curves[1]).toMatchObject({
      reach,
      power: null,
      powerInterval: null,
      gainDb: null,
      gainIntervalDb: null,
    });
    expect(compareWarnings(curves, 1e-3)).toEqual([expect.stringMatching(message)]);
  });

  test('a level curve that only scatters about the BER has no crossing', () => {
    const random = new Random(1);
    const scattered = () => mean(seeds(1000).map(() => Number(random.below(5) < 2)));
    const curves = seeds(200).map(() => curveOf(scattered, steps(-15, -6), 1000));
    expect(compareCurves(curves, 0.4).filter(({ reach }) => reach === 'crosses')).toEqual([]);
  });

  test('a floor near the BER, another K and another rig each get a warning', () => {
    const floored = curveOf((power) => tail(20)(power) + 5e-4, steps(-14, -4), 1e7, {
      bits: 2,
      rig: 'other',
    });
    const curves = compareCurves([curveOf(tail(20), steps(-14, -6)), floored], 1e-3);
    expect(compareWarnings(curves, 1e-3).join('\n')).toMatch(
      /^.*levels off.*\n.*differ in K.*\n.*different rigs.*$/,
    );
  });
});

test('the default BER is round, near 1e-3, and crossed by all', () => {
  const whole = curveOf(tail(20), steps(-20, -6));
  expect(commonBer([whole])).toBe(1e-3);
  expect(commonBer([whole, curveOf(tail(20), steps(-14, -9))])).toBe(1e-2);
  expect(commonBer([whole, curveOf(tail(20), steps(-13, -10))])).toBe(1e-2);
  expect(commonBer([whole, curveOf(tail(20), [-12, -11])])).toBe(0.025);
  expect(commonBer([curveOf(tail(20), [-10])])).toBe(1e-3);
});

test('over seeds of a whole run, the intervals cover the exact curves about 95% of the time', async () => {
  const ber = 2e-2;
  const misses = { power: [], gain: [] };
  for (const seed of seeds(40)) {
    const scheme = ['cabm', 'optimal'];
    const options = {
      bits: 3,
      scheme,
      power: steps(-14, -2).map(fromDb),
      minErrors: 200,
      maxSymbols: 10_000,
    };
    const { points, settings, epochs } = await runOn({}, { ...options, seed, calibrationSeconds: 1 });
    const model = { calibration: epochs[0].calibration, compensation: true, maxCode: 4095 };
    const exact = scheme.map((one) =>
      exactDb((power) => perfectBer(trueLevels(makeCodebook({ scheme: one, power }, settings, model))), ber),
    );
    const curves = compareCurves(
      scheme.map((one) => ({ points: points.filter((point) => point.scheme === one) })),
      ber,
    );
    expect(curves.map(({ reach }) => reach)).toEqual(['crosses', 'crosses']);
    for (const [i, { power, powerInterval }] of curves.entries())
      misses.power.push((toDb(power) - exact[i]) / toDb(powerInterval[1] / power));
    const { gainDb, gainIntervalDb } = curves[1];
    misses.gain.push((gainDb - (exact[0] - exact[1])) / (gainIntervalDb[1] - gainDb));
  }
  // Each miss is in half-widths, so a true 95% interval gives an rms of 1 / 1.96.
  for (const inWidths of Object.values(misses)) {
    const rms = Math.sqrt(mean(inWidths.map((miss) => miss ** 2)));
    expect(mean(inWidths.map((miss) => Number(Math.abs(miss) < 1)))).toBeGreaterThanOrEqual(0.875);
    expect(rms).toBeGreaterThan(0.33);
    expect(rms).toBeLessThan(0.66);
  }
});
