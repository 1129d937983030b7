import { mean, tabulate } from '../../base/numbers.js';
import type { ReceiverNoise } from '../../link/noise.js';
import { switchedLeds } from '../model/epoch.js';
import type { Alphabet } from '../model/frame.js';
import { DecisionTally } from './decision-tracking.js';
import { type FeedbackFilter, WILD } from './feedback-filter.js';
import { Neighbours } from './neighbours.js';
import { type Constellation, MOST_WEIGHED, type Weighed } from './reception.js';

export const MOST_GUESSES = 4;
// A label this many nats less likely than the best has no weight.
export const NEGLIGIBLE = 5;

/**
 * The slicer of a soft DFE. It decides the symbols of one design among the labels near each sample, with every
 * photodiode's ISI allowed for. It feeds back the posterior mean, so that a doubtful decision does little harm.
 */
export class SoftSlicer {
  /** What the receiver now takes the points to be. */
  constellation: Constellation;
  recovers = true;
  /** Present where frames have no pilots, so that the trackers must learn from decisions. */
  readonly tally?: DecisionTally;
  /** The gains at which the neighbours were listed. */
  readonly gains: number[][];
  protected readonly neighbours: Neighbours;
  protected readonly leds: Uint8Array;
  protected readonly drives: Float64Array;
  /** By label: the logarithm of its noise's width. */
  protected readonly widths: Float64Array;
  /** By filter: the mean and variance of the level, for a slot that says nothing. */
  protected readonly usual: { level: number; variance: number }[];
  protected readonly trial: Float64Array;
  private readonly scaled: Float64Array;
  /** By candidate and filter. */
  private readonly expected: Float64Array;
  protected readonly residuals: Float64Array;
  protected readonly weights = new Float64Array(MOST_WEIGHED);
  /** By filter: its latest response. */
  protected readonly responses: Float64Array;
  /** By what factor ISI and the unsure baseline raise the present slot's variance over that of the white noise. */
  private blur = 0.5;

  constructor(
    protected readonly filters: FeedbackFilter[],
    alphabet: Alphabet,
    maxCode: number,
    constellation: Constellation,
    readonly noise: ReceiverNoise,
  ) {
    const points = constellation.levels;
    this.constellation = constellation;
    this.gains = constellation.gains;
    const size = filters.length;
    const { leds, codes, pilotCodes } = alphabet;
    this.leds = switchedLeds(alphabet);
    this.tally = pilotCodes.length === 0 ? new DecisionTally(leds.length, size) : undefined;
    this.drives = Float64Array.from(codes, (code) => code / maxCode);
    const slack = (label: number): number =>
      Math.hypot(
        ...filters.map((filter) => filter.disorder(this.drives[label]) / Math.sqrt(filter.noise.variance)),
      );
    this.neighbours = new Neighbours(points, noise, slack);
    const { variances } = this.neighbours;
    this.widths = this.drives.map(
      (_, label) => 0.5 * size * mean(variances.subarray(label * size, (label + 1) * size).map(Math.log)),
    );
    this.usual = filters.map((_, n) => {
      const levels = points.filter((_, at) => at % size === n);
      const level = mean(levels);
      return { level, variance: mean(levels.map((one) => (one - level) ** 2)) };
    });
    [this.trial, this.scaled] = tabulate(2, () => new Float64Array(size));
    this.responses = new Float64Array(size).fill(1);
    [this.expected, this.residuals] = tabulate(2, () => new Float64Array(size * MOST_WEIGHED));
  }

  usualLevel(n: number): number {
    return this.usual[n].level;
  }

  /** Passes over a slot without deciding it. */
  guess(slot: number): void {
    for (const [n, filter] of this.filters.entries())
      filter.push(slot, this.usual[n].level, 0, 0, this.usual[n].variance);
  }

  /** Gives the trackers the slot just decided as if it had been a dark pilot. */
  standIn(slot: number, seconds: number, label: number, values: Float64Array): void {
    const { filters, responses } = this;
    for (const [n, filter] of filters.entries()) {
      const [at, own] = [slot * filters.length + n, label * filters.length + n];
      const residual = (values[at] - this.constellation.levels[own]) * responses[n];
      filter.notePilot(slot, seconds, 0, residual, this.neighbours.variances[own], 1);
    }
  }

  /** The bit errors to expect of the coming slot, if it has this label and these readings before noise. */
  errorsOf(slot: number, samples: ArrayLike<number>[], label: number, readings: Float64Array): number {
    const { filters, trial } = this;
    for (let n = 0; n < filters.length; n++)
      trial[n] = readings[n] - samples[n][slot] + filters[n].input[slot];
    const place = (other: number, into: Float64Array): void => {
      for (let n = 0; n < filters.length; n++) {
        const { adc } = filters[n].calibration;
        const removed = samples[n][slot] - filters[n].input[slot];
        into[n] = Math.max(adc.min - removed, Math.min(adc.max - removed, this.expect(other, n)));
      }
    };
    return this.neighbours.errors(label, trial, place).bits;
  }

