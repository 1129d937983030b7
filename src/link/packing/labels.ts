import { clamp, tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { gaussianTail } from '../../base/special.js';
import { bitCount, gray } from '../mapping.js';
import type { ReceiverNoise } from '../noise.js';
import { leastVariance, Metric } from '../points/metric.js';

/** Labels are chosen as if half the minimum distance were within this range of deviations. */
const [LEAST_MARGIN, GREATEST_MARGIN] = [1.5, 8];
const NEIGHBOURS = 16;
const SWAPS_PER_SYMBOL = 3000;
const MAX_SWAPS = 1e6;

/** For each point, the others that it is mistaken for, and how often beside the worst pair. */
type Confusions = { others: number[]; chances: number[] }[];

function confusionsOf(points: Float64Array, noise: ReceiverNoise): Confusions {
  const metric = Metric.of(noise);
  const count = points.length / metric.size;
  const least = metric.least(points);
  const margin = clamp(least / (2 * Math.sqrt(leastVariance(noise))), LEAST_MARGIN, GREATEST_MARGIN);
  const confusions: Confusions = tabulate(count, () => ({ others: [], chances: [] }));
  const note = (i: number, j: number, chance: number): void => {
    if (confusions[i].others.includes(j)) return;
    confusions[i].others.push(j);
    confusions[i].chances.push(chance);
  };
  for (let i = 0; i < count; i++) {
    const margins = tabulate(count, (j) => (margin * metric.distance(points, i, j)) / least);
    const near = margins.flatMap((own, j) => (j !== i && own * own < margin * margin + 16 ? [j] : []));
    for (const j of near.sort((a, b) => margins[a] - margins[b]).slice(0, NEIGHBOURS)) {
      const chance = gaussianTail(margins[j]) / gaussianTail(margin);
      note(i, j, chance);
      note(j, i, chance);
    }
  }
  return confusions;
}

/** Labels for the points, and the bit errors that their confusions cost. */
class Labelling {
  /** The point that holds each label. */
  private readonly holders: Uint16Array;
  private readonly ones: Uint8Array;

  constructor(
    private readonly confusions: Confusions,
    readonly labels: Uint16Array,
  ) {
    this.holders = new Uint16Array(labels.length);
    for (const [point, label] of labels.entries()) this.holders[label] = point;
    this.ones = new Uint8Array(labels.length).map((_, word) => bitCount(word));
  }

  cost(): number {
    return this.labels.reduce((sum, label, i) => sum + this.costAt(i, label, i), 0);
  }

  /** What point i would cost with this label, leaving out its confusion with point `but`. */
  private costAt(i: number, label: number, but: number): number {
    const { others, chances } = this.confusions[i];
    let sum = 0;
    for (let k = 0; k < others.length; k++) {
      if (others[k] !== but) sum += chances[k] * this.ones[label ^ this.labels[others[k]]];
    }
    return sum;
  }

  /** Swaps two points' labels if that adds less than `slack` to the cost. */
  private trySwap(i: number, j: number, slack: number): boolean {
    const { labels, holders } = this;
    const first = labels[i];
    const second = labels[j];
    const after = this.costAt(i, second, j) + this.costAt(j, first, i);
    if (after - this.costAt(i, first, j) - this.costAt(j, second, i) >= slack) return false;
    [labels[i], labels[j], holders[first], holders[second]] = [second, first, j, i];
    return true;
  }

  /** Swaps pairs until no swap helps. */
  descend(): this {
    for (let better = true; better; ) {
      better = false;
      for (let i = 1; i < this.labels.length; i++) {
        for (let j = 0; j < i; j++) if (this.trySwap(i, j, -1e-6)) better = true;
      }
    }
    return this;
  }

  /** Offers points the labels one bit from a neighbour's, and takes ever fewer swaps that do harm. */
  anneal(random: Random): this {
    const { labels, holders, confusions } = this;
    const swaps = Math.min(MAX_SWAPS, SWAPS_PER_SYMBOL * labels.length);
    const bits = Math.log2(labels.length);
    for (let n = 0; n < swaps; n++) {
      const i = random.below(labels.length);
      const { others } = confusions[i];
      if (others.length === 0) continue;
      const j = holders[labels[others[random.below(others.length)]] ^ (1 << random.below(bits))];
      if (j !== i) this.trySwap(i, j, -0.6 * (1 - n / swaps) ** 2 * Math.log(random.uniform()));
    }
    return this;
  }
}

/**
 * A label for each point, chosen for a low BER by swapping pairs.
 * @param chains Orders of the points along which a Gray code makes a good start.
 */
export function chooseLabels(points: Float64Array, noise: ReceiverNoise, chains: number[][]): Uint16Array {
  const confusions = confusionsOf(points, noise);
  const tried = chains.flatMap((chain, seed) => {
    const labels = new Uint16Array(chain.length);
    for (const [rank, point] of chain.entries()) labels[point] = gray(rank);
    return [
      new Labelling(confusions, labels.slice()),
      new Labelling(confusions, labels).anneal(new Random(seed)),
    ];
  });
  const costs = tried.map((labelling) => labelling.descend().cost());
  return tried[costs.indexOf(Math.min(...costs))].labels;
}
