import { clamp, mean, median } from '../../base/numbers.js';

/** How many readings teach a finder its level and noise. It is blind to a step among them. */
export const LEARNING_READINGS = 8;
// A reading counts for no more than this many deviations, and only what passes the slack adds up.
// An alarm therefore takes five readings in a row, and stray samples cannot raise one.
const MOST_DEVIATIONS = 4;
const SLACK = 1.5;
const ALARM = 12;
const LEVEL_READINGS = 12;
const SCATTER_READINGS = 32;
const DEVIATION_PER_SCATTER = Math.sqrt(Math.PI / 2);
// However quiet the readings, these are not a step: the ADC's rounding, a sliver of the level, and slow drift.
const LEAST_COUNTS = 0.5;
const LEAST_SHARE = 0.002;
export const DRIFT_PER_SECOND = 0.002;

/**
 * Finds a sudden and lasting change in readings of one level, by Page's cumulative sums. It learns the noise from
 * the readings, so a rough bench makes it less keen, not jumpy.
 */
export class Cusum {
  /** The place of the last reading before a step, from when one is found until `dismiss`. */
  stepAfter?: number;
  private readonly first: number[] = [];
  private count = 0;
  private level = 0;
  private scatter = 0;
  private readonly sides = [1, -1].map((sign) => ({ sign, total: 0, calmAt: 0 }));

  /** @param intervalSeconds The usual time between readings. */
  constructor(private readonly intervalSeconds: number) {}

  /** How far a reading usually lies from the level. */
  get deviation(): number {
    const share = LEAST_SHARE + DRIFT_PER_SECOND * LEVEL_READINGS * this.intervalSeconds;
    return Math.hypot(DEVIATION_PER_SCATTER * this.scatter, LEAST_COUNTS, share * this.level);
  }

  /** Whether the latest readings may be the start of a step. */
  get isRising(): boolean {
    return this.sides.some(({ total }) => total >= MOST_DEVIATIONS - SLACK);
  }

  /** @param place Any number that says where the reading was taken. */
  add(reading: number, place: number): void {
    const deviations = ++this.count > LEARNING_READINGS ? this.follow(reading) : this.learn(reading);
    for (const side of this.sides) {
      side.total = Math.max(0, side.total + side.sign * deviations - SLACK);
      if (side.total === 0) side.calmAt = place;
      if (side.total >= ALARM) this.stepAfter ??= side.calmAt;
    }
  }

  dismiss(): void {
    this.stepAfter = undefined;
  }

  private learn(reading: number): number {
    this.first.push(reading);
    this.level = median(this.first);
    this.scatter = mean(this.first.map((one) => Math.abs(one - this.level)));
    return 0;
  }

  private follow(reading: number): number {
    const { deviation, count } = this;
    const residual = clamp(reading - this.level, -MOST_DEVIATIONS * deviation, MOST_DEVIATIONS * deviation);
    this.level += residual / Math.min(count, LEVEL_READINGS);
    this.scatter += (Math.abs(residual) - this.scatter) / Math.min(count, SCATTER_READINGS);
    return residual / deviation;
  }
}
