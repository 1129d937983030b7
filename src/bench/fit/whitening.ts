/** Takes the baseline out of a sweep's residuals as the receiver will, by what the samples before each one foretell. */
import { KalmanBaseline, type Motion, refilter, UNSETTLED_SHARE } from '../../dsp/kalman-baseline.js';
import { GAP } from './observations.js';

export interface SlotSeries {
  values: Float64Array;
  /** That of the white noise in each. 0 marks a sample that says nothing. */
  variances: Float64Array;
  skipped: Float64Array;
  gaps: Uint8Array;
  /** How unsure the mean light of unseen slots is, as a variance. */
  lightVariance: number;
}

/** From one slot up to another. */
export type Range = [first: number, end: number];

// A residual of so many deviations is an outlier, or with a like one before it a jump.
const WILD = 5;

/** Calls `see` with each sample's residual and its variance, and whether the filter took it in. */
function follow(
  motion: Motion,
  { values, variances, skipped, gaps, lightVariance }: SlotSeries,
  scale: number,
  [first, end]: Range,
  see: (slot: number, residual: number, variance: number, baseline?: KalmanBaseline) => void,
): void {
  const baseline = new KalmanBaseline(motion);
  let lastWild = 0;
  for (let i = first; i < end; i++) {
    if (skipped[i] > 0) baseline.skip(skipped[i], lightVariance);
    if (gaps[i] === GAP.upset) baseline.skip(0, 0, true);
    baseline.step();
    if (variances[i] === 0) continue;
    const residual = values[i] - baseline.value;
    const wild =
      residual * residual > WILD * WILD * (scale * variances[i] + baseline.variance) ? residual : 0;
    const jumped = wild * lastWild > 0 && Math.abs(wild - lastWild) < Math.abs(wild) / 2;
    if (jumped) baseline.jump(residual * residual);
    lastWild = wild;
    const variance = scale * variances[i] + baseline.variance;
    const taken = wild === 0 || jumped;
    see(i, residual, variance, taken ? baseline : undefined);
    if (taken) baseline.correct(residual, variance);
  }
}

/**
 * How well a motion foretells some ranges of the series, with the white noise times `scale`. `cost` is twice the
 * negative log-likelihood, for the best common factor on all the variances.
 */
export function predictionCost(
  motion: Motion,
  series: SlotSeries,
  scale: number,
  ranges: Range[],
): { cost: number; factor: number; count: number } {
  let [count, squares, logs, product] = [0, 0, 0, 1];
  for (const range of ranges) {
    follow(motion, series, scale, range, (slot, residual, variance) => {
      // The first sample only sets the level.
      if (slot === range[0]) return;
      squares += Math.min((residual * residual) / variance, WILD * WILD);
      product *= variance;
      if ((++count & 15) > 0) return;
      logs += Math.log(product);
      product = 1;
    });
  }
  const factor = squares / count;
  return { cost: logs + Math.log(product) + count * Math.log(factor), factor, count };
}

/** The filter that a motion gives on one series, kept so that other values can go through the same. */
export class Whitening {
  /** By slot: what brings its residual down to the size of the white noise. */
  readonly scales: Float64Array;
  private readonly gains: Float64Array;
  private readonly settled: Uint8Array;

  constructor(
    private readonly motion: Motion,
    private readonly series: SlotSeries,
  ) {
    const { length } = series.values;
    const size = 2 + motion.parts.length;
    const [scales, gains] = [new Float64Array(length), new Float64Array(length * size)];
    this.settled = new Uint8Array(length);
    follow(motion, series, 1, [0, length], (slot, _, variance, baseline) => {
      if (baseline && baseline.variance < UNSETTLED_SHARE * variance) this.settled[slot] = 1;
      scales[slot] = Math.sqrt(series.variances[slot] / variance);
      for (let k = 0; baseline && k < size; k++) gains[slot * size + k] = baseline.reach[k] / variance;
    });
    this.scales = scales;
    this.gains = gains;
  }

  apply(values: Float64Array): Float64Array {
    const { motion, gains, settled, scales, series } = this;
    return refilter(motion, { gains, settled, scales, skipped: series.skipped }, values);
  }
}
