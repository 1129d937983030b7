import { LinearPredictor } from './linear-predictor.js';

/** A part of the baseline that keeps `pole` of itself from one slot to the next. */
export interface Fading {
  pole: number;
  /** Its variance, if noise drives it. */
  variance: number;
  /** If instead it is what the receiver has wrong about earlier light: the share of that light that it shows. */
  share: number;
}

/** How a baseline moves. `walk` and `bend` are the variances, in each slot, of its change and of its slope's. */
export interface Motion {
  walk: number;
  bend: number;
  parts: Fading[];
  /** A linear predictor of the noise that those leave, if it is not white. */
  taps?: number[];
}

const [LEVEL, SLOPE, FIRST_PART] = [0, 1, 2];
const UNKNOWN = 1e6;
// A slope says nothing about the level so many slots later.
const SLOPE_SLOTS = 2048;
// While the baseline makes up more than this share of a residual's variance, the residual says little of the noise.
export const UNSETTLED_SHARE = 0.75;

/**
 * Foretells what lies under the light. A Kalman filter follows a level, its slope and parts that fade, and a noise
 * predictor whitens that filter's innovations.
 */
export class KalmanBaseline {
  /** The estimate for the coming slot, the noise predictor's part of it, and its variance. */
  value = 0;
  predicted = 0;
  variance = 0;
  walk: number;
  /** Each estimate's covariance with their sum. */
  readonly reach: Float64Array;
  private readonly estimates: Float64Array;
  /** The upper triangle, row by row, and the share of each entry that lasts to the next slot. */
  private readonly covariance: Float64Array;
  private readonly kept: Float64Array;
  private readonly poles: Float64Array;
  private readonly noises: Float64Array;
  private readonly feeds: Float64Array;
  private readonly predictor?: LinearPredictor;
  /** What the predictor is to be given for the present slot. */
  private readonly noise = new Float64Array(1);

  constructor(private readonly motion: Motion) {
    const { walk, bend, parts, taps } = motion;
    const poles = [1, 1, ...parts.map(({ pole }) => pole)];
    this.walk = walk;
    this.poles = Float64Array.from(poles);
    this.kept = Float64Array.from(poles.flatMap((row, i) => poles.slice(i).map((column) => row * column)));
    this.noises = Float64Array.of(
      0,
      bend,
      ...parts.map(({ pole, variance }) => variance * (1 - pole * pole)),
    );
    this.feeds = Float64Array.of(0, 0, ...parts.map(({ pole, share }) => (share * (1 - pole)) ** 2));
    this.estimates = new Float64Array(poles.length);
    this.reach = new Float64Array(poles.length);
    this.covariance = new Float64Array(this.kept.length);
    this.covariance[0] = UNKNOWN;
    if (taps) this.predictor = new LinearPredictor(taps);
  }

  /** All that changes from slot to slot. */
  get states(): Float64Array[] {
    return [this.estimates, this.covariance, this.noise, ...(this.predictor ? [this.predictor.state] : [])];
  }

  /** Moves on by one slot. `lightVariance` is how unsure the receiver was of the light in the last. */
  step(lightVariance: number): void {
    const { estimates, covariance, kept, poles, noises, feeds, reach, predictor } = this;
    const size = poles.length;
    if (noises[SLOPE] > 0) this.slide(1);
    covariance[0] += this.walk;
    covariance[size] += noises[SLOPE];
    // The level and the slope keep all of themselves, and the slope is no part of the sum.
    let ofLevel = covariance[0];
    let ofSlope = covariance[SLOPE];
    for (let j = FIRST_PART; j < size; j++) {
      ofLevel += reach[j] = covariance[j] *= poles[j];
      ofSlope += covariance[size + j - 1] *= poles[j];
    }
    let value = estimates[LEVEL];
    let variance = ofLevel;
    for (let i = FIRST_PART, at = 2 * size - 1; i < size; i++) {
      let total =
        reach[i] + (covariance[at] = covariance[at] * kept[at] + noises[i] + feeds[i] * lightVariance);
      at++;
      for (let j = i + 1; j < size; j++, at++) {
        const entry = (covariance[at] *= kept[at]);
        total += entry;
        reach[j] += entry;
      }
      variance += reach[i] = total;
      value += estimates[i] *= poles[i];
    }
    reach[LEVEL] = ofLevel;
    reach[SLOPE] = ofSlope;
    if (predictor) {
      predictor.push(this.noise[0]);
      value += this.predicted = this.noise[0] = predictor.value;
    }
    this.value = value;
    this.variance = variance > 0 ? variance : 0;
  }

