import { SlotLight } from '../model/isi.js';
import { WILD } from './feedback-filter.js';
import { MOST_WEIGHED, type Weighed } from './reception.js';
import { MOST_GUESSES, NEGLIGIBLE, SoftSlicer } from './soft-slicer.js';

// The odds of a label against the best, in steps of this fraction of a nat.
const STEPS_PER_NAT = 64;
const ODDS = new Float64Array(NEGLIGIBLE * STEPS_PER_NAT).map((_, step) =>
  Math.exp(-(step + 0.5) / STEPS_PER_NAT),
);

/**
 * The soft slicer for one photodiode, at twice the speed. A rival is first placed by a straight line from the nearest
 * label, and goes through the ISI itself only if it could then have any weight.
 */
export class ScalarSlicer extends SoftSlicer {
  /** By label: how far in counts the ISI may move it against another. */
  private readonly slacks = this.drives.map((drive) => this.filters[0].disorder(drive));
  private readonly steps = new Float64Array(MOST_WEIGHED);
  private readonly light = new SlotLight();
  /** By label: a value this close to its level is surely nearest to it. */
  private readonly clearances = this.drives.map((_, label) => {
    const { points } = this.neighbours;
    return (
      0.4 *
      Math.min(
        ...points.map((level, other) => (other === label ? Infinity : Math.abs(level - points[label]))),
      )
    );
  });
  private readonly chosen = new Uint16Array(MOST_WEIGHED);

  override decide(slot: number, values: Float64Array, variances: Float64Array, weighed?: Weighed): number {
    const { responses, trial, weights, residuals, steps, chosen, slacks, widths, neighbours } = this;
    const { levels, detect } = this.constellation;
    const filter = this.filters[0];
    const { baseline, stages } = filter;
    const { light } = this;
    const input = filter.input[slot];
    const added = filter.inputVariances[slot] + baseline.variance;
    const rest = input - baseline.value;
    light.level = 0;
    light.led = 0;
    trial[0] = (rest - light.peek(stages).level) / responses[0];
    let label = detect(trial, 0);
    for (let round = 1; ; round++) {
      this.place(slot, label, 0);
      trial[0] = levels[label] + residuals[0] / responses[0];
      if (round === MOST_GUESSES || Math.abs(trial[0] - levels[label]) < this.clearances[label]) break;
      const next = detect(trial, 0);
      if (next === label) break;
      label = next;
    }
    const own = light.level;
    light.level = levels[label] + 1;
    const response = Math.max(0.02, light.peek(stages).level - own);
    responses[0] = response;
    const near = neighbours.near[label];

    const precision = 1 / (neighbours.variances[label] + added);
    const first = residuals[0];
    weights[0] = 0.5 * first * first * precision + widths[label];
    let count = 1;
    let best = 0;
    // No label further than this many σ from the nearest can have any weight.
    const gaps = neighbours.gaps[label];
    const square = first * first * precision;
    const reach =
      (2 * (square + NEGLIGIBLE + Math.sqrt(square * (square + 2 * NEGLIGIBLE)))) /
      (precision * neighbours.variances[label] * response * response);
    for (let k = 1; k < near.length && gaps[k] * Math.abs(gaps[k]) < reach; k++) {
      const rival = near[k];
      const step = levels[rival] - levels[label];
      const variance = neighbours.variances[rival] + added;
      const distance = Math.abs(first - response * step) - Math.max(slacks[label], slacks[rival]);
      if (distance > 0 && distance * distance > 2 * (weights[0] + NEGLIGIBLE - widths[rival]) * variance)
        continue;
      this.place(slot, rival, count);
      steps[count] = step;
      weights[count] = (0.5 * residuals[count] * residuals[count]) / variance + widths[rival];
      if (weights[count] < weights[best]) best = count;
      count++;
    }
    const decided = chosen[best];
    const ownResidual = residuals[best];
    const least = weights[best];
    let total = 0;
    let step = 0;
    let spread = 0;
    let residual = 0;
    let ambiguity = 0;
    for (let k = 0; k < count; k++) {
      const gap = (weights[k] - least) * STEPS_PER_NAT;
      const weight = k === best ? 1 : gap < ODDS.length ? ODDS[gap | 0] : 0;
      total += weights[k] = weight;
      step += weight * steps[k];
      spread += weight * steps[k] * steps[k];
      residual += weight * residuals[k];
      ambiguity += weight * residuals[k] * residuals[k];
    }
    const share = 1 / total;
    const perResponse = 1 / response;
    const white = neighbours.variances[decided];
    const variance = white + added;
    step *= share;
    residual *= share;
    values[slot] = levels[decided] + ownResidual * perResponse;
    variances[slot] = variance * perResponse * perResponse - white;
    const afterWild = filter.wild;
    filter.wild = ownResidual * ownResidual > WILD * WILD * variance;
    for (let k = 0; this.tally && !filter.wild && k < count; k++)
      this.tally.add(chosen[k], 0, share * weights[k], residuals[k] * perResponse);
    if (weighed) this.weighAll(slot, near, weighed);
    const telling = !filter.wild && !neighbours.crowded[decided] && filter.rails[slot] === 0;
    if (telling)
      baseline.correct(residual, variance, Math.min(share * ambiguity - residual * residual, 4 * variance));
    baseline.lightVariance = filter.wild
      ? this.usual[0].variance
      : telling
        ? share * spread - step * step
        : variance;
    light.level = filter.wild ? (afterWild ? levels[decided] : this.usual[0].level) : levels[label] + step;
    light.led = this.leds[decided];
    light.drive = this.drives[decided];
    if (filter.untreated) filter.record(slot, light);
    light.push(stages);
    return decided;
  }

  /** Makes a label candidate `k`. */
  private place(slot: number, label: number, k: number): void {
    const { light } = this;
    const filter = this.filters[0];
    light.level = this.constellation.levels[label];
    light.led = this.leds[label];
    light.drive = this.drives[label];
    const residual = filter.input[slot] - filter.baseline.value - light.peek(filter.stages).level;
    this.chosen[k] = label;
    this.residuals[k] = residual * filter.rails[slot] < 0 ? 0 : residual;
  }

  private weighAll(slot: number, near: Uint16Array, weighed: Weighed): void {
    for (let k = 0; k < near.length; k++) this.place(slot, near[k], k);
    this.note(slot, near, weighed);
  }
}
