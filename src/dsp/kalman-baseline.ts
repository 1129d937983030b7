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
const [PULL, LEARNT, NOISE, LIGHT] = [0, 1, 2, 3];
const UNKNOWN = 1e6;
// Without it a covariance would fade to subnormal numbers, on which a processor is many times slower.
const LEAST_NOISE = 1e-40;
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
  walk = 0;
  /** Each estimate's covariance with their sum. */
  readonly reach: Float64Array;
  private readonly estimates: Float64Array;
  /** The upper triangle, row by row, and the share of each entry that lasts to the next slot. */
  private readonly covariance: Float64Array;
  private readonly kept: Float64Array;
  private readonly poles: Float64Array;
  private readonly noises: Float64Array;
  private readonly feeds: Float64Array;
  private readonly fresh: Float64Array;
  private readonly predictor?: LinearPredictor;
  /** What the present slot has taught, which the next step takes in: one pass over the covariance does both. */
  private readonly pending = new Float64Array(4);

  constructor(private readonly motion: Motion) {
    const { walk, bend, parts, taps } = motion;
    const poles = [1, 1, ...parts.map(({ pole }) => pole)];
    this.walk = walk;
    this.poles = Float64Array.from(poles);
    this.kept = Float64Array.from(poles.flatMap((row, i) => poles.slice(i).map((column) => row * column)));
    this.noises = Float64Array.of(
      0,
      bend,
      ...parts.map(({ pole, variance }) => variance * (1 - pole * pole) + LEAST_NOISE),
    );
    this.feeds = Float64Array.of(0, 0, ...parts.map(({ pole, share }) => (share * (1 - pole)) ** 2));
    this.estimates = new Float64Array(poles.length);
    this.reach = new Float64Array(poles.length);
    this.fresh = new Float64Array(poles.length);
    this.covariance = new Float64Array(this.kept.length);
    this.covariance[0] = UNKNOWN;
    this.predictor = taps && new LinearPredictor(taps);
  }

  /** All that changes from slot to slot. */
  get states(): Float64Array[] {
    return [
      this.estimates,
      this.covariance,
      this.reach,
      this.pending,
      ...(this.predictor ? [this.predictor.state] : []),
    ];
  }

  /** How unsure the receiver is of the light in the present slot. */
  set lightVariance(variance: number) {
    this.pending[LIGHT] = variance;
  }

  /** Moves on by one slot. */
  step(): void {
    const { estimates, covariance, kept, poles, noises, feeds, reach, predictor, pending } = this;
    const size = poles.length;
    if (noises[SLOPE] > 0) this.slide(1);
    const pull = pending[PULL];
    const learnt = pending[LEARNT];
    // The level and the slope keep all of themselves, and the slope is no part of the sum.
    const byLevel = learnt * reach[LEVEL];
    estimates[LEVEL] += pull * reach[LEVEL];
    covariance[0] += this.walk - byLevel * reach[LEVEL];
    let value = estimates[LEVEL];
    let ofLevel = covariance[0];
    let ofSlope = covariance[SLOPE];
    covariance[size] += noises[SLOPE];
    let variance = 0;
    for (let i = size - 1, at = covariance.length - 1; i >= FIRST_PART; at -= size + 1 - i, i--) {
      const own = reach[i];
      const row = learnt * own;
      const withLevel = (covariance[i] - byLevel * own) * poles[i];
      let total = (covariance[at] - row * own) * kept[at] + noises[i] + feeds[i] * pending[LIGHT];
      covariance[i] = withLevel;
      covariance[at] = total;
      for (let j = i + 1; j < size; j++) {
        const entry = (covariance[at + j - i] - row * reach[j]) * kept[at + j - i];
        covariance[at + j - i] = entry;
        total += entry;
        this.fresh[j] += entry;
      }
      this.fresh[i] = total + withLevel;
      ofLevel += withLevel;
      ofSlope += covariance[size + i - 1] *= poles[i];
      value += estimates[i] = (estimates[i] + pull * own) * poles[i];
    }
    for (let i = FIRST_PART; i < size; i++) variance += reach[i] = this.fresh[i];
    reach[LEVEL] = ofLevel;
    reach[SLOPE] = ofSlope;
    pending[PULL] = pending[LEARNT] = 0;
    if (predictor) {
      predictor.push(pending[NOISE]);
      value += this.predicted = pending[NOISE] = predictor.value;
    }
    this.value = value;
    this.variance = Math.max(0, variance + ofLevel);
  }

  /** Moves on by slots that were not seen, whose mean light is unsure by `lightVariance`, and perhaps by a jump. */
  skip(slots: number, lightVariance: number, jumped = false): void {
    const { estimates, covariance } = this;
    const { bend, parts } = this.motion;
    const near = Math.min(slots, SLOPE_SLOTS);
    this.slide(near);
    const kept = this.poles.map((pole, i) => (i === SLOPE && slots > near ? 0 : pole ** slots));
    const added = [
      (jumped ? UNKNOWN : 0) + (slots > near ? UNKNOWN : this.walk * slots + (bend * slots ** 3) / 3),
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
    if (slots === 0) return;
    this.pending[NOISE] = 0;
    this.predictor?.state.fill(0);
  }

  /** Starts afresh from this level, give or take this variance. */
  restart(level: number, variance: number): void {
    for (const state of this.states) state.fill(0);
    this.estimates[LEVEL] = level;
    this.covariance[0] = variance;
  }

  /** Allows that the level has just jumped. */
  jump(variance: number): void {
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
    const { pending } = this;
    const innovation = residual + this.predicted;
    const precision = 1 / variance;
    pending[PULL] = innovation * precision;
    pending[LEARNT] = (variance - ambiguity) * precision * precision;
    if (this.variance < UNSETTLED_SHARE * variance) pending[NOISE] = innovation;
  }

  /** Takes in what is pending, and moves the level along its slope. */
  private slide(slots: number): void {
    const { estimates, covariance, reach, pending } = this;
    const size = estimates.length;
    for (let i = 0, at = 0; i < size; i++) {
      estimates[i] += reach[i] * pending[PULL];
      const row = reach[i] * pending[LEARNT];
      for (let j = i; j < size; j++) covariance[at++] -= row * reach[j];
    }
    pending[PULL] = pending[LEARNT] = 0;
    estimates[LEVEL] += slots * estimates[SLOPE];
    covariance[0] += slots * (2 * covariance[SLOPE] + slots * covariance[size]);
    for (let j = SLOPE; j < size; j++) covariance[j] += slots * covariance[size + j - 1];
  }
}

/**
 * Runs the same filter on other values. `gains` holds each slot's `reach` over its variance, or zeros, and
 * `settled` marks the slots that the noise predictor took in. Each residual is multiplied by its entry of `scales`.
 */
export function refilter(
  { parts, taps }: Motion,
  {
    gains,
    settled,
    scales,
    skipped,
  }: Record<'gains' | 'scales' | 'skipped', Float64Array> & { settled: Uint8Array },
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
    residuals[i] = scales[i] * (predictor ? innovation - predictor.value : innovation);
    predictor?.push(settled[i] ? innovation : predictor.value);
  }
  return residuals;
}
