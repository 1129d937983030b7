/**
 * Follows one noisy quantity without being told how fast it changes. Six Kalman filters on (value, slope) run
 * side by side, from "constant" to "it just jumped", weighted by how well each has been predicting: the
 * interacting multiple model method. A steady quantity is therefore averaged for long and costs almost no noise.
 */

// Each model's tracking index: its change of slope per step, in standard deviations of one measurement.
const AGILITY = [0, 0.002, 0.03, 0.5, 8, 0];
const JUMP = AGILITY.length - 1;
// The chance at each step of starting to follow each model afresh.
const ENTRY = [0.002, 0.001, 0.001, 0.0003, 0.0001, 0.0001];
const STAY = 1 - ENTRY.reduce((a, b) => a + b);
// The slope variance that each model settles to, per unit of measurement variance.
const SLOPE_SPREAD = AGILITY.map((agility) => Math.SQRT2 * agility ** 1.5);

/** A Gaussian belief about a value and its change per step. */
class Belief {
  value = 0;
  slope = 0;
  valueVariance = 0;
  covariance = 0;
  slopeVariance = 0;

  /** Becomes the moments of a mixture that gives `other` this share. */
  blend(other: Belief, share: number): void {
    const own = 1 - share;
    const valueGap = other.value - this.value;
    const slopeGap = other.slope - this.slope;
    this.value += share * valueGap;
    this.slope += share * slopeGap;
    this.valueVariance = own * this.valueVariance + share * (other.valueVariance + own * valueGap * valueGap);
    this.covariance = own * this.covariance + share * (other.covariance + own * valueGap * slopeGap);
    this.slopeVariance = own * this.slopeVariance + share * (other.slopeVariance + own * slopeGap * slopeGap);
  }

  stop(): void {
    this.slope = 0;
    this.covariance = 0;
    this.slopeVariance = 0;
  }

  predict(steps: number, slopeNoise: number): void {
    this.value += this.slope * steps;
    this.valueVariance +=
      steps * (2 * this.covariance + steps * (this.slopeVariance + (slopeNoise * steps) / 3));
    this.covariance += steps * (this.slopeVariance + (slopeNoise * steps) / 2);
    this.slopeVariance += steps * slopeNoise;
  }

  /** Takes in a measurement, and returns how likely it was. */
  correct(measured: number, variance: number): number {
    const surprise = measured - this.value;
    const total = this.valueVariance + variance;
    this.value += (this.valueVariance / total) * surprise;
    this.slope += (this.covariance / total) * surprise;
    this.slopeVariance -= (this.covariance * this.covariance) / total;
    this.covariance *= variance / total;
    this.valueVariance *= variance / total;
    return Math.exp((-0.5 * surprise * surprise) / total) / Math.sqrt(total);
  }
}

export class ImmTracker {
  private readonly models = AGILITY.map(() => new Belief());
  private readonly weights = Float64Array.of(0.7, 0.1, 0.1, 0.04, 0.02, 0.04);
  private readonly overall = new Belief();
  private seconds = Number.NaN;

  /** @param stepSeconds The usual time between measurements. */
  constructor(
    value: number,
    variance: number,
    private readonly stepSeconds: number,
  ) {
    for (const belief of [this.overall, ...this.models]) {
      belief.value = value;
      belief.valueVariance = variance;
    }
  }

  get value(): number {
    return this.overall.value;
  }

  get variance(): number {
    return this.overall.valueVariance;
  }

  get slopePerSecond(): number {
    return this.overall.slope / this.stepSeconds;
  }

  predict(seconds: number): number {
    return this.value + this.slopePerSecond * (seconds - this.seconds || 0);
  }

  update(seconds: number, measured: number, variance: number): void {
    const { models, weights, overall } = this;
    const steps = (seconds - this.seconds || 0) / this.stepSeconds;
    this.seconds = seconds;
    for (let i = 0; i < models.length; i++) {
      const model = models[i];
      const prior = STAY * weights[i] + ENTRY[i];
      const newcomers = ENTRY[i] / prior;
      model.blend(overall, newcomers);
      model.slopeVariance += newcomers * SLOPE_SPREAD[i] * variance;
      if (AGILITY[i] === 0) model.stop();
      model.predict(steps, AGILITY[i] ** 2 * variance);
      // A jump may be of any size.
      if (i === JUMP) model.valueVariance += 100 * variance + (measured - model.value) ** 2;
      weights[i] = prior * model.correct(measured, variance);
    }
    let total = 0;
    for (let i = 0; i < models.length; i++) {
      total += weights[i];
      if (total > 0) overall.blend(models[i], weights[i] / total);
    }
    for (let i = 0; i < models.length; i++) weights[i] /= total;
  }
}
