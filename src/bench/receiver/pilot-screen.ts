import { median } from '../../base/numbers.js';

const WILD_SIGMAS = 5;
const ENOUGH_READINGS = 8;
// The median square of a Gaussian, over its variance.
const MEDIAN_SQUARE = 0.455;

/** Keeps impulses out of a tracker. A reading is dropped if it is far from what was expected, and from both neighbours. */
export class PilotScreen {
  private last = 0;

  /** @param readings The pilots of one kind, in order. */
  kept<Reading>(readings: Reading[], residualOf: (reading: Reading) => number, variance: number): Reading[] {
    const { last } = this;
    let calm = true;
    for (let k = 0; k < readings.length; k++) {
      this.last = residualOf(readings[k]);
      calm &&= this.last * this.last <= WILD_SIGMAS * WILD_SIGMAS * variance;
    }
    if (calm) return readings;
    const residuals = readings.map(residualOf);
    // Where most readings miss, as under a lamp that is yet to be found, none of them is an impulse.
    const usual =
      residuals.length < ENOUGH_READINGS
        ? 0
        : median(residuals.map((residual) => residual * residual)) / MEDIAN_SQUARE;
    const far = (gap: number): boolean => gap * gap > WILD_SIGMAS ** 2 * Math.max(variance, usual);
    // A change too great for the noise is a change all the same if the next reading shares most of it.
    const unlike = (residual: number, other = 0): boolean =>
      Math.abs(residual - other) > Math.abs(residual) / 2;
    return readings.filter(
      (_, k) =>
        !(
          far(residuals[k]) &&
          unlike(residuals[k], residuals[k - 1] ?? last) &&
          unlike(residuals[k], residuals[k + 1])
        ),
    );
  }
}
