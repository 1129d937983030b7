/** Decision-directed tracking, for frames that have no pilots. */

import { dot, mean, sum, tabulate } from '../../base/numbers.js';
import { sigmasFor } from '../../dsp/significance.js';
import { addScaled } from '../../dsp/vectors.js';
import { varianceAt } from '../../link/noise.js';
import { type FeedbackFilter, WILD } from './feedback-filter.js';
import { LOST, type Reception } from './reception.js';

// A frame's mean residual of so many standard errors shows that the baseline moves faster than it is let.
const LAGGING_SIGMAS = sigmasFor(3e-3);

/** The residuals of one pass, summed by label with each label's posterior chance: the E step of EM. */
export class DecisionTally {
  private readonly counts: Float64Array;
  private readonly sums: Float64Array;

  constructor(
    labels: number,
    private readonly size: number,
  ) {
    [this.counts, this.sums] = tabulate(2, () => new Float64Array(labels * size));
  }

  reset(): void {
    this.counts.fill(0);
    this.sums.fill(0);
  }

  add(label: number, n: number, weight: number, residual: number): void {
    this.counts[label * this.size + n] += weight;
    this.sums[label * this.size + n] += weight * residual;
  }

  /**
   * The M step for photodiode n: each gain in turn, by regression of the residuals on its LED's light. The mean is left to
   * the baseline, which is let walk faster if it lags.
   * @param lights By LED, and then by label.
   * @param assumed The gains that the slicer used.
   */
  trackGains(
    n: number,
    filter: FeedbackFilter,
    lights: Float64Array[],
    assumed: number[],
    seconds: number,
  ): void {
    const [counts, sums] = [this.counts, this.sums].map((all) => all.filter((_, at) => at % this.size === n));
    const count = sum(counts);
    const variance = varianceAt(filter.noise, Math.max(...assumed) / 2) + filter.baseline.variance;
    for (const [m, tracker] of filter.gains.gains.entries()) {
      const own = lights[m];
      const usual = dot(own, counts) / count;
      const centred = own.map((fraction) => fraction - usual);
      const energy = sum(centred.map((x, label) => counts[label] * x * x));
      if (!(energy > 1)) continue;
      const slope = dot(centred, sums) / energy;
      tracker.update(seconds, assumed[m] + slope, variance / energy);
      // LEDs whose light goes together would each take all of a change.
      addScaled(
        sums,
        centred.map((x, label) => counts[label] * x),
        -slope,
      );
    }
    if (sum(sums) ** 2 > LAGGING_SIGMAS ** 2 * variance * count) filter.slips = 2;
  }
}

/**
 * Decisions cannot show a baseline that is a whole level off, but the values that fall beyond the outer levels do.
 * Then, or if most values are wild, the baseline starts again from the mean of the frame's second half.
 */
export function mendSlip(
  filter: FeedbackFilter,
  { values, decided, constellation }: Pick<Reception, 'values' | 'decided' | 'constellation'>,
  n: number,
): void {
  const size = values.length / decided.length;
  const levels = constellation.levels.filter((_, at) => at % size === n);
  const [low, high] = [Math.min(...levels), Math.max(...levels)];
  const spacing = (high - low) / (levels.length - 1);
  const limit = WILD * Math.sqrt(varianceAt(filter.noise, high));
  let [count, total, beyond, wild] = [0, 0, 0, 0];
  for (let i = decided.length >> 1; i < decided.length; i++) {
    if (decided[i] === LOST) continue;
    const value = values[i * size + n];
    count++;
    total += value;
    beyond += value > high + spacing / 2 ? 1 : value < low - spacing / 2 ? -1 : 0;
    if (Math.abs(value - levels[decided[i]]) > limit) wild++;
  }
  if (!(Math.abs(beyond) > 4 + count / levels.length / 2 || wild > 4 + count / 2)) return;
  filter.baseline.restart(filter.baseline.value + total / count - mean(levels), (spacing / 4) ** 2);
}
