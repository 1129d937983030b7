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
}

const [LEVEL, SLOPE, FIRST_PART] = [0, 1, 2];
const UNKNOWN = 1e6;
// A slope says nothing about the level so many slots later.
const SLOPE_SLOTS = 2048;

/** A Kalman filter on what lies under the light: a level, its slope, and parts that fade. */
export class KalmanBaseline {
  /** The estimate for the coming slot, and its variance. */
  value = 0;
  variance = 0;
  walk: number;
  /** The estimates, then their covariance row by row. */
  readonly state: Float64Array;
  private readonly size: number;
  private readonly poles: Float64Array;
  /** The share of each entry of `state` that lasts to the next slot. */
  private readonly kept: Float64Array;
  private readonly noises: Float64Array;
  private readonly feeds: Float64Array;
  /** Each estimate's covariance with their sum. */
  readonly reach: Float64Array;

  constructor(private readonly motion: Motion) {
    const { walk, bend, parts } = motion;
    this.walk = walk;
    this.size = FIRST_PART + parts.length;
    this.state = new Float64Array(this.size * (this.size + 1));
    this.poles = Float64Array.of(1, 1, ...parts.map(({ pole }) => pole));
    const poles = [...this.poles];
    this.kept = Float64Array.from([1, ...poles].flatMap((row) => poles.map((column) => row * column)));
    this.noises = Float64Array.of(
      0,
      bend,
      ...parts.map(({ pole, variance }) => variance * (1 - pole * pole)),
    );
    this.feeds = Float64Array.of(0, 0, ...parts.map(({ pole, share }) => (share * (1 - pole)) ** 2));
    this.reach = new Float64Array(this.size);
    this.state[this.at(LEVEL, LEVEL)] = UNKNOWN;
  }

  /** Moves on by one slot. `lightVariance` is how unsure the receiver was of the light in the last. */
  step(lightVariance: number): void {
    const { state, size, kept, noises, feeds } = this;
    if (noises[SLOPE] > 0) this.slide(1);
    for (let at = 0; at < kept.length; at++) state[at] *= kept[at];
    for (let i = 0, at = size; i < size; i++, at += size + 1)
      state[at] += noises[i] + feeds[i] * lightVariance;
    state[size] += this.walk;
    this.sum();
  }

  /** Moves on by slots that were not seen, whose mean light is unsure by `lightVariance`. */
  skip(slots: number, lightVariance: number): void {
    const { state, size } = this;
    const { bend, parts } = this.motion;
    const near = Math.min(slots, SLOPE_SLOTS);
    this.slide(near);
    const kept = this.poles.map((pole, i) => (i === SLOPE && slots > near ? 0 : pole ** slots));
    for (let i = 0; i < size; i++) {
      state[i] *= kept[i];
      for (let j = 0; j < size; j++) state[this.at(i, j)] *= kept[i] * kept[j];
    }
    state[this.at(LEVEL, LEVEL)] += slots > near ? UNKNOWN : this.walk * slots + (bend * slots ** 3) / 3;
    state[this.at(SLOPE, SLOPE)] += bend * near;
    for (const [k, { variance, share }] of parts.entries()) {
      const i = FIRST_PART + k;
      state[this.at(i, i)] += variance * (1 - kept[i] ** 2) + (share * (1 - kept[i])) ** 2 * lightVariance;
    }
  }

  /** Allows that the level has just jumped. */
  jump(variance: number = UNKNOWN): void {
    this.state[this.size] += variance;
    this.sum();
  }

  /**
   * Takes in how far a sample was from all that was expected of it.
   * @param variance That of the miss, the baseline's own included.
   * @param doubt How much of that is left over because the slot's light is not known.
   */
  correct(miss: number, variance: number, doubt = 0): void {
    const { state, size, reach } = this;
    const pull = miss / variance;
    const learnt = (variance - doubt) / (variance * variance);
    for (let i = 0, at = size; i < size; i++) {
      state[i] += reach[i] * pull;
      const row = reach[i] * learnt;
      for (let j = 0; j < size; j++) state[at++] -= row * reach[j];
    }
  }

  private at(row: number, column: number): number {
    return this.size * (row + 1) + column;
  }

  private slide(slots: number): void {
    const { state, size } = this;
    state[LEVEL] += slots * state[SLOPE];
    for (let j = 0; j < size; j++) state[size + j] += slots * state[2 * size + j];
    for (let i = 1; i <= size; i++) state[size * i] += slots * state[size * i + SLOPE];
  }

  private sum(): void {
    const { state, size, reach } = this;
    let value = 0;
    let variance = 0;
    for (let i = 0; i < size; i++) {
      const row = size * (i + 1);
      let total = state[row];
      for (let j = FIRST_PART; j < size; j++) total += state[row + j];
      reach[i] = total;
      if (i === SLOPE) continue;
      value += state[i];
      variance += total;
    }
    this.value = value;
    this.variance = Math.max(0, variance);
  }
}

/** Runs the same filter on other values: `gains` holds each slot's `reach` over its variance, or zeros. */
export function refilter(
  { parts }: Motion,
  gains: Float64Array,
  skipped: Float64Array,
  values: Float64Array,
): Float64Array {
  const size = FIRST_PART + parts.length;
  const poles = Float64Array.from(parts, ({ pole }) => pole);
  const states = new Float64Array(parts.length);
  const misses = new Float64Array(values.length);
  let level = 0;
  let slope = 0;
  for (let i = 0; i < values.length; i++) {
    const slots = skipped[i];
    if (slots > 0) {
      level += Math.min(slots, SLOPE_SLOTS) * slope;
      if (slots > SLOPE_SLOTS) slope = 0;
      for (let k = 0; k < poles.length; k++) states[k] *= poles[k] ** slots;
    }
    level += slope;
    let miss = values[i] - level;
    for (let k = 0; k < poles.length; k++) miss -= states[k] *= poles[k];
    level += gains[size * i] * miss;
    slope += gains[size * i + SLOPE] * miss;
    for (let k = 0; k < poles.length; k++) states[k] += gains[size * i + FIRST_PART + k] * miss;
    misses[i] = miss;
  }
  return misses;
}
