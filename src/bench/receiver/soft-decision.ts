import { mean, tabulate } from '../../base/numbers.js';
import type { ReceiverNoise } from '../../link/noise.js';
import type { Alphabet } from '../model/frame.js';
import type { FeedbackFront } from './feedback-front.js';
import { WILD } from './follower.js';
import { Neighbours } from './neighbours.js';
import { type Constellation, MOST_WEIGHED, type Weighed } from './reception.js';

const MOST_GUESSES = 4;
// A label this many nats less likely than the best has no weight.
const NEGLIGIBLE = 5;

/**
 * Decides the symbols of one design among the labels near each sample, with every front's memory allowed for. What
 * it feeds back is the mean over those labels by their chances, so that a doubtful decision does little harm.
 */
export class SoftDecision {
  /** What the receiver now takes the points to be. */
  constellation: Constellation;
  /** The gains at which the neighbours were listed. */
  readonly gains: number[][];
  private readonly neighbours: Neighbours;
  private readonly leds: Uint8Array;
  private readonly drives: Float64Array;
  /** By label: the logarithm of its noise's width. */
  private readonly widths: Float64Array;
  /** By front: the mean and variance of the level, for a slot that says nothing. */
  private readonly usual: { level: number; variance: number }[];
  private readonly guess: Float64Array;
  private readonly scaled: Float64Array;
  /** By candidate and front. */
  private readonly expected: Float64Array;
  private readonly misses: Float64Array;
  private readonly weights = new Float64Array(MOST_WEIGHED);
  /** By front: its latest response. */
  private readonly responses: Float64Array;

  constructor(
    private readonly fronts: FeedbackFront[],
    { leds, codes }: Alphabet,
    maxCode: number,
    constellation: Constellation,
    noise: ReceiverNoise,
  ) {
    const points = constellation.levels;
    this.constellation = constellation;
    this.gains = constellation.gains;
    const size = fronts.length;
    this.leds = leds;
    this.drives = Float64Array.from(codes, (code) => code / maxCode);
    const slack = (label: number): number =>
      Math.hypot(
        ...fronts.map(
          ({ follower, noise: { variance } }) => follower.disorder(this.drives[label]) / Math.sqrt(variance),
        ),
      );
    this.neighbours = new Neighbours(points, noise, slack);
    const { variances } = this.neighbours;
    this.widths = this.drives.map(
      (_, label) => 0.5 * size * mean(variances.subarray(label * size, (label + 1) * size).map(Math.log)),
    );
    this.usual = fronts.map((_, n) => {
      const levels = points.filter((_, at) => at % size === n);
      const level = mean(levels);
      return { level, variance: mean(levels.map((one) => (one - level) ** 2)) };
    });
    [this.guess, this.scaled] = tabulate(2, () => new Float64Array(size));
    this.responses = new Float64Array(size).fill(1);
    [this.expected, this.misses] = tabulate(2, () => new Float64Array(size * MOST_WEIGHED));
  }

  usualLevel(n: number): number {
    return this.usual[n].level;
  }

  /** Passes over a slot without deciding it. */
  pass(slot: number): void {
    for (const [n, front] of this.fronts.entries())
      front.push(slot, this.usual[n].level, 0, 0, this.usual[n].variance);
  }

  /** The bit errors to expect of the coming slot, if it has this label and these readings before noise. */
  errorsOf(slot: number, samples: Uint16Array[], label: number, readings: Float64Array): number {
    const { fronts, guess } = this;
    for (let n = 0; n < fronts.length; n++) guess[n] = readings[n] - samples[n][slot] + fronts[n].rest[slot];
    const place = (other: number, into: Float64Array): void => {
      for (let n = 0; n < fronts.length; n++) {
        const { adc } = fronts[n].calibration;
        const removed = samples[n][slot] - fronts[n].rest[slot];
        into[n] = Math.max(adc.min - removed, Math.min(adc.max - removed, this.expect(other, n)));
      }
    };
    return this.neighbours.errors(label, guess, place).bits;
  }

  /** Decides a slot, writes its values and their variances, and moves every front on. */
  decide(slot: number, values: Float64Array, variances: Float64Array, weighed?: Weighed): number {
    const { fronts, weights, neighbours } = this;
    const guess = this.locate(slot);
    const near = neighbours.near[guess];
    const gaps = neighbours.gaps[guess];
    let best = 0;
    let least = this.cost(slot, guess, 0);
    weights[0] = least;
    // No label further than this from the guess can have any weight.
    const astray = Math.sqrt(2 * Math.max(0, least - this.widths[guess]));
    const reach = (astray + Math.sqrt(astray * astray + 2 * NEGLIGIBLE)) * this.blur(slot, guess);
    let count = 1;
    for (; count < near.length && gaps[count] < reach; count++) {
      const cost = this.cost(slot, near[count], count);
      weights[count] = cost;
      if (cost < least) {
        least = cost;
        best = count;
      }
    }
    let total = 0;
    for (let k = 0; k < count; k++) {
      const gap = weights[k] - least;
      total += weights[k] = k === best ? 1 : gap < NEGLIGIBLE ? Math.exp(-gap) : 0;
    }
    for (let k = 0; k < count; k++) weights[k] /= total;
    for (let k = count; weighed && k < near.length; k++) this.cost(slot, near[k], k);
    for (let n = 0; n < fronts.length; n++) this.feedBack(slot, n, near, count, best, values, variances);
    if (weighed) this.note(slot, near, weighed);
    return near[best];
  }

