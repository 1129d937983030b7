import { place, type Rays } from './rays.js';

/** A term e^−16 times the greatest moves nothing. */
const NEGLIGIBLE_EXPONENT = 16;
/** Pairs are listed out to this many minimum distances further than they count, so that a list lasts. */
const SPARE = 0.5;

/**
 * The soft minimum −ln(Σ e^−ρL)/ρ of the distances L between symbols on rays. Few pairs count, so they
 * are listed, and the list is renewed once the points have moved enough for another pair to matter.
 */
export class NearPairs {
  readonly points: Float64Array;
  /** The pairs listed, and each one's share of the sum at the intensities last measured. */
  lows: number[] = [];
  highs: number[] = [];
  shares: number[] = [];
  least = 0;
  /** The mean of the distances by those shares. */
  mean = 0;
  private readonly distances: number[] = [];
  private listedAt?: Float64Array;
  private listedTo = 0;
  /** A bound on how fast each symbol's distances change with its intensity. */
  private readonly speeds: number[];

  constructor(
    private readonly rays: Rays,
    private readonly leds: number[],
  ) {
    const { metric, columns } = rays;
    this.points = new Float64Array(leds.length * metric.size);
    this.speeds = leds.map((led) => metric.speed(columns[led]));
  }

  softMinimum(intensities: Float64Array, rho: number): number {
    const { rays, leds, points, speeds, listedAt, distances } = this;
    let moved = listedAt ? 0 : Infinity;
    for (let i = 0; i < leds.length; i++) {
      place(rays, points, i, leds[i], intensities[i]);
      if (listedAt) moved = Math.max(moved, speeds[i] * Math.abs(intensities[i] - listedAt[i]));
    }
    const counts = NEGLIGIBLE_EXPONENT / rho;
    this.measure();
    const reach = this.least + counts;
    if (!(reach + 2 * moved <= this.listedTo) || this.listedTo > reach + 2 * SPARE * this.least) {
      this.list(intensities, counts);
      this.measure();
    }
    const { least, shares, lows } = this;
    let sum = 0;
    let weighted = 0;
    for (let k = 0; k < lows.length; k++) {
      shares[k] = distances[k] - least < counts ? Math.exp(rho * (least - distances[k])) : 0;
      sum += shares[k];
      weighted += shares[k] * distances[k];
    }
    for (let k = 0; k < lows.length; k++) shares[k] /= sum;
    this.mean = weighted / sum;
    return least - Math.log(sum) / rho;
  }

  private measure(): void {
    const { rays, points, lows, highs, distances } = this;
    let least = Infinity;
    for (let k = 0; k < lows.length; k++) {
      distances[k] = Math.sqrt(rays.metric.squared(points, lows[k], highs[k]));
      if (distances[k] < least) least = distances[k];
    }
    rays.work += 2 * lows.length;
    this.least = least;
  }

  private list(intensities: Float64Array, counts: number): void {
    const { rays, leds, points } = this;
    // The least of the pairs already listed can only overstate the true least.
    const least = this.listedAt ? this.least : rays.metric.least(points);
    this.listedAt = intensities;
    this.listedTo = least * (1 + SPARE) + counts;
    const limit = this.listedTo ** 2;
    [this.lows, this.highs] = [[], []];
    for (let high = 1; high < leds.length; high++) {
      for (let low = 0; low < high; low++) {
        if (rays.metric.squared(points, low, high) > limit) continue;
        this.lows.push(low);
        this.highs.push(high);
      }
    }
    rays.work += leds.length ** 2 / 2;
  }
}