  /** Moves on by slots that were not seen, whose mean light is unsure by `lightVariance`. */
  skip(slots: number, lightVariance: number): void {
    const { estimates, covariance } = this;
    const { bend, parts } = this.motion;
    const near = Math.min(slots, SLOPE_SLOTS);
    this.slide(near);
    const kept = this.poles.map((pole, i) => (i === SLOPE && slots > near ? 0 : pole ** slots));
    const added = [
      slots > near ? UNKNOWN : this.walk * slots + (bend * slots ** 3) / 3,
      bend * near,
      ...parts.map(({ variance, share }, k) => {
        const own = kept[FIRST_PART + k];
        return variance * (1 - own ** 2) + (share * (1 - own)) ** 2 * lightVariance;
      }),
    ];
    for (let i = 0, at = 0; i < kept.length; i++) {
      estimates[i] *= kept[i];
      for (let j = i; j < kept.length; j++, at++)
        covariance[at] = covariance[at] * kept[i] * kept[j] + (j === i ? added[i] : 0);
    }
    if (slots > 0) for (const state of [this.noise, this.predictor?.state]) state?.fill(0);
  }

  /** Starts afresh from this level, give or take this variance. */
  restart(level: number, variance: number): void {
    for (const state of this.states) state.fill(0);
    this.estimates[LEVEL] = level;
    this.covariance[0] = variance;
  }

  /** Allows that the level has just jumped. */
  jump(variance: number = UNKNOWN): void {
    this.covariance[0] += variance;
    this.reach[LEVEL] += variance;
    this.variance += variance;
  }

  /**
   * Takes in how far a sample was from all that was expected of it.
   * @param variance That of the residual, the baseline's own included.
   * @param ambiguity How much of that is left over because the slot's light is not known.
   */
  correct(residual: number, variance: number, ambiguity = 0): void {
    const { estimates, covariance, reach } = this;
    const innovation = residual + this.predicted;
    const precision = 1 / variance;
    const pull = innovation * precision;
    const learnt = (variance - ambiguity) * precision * precision;
    if (this.variance < UNSETTLED_SHARE * variance) this.noise[0] = innovation;
    for (let i = 0, at = 0; i < reach.length; i++) {
      estimates[i] += reach[i] * pull;
      const row = reach[i] * learnt;
      for (let j = i; j < reach.length; j++) covariance[at++] -= row * reach[j];
    }
  }

  private slide(slots: number): void {
    const { estimates, covariance } = this;
    const size = estimates.length;
    estimates[LEVEL] += slots * estimates[SLOPE];
    covariance[0] += slots * (2 * covariance[SLOPE] + slots * covariance[size]);
    for (let j = SLOPE; j < size; j++) covariance[j] += slots * covariance[size + j - 1];
  }
}

/**
 * Runs the same filter on other values. `gains` holds each slot's `reach` over its variance, or zeros, and
 * `settled` marks the slots that the noise predictor took in.
 */
export function refilter(
  { parts, taps }: Motion,
  { gains, settled, skipped }: { gains: Float64Array; settled: Uint8Array; skipped: Float64Array },
  values: Float64Array,
): Float64Array {
  const size = FIRST_PART + parts.length;
  const poles = Float64Array.from(parts, ({ pole }) => pole);
  const states = new Float64Array(parts.length);
  const residuals = new Float64Array(values.length);
  const predictor = taps && new LinearPredictor(taps);
  let level = 0;
  let slope = 0;
  for (let i = 0; i < values.length; i++) {
    const slots = skipped[i];
    if (slots > 0) {
      level += Math.min(slots, SLOPE_SLOTS) * slope;
      if (slots > SLOPE_SLOTS) slope = 0;
      for (let k = 0; k < poles.length; k++) states[k] *= poles[k] ** slots;
      predictor?.state.fill(0);
    }
    level += slope;
    let innovation = values[i] - level;
    for (let k = 0; k < poles.length; k++) innovation -= states[k] *= poles[k];
    level += gains[size * i] * innovation;
    slope += gains[size * i + SLOPE] * innovation;
    for (let k = 0; k < poles.length; k++) states[k] += gains[size * i + FIRST_PART + k] * innovation;
    residuals[i] = predictor ? innovation - predictor.value : innovation;
    predictor?.push(settled[i] ? innovation : predictor.value);
  }
  return residuals;
}