  /** Decides a slot, writes its values and their variances, and moves every filter on. */
  decide(slot: number, values: Float64Array, variances: Float64Array, weighed?: Weighed): number {
    const { filters, weights, neighbours } = this;
    const nearest = this.locate(slot);
    const near = neighbours.near[nearest];
    const gaps = neighbours.gaps[nearest];
    // No label further than this from the nearest can have any weight.
    const square = 2 * Math.max(0, weights[0] - this.widths[nearest]);
    const reach = 2 * (square + NEGLIGIBLE + Math.sqrt(square * (square + 2 * NEGLIGIBLE))) * this.blur;
    let best = 0;
    let count = 1;
    for (; count < near.length && (gaps[count] < 0 || gaps[count] * gaps[count] < reach); count++) {
      this.weigh(slot, near[count], count);
      if (weights[count] < weights[best]) best = count;
    }
    for (let k = count; weighed && k < near.length; k++) this.weigh(slot, near[k], k);
    const least = weights[best];
    let total = 0;
    for (let k = 0; k < count; k++) {
      const gap = weights[k] - least;
      total += weights[k] = k === best ? 1 : gap < NEGLIGIBLE ? Math.exp(-gap) : 0;
    }
    for (let k = 0; total > 1 && k < count; k++) weights[k] /= total;
    for (let n = 0; n < filters.length; n++) this.feedBack(slot, n, near, count, best, values, variances);
    if (weighed) this.note(slot, near, weighed);
    return near[best];
  }

  protected note(slot: number, near: Uint16Array, { labels, values }: Weighed): void {
    const { residuals, responses } = this;
    const { levels } = this.constellation;
    const size = responses.length;
    labels[slot] = near;
    for (let n = 0; n < size; n++) {
      const perResponse = 1 / responses[n];
      for (let k = 0, at = slot * MOST_WEIGHED * size + n; k < near.length; k++, at += size)
        values[at] = levels[near[k] * size + n] + residuals[k * size + n] * perResponse;
    }
  }

  private expect(label: number, n: number): number {
    const level = this.constellation.levels[label * this.filters.length + n];
    return this.filters[n].expect(level, this.leds[label], this.drives[label]);
  }

  /** The label that the plain detector gives once the ISI is taken out, by Newton's method. It becomes candidate 0. */
  private locate(slot: number): number {
    const { filters, trial, responses, expected } = this;
    const { levels, detect } = this.constellation;
    const size = filters.length;
    for (let n = 0; n < size; n++)
      trial[n] = (filters[n].input[slot] - filters[n].expect(0, 0, 0)) / responses[n];
    for (let round = 1, label = detect(trial, 0); ; round++) {
      this.weigh(slot, label, 0);
      if (round === MOST_GUESSES) return label;
      let same = true;
      for (let n = 0; n < size; n++) {
        const refined = levels[label * size + n] + (filters[n].input[slot] - expected[n]) / responses[n];
        same &&= Math.abs(refined - trial[n]) < 1e-9;
        trial[n] = refined;
      }
      const next = same ? label : detect(trial, 0);
      if (next === label) return label;
      label = next;
    }
  }

  /** Makes a label candidate `k`: writes its negative log-likelihood into `weights`, and keeps its residuals. */
  private weigh(slot: number, label: number, k: number): void {
    const { filters, expected, residuals, scaled, responses } = this;
    const { variances, precision } = this.neighbours;
    const size = filters.length;
    let total = 0;
    if (k === 0) this.blur = 0;
    for (let n = 0; n < size; n++) {
      const filter = filters[n];
      const value = this.expect(label, n);
      const residual = filter.residualOf(slot, value);
      const white = variances[label * size + n];
      const variance = white + filter.inputVariances[slot] + filter.baseline.variance;
      expected[k * size + n] = value;
      residuals[k * size + n] = residual;
      if (k === 0) this.blur = Math.max(this.blur, variance / (white * responses[n] * responses[n]));
      if (precision) scaled[n] = residual / Math.sqrt(variance);
      else total += (residual * residual) / variance;
    }
    for (let n = 0; precision && n < size; n++)
      for (let j = 0; j < size; j++) total += scaled[n] * precision[n * size + j] * scaled[j];
    this.weights[k] = 0.5 * total + this.widths[label];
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
    const { weights, residuals, filters } = this;
    const { levels } = this.constellation;
    const size = filters.length;
    const filter = filters[n];
    const { baseline } = filter;
    const label = near[best];
    const led = this.leds[label];
    const drive = this.drives[label];
    const own = levels[label * size + n];
    const ownResidual = residuals[best * size + n];
    let level = 0;
    let spread = 0;
    let residual = 0;
    let ambiguity = 0;
    for (let k = 0; k < count; k++) {
      if (weights[k] === 0) continue;
      const step = levels[near[k] * size + n] - own;
      const other = residuals[k * size + n] - ownResidual;
      level += weights[k] * step;
      spread += weights[k] * step * step;
      residual += weights[k] * other;
      ambiguity += weights[k] * other * other;
    }
    const white = this.neighbours.variances[label * size + n];
    const variance = white + filter.inputVariances[slot] + baseline.variance;
    const response = filter.responseAt(own, led, drive, this.expected[best * size + n]);
    this.responses[n] = response;
    values[slot * size + n] = own + ownResidual / response;
    variances[slot * size + n] = variance / (response * response) - white;
    const afterWild = filter.wild;
    filter.wild = ownResidual * ownResidual > WILD * WILD * variance;
    if (filter.wild) {
      // One wild sample is an impulse. The next is more likely the ISI of that guess, and guessing again would never end.
      filter.push(
        slot,
        afterWild && this.recovers ? own : this.usual[n].level,
        led,
        drive,
        this.usual[n].variance,
      );
      return;
    }
    for (let k = 0; this.tally && k < count; k++)
      this.tally.add(near[k], n, weights[k], residuals[k * size + n] / response);
    // Among more labels than are weighed, a sample always lies close to one, and says nothing about the baseline.
    const telling = !this.neighbours.crowded[label] && filter.rails[slot] === 0;
    if (telling)
      baseline.correct(
        ownResidual + residual,
        variance,
        Math.min(ambiguity - residual * residual, 4 * variance),
      );
    filter.push(slot, own + level, led, drive, telling ? spread - level * level : variance);
  }
}