  /** By how much memory and the fronts' doubts may bring labels closer than the white noise alone has them. */
  private blur(slot: number, label: number): number {
    const { fronts, responses } = this;
    let most = 0;
    for (let n = 0; n < fronts.length; n++) {
      const doubt = fronts[n].doubts[slot] + fronts[n].follower.baseline.variance;
      const white = this.neighbours.variances[label * fronts.length + n];
      most = Math.max(most, (white + doubt) / (white * responses[n] * responses[n]));
    }
    return Math.sqrt(most);
  }

  private note(slot: number, near: Uint16Array, { labels, values }: Weighed): void {
    const { misses, responses } = this;
    const { levels } = this.constellation;
    const size = responses.length;
    labels[slot] = near;
    for (let n = 0; n < size; n++) {
      const perResponse = 1 / responses[n];
      for (let k = 0, at = slot * MOST_WEIGHED * size + n; k < near.length; k++, at += size)
        values[at] = levels[near[k] * size + n] + misses[k * size + n] * perResponse;
    }
  }

  private expect(label: number, n: number): number {
    const level = this.constellation.levels[label * this.fronts.length + n];
    return this.fronts[n].follower.expect(level, this.leds[label], this.drives[label]);
  }

  /** The label that the plain detector gives once the memory is taken out, by Newton's method. */
  private locate(slot: number): number {
    const { fronts, guess, responses } = this;
    const { levels, detect } = this.constellation;
    for (let n = 0; n < fronts.length; n++)
      guess[n] = (fronts[n].rest[slot] - fronts[n].follower.expect(0, 0, 0)) / responses[n];
    let label = detect(guess, 0);
    for (let round = 1; round < MOST_GUESSES; round++) {
      for (let n = 0; n < fronts.length; n++)
        guess[n] =
          levels[label * fronts.length + n] + (fronts[n].rest[slot] - this.expect(label, n)) / responses[n];
      const before = label;
      label = detect(guess, 0);
      if (label === before) break;
    }
    return label;
  }

  /** A label's negative log-likelihood. Its misses are kept as those of candidate `k`. */
  private cost(slot: number, label: number, k: number): number {
    const { fronts, expected, misses, scaled } = this;
    const { variances, precision } = this.neighbours;
    const size = fronts.length;
    let total = 0;
    for (let n = 0; n < size; n++) {
      const front = fronts[n];
      expected[k * size + n] = this.expect(label, n);
      const miss = front.missOf(slot, expected[k * size + n]);
      const variance = variances[label * size + n] + front.doubts[slot] + front.follower.baseline.variance;
      misses[k * size + n] = miss;
      if (precision) scaled[n] = miss / Math.sqrt(variance);
      else total += (miss * miss) / variance;
    }
    for (let n = 0; precision && n < size; n++)
      for (let j = 0; j < size; j++) total += scaled[n] * precision[n * size + j] * scaled[j];
    return 0.5 * total + this.widths[label];
  }

  private feedBack(
    slot: number,
    n: number,
    near: Uint16Array,
    count: number,
    best: number,
    values: Float64Array,
    variances: Float64Array,
  ): void {
    const { weights, misses, fronts } = this;
    const { levels } = this.constellation;
    const size = fronts.length;
    const front = fronts[n];
    const { baseline } = front.follower;
    const label = near[best];
    const led = this.leds[label];
    const drive = this.drives[label];
    const own = levels[label * size + n];
    const ownMiss = misses[best * size + n];
    let level = 0;
    let spread = 0;
    let miss = 0;
    let doubt = 0;
    for (let k = 0; k < count; k++) {
      if (weights[k] === 0) continue;
      const step = levels[near[k] * size + n] - own;
      const other = misses[k * size + n] - ownMiss;
      level += weights[k] * step;
      spread += weights[k] * step * step;
      miss += weights[k] * other;
      doubt += weights[k] * other * other;
    }
    const white = this.neighbours.variances[label * size + n];
    const variance = white + front.doubts[slot] + baseline.variance;
    const response = front.responseAt(own, led, drive, this.expected[best * size + n]);
    this.responses[n] = response;
    values[slot * size + n] = own + ownMiss / response;
    variances[slot * size + n] = variance / (response * response) - white;
    if (ownMiss * ownMiss > WILD * WILD * variance) {
      front.push(slot, this.usual[n].level, led, drive, this.usual[n].variance);
      return;
    }
    // Among more labels than are weighed, a sample always lies close to one, and says nothing about the baseline.
    const telling = !this.neighbours.crowded[label] && front.rails[slot] === 0;
    if (telling) baseline.correct(ownMiss + miss, variance, Math.min(doubt - miss * miss, 4 * variance));
    front.push(slot, own + level, led, drive, telling ? spread - level * level : variance);
  }
}
