/**
 * Most noise cannot make a symbol wrong. So a symbol first draws whether its noise is of the kind that can,
 * and only then the noise itself, given that it is. The errors have the same distribution as if all were drawn.
 */
import type { Random } from '../base/random.js';
import { chiSquareTail, gaussianTail } from '../base/special.js';
import type { Referee } from '../link/points/rivals.js';

/** A kind of noise that covers every error of one label. */
export interface Hazard {
  chance: number;
  /** Draws such noise into z, and gives the label decided. */
  meet(random: Random, z: Float64Array): number;
}

const exponential = (random: Random): number => -Math.log((random.uint32() + 0.5) * 2 ** -32);

/** Noise longer than the label's safe radius. Half its squared length is the tail of a gamma distribution. */
class LongNoise implements Hazard {
  readonly chance: number;
  private readonly start: number;
  /** Where the exponential envelope that rejects least touches that tail. */
  private readonly mode: number;

  constructor(
    private readonly referee: Referee,
    private readonly sent: number,
  ) {
    const { size } = referee.gaussians;
    const start = referee.safeRadius(sent) ** 2 / 2;
    this.chance = chiSquareTail(2 * start, size);
    this.start = start;
    this.mode = (start + size / 2 + Math.sqrt((start - size / 2) ** 2 + 4 * start)) / 2;
  }

  meet(random: Random, z: Float64Array): number {
    const { start, mode } = this;
    const power = z.length / 2 - 1;
    let half = 0;
    for (let n = 0; n < z.length; n++) {
      z[n] = random.gaussian();
      half += (z[n] * z[n]) / 2;
    }
    while (half < start) {
      const wanted = start + exponential(random) / (1 - power / mode);
      const past = wanted / mode - 1;
      if (exponential(random) < power * (past - Math.log1p(past))) continue;
      for (let n = 0; n < z.length; n++) z[n] *= Math.sqrt(wanted / half);
      break;
    }
    return this.referee.decide(this.sent, z);
  }
}

/**
 * With ς = 0, noise that crosses the plane between the label and some rival, which is far rarer. Noise past
 * several planes is drawn for each of them, so it counts only for the plane of the rival that wins.
 */
class Crossing implements Hazard {
  readonly chance: number;
  private readonly tails: Float64Array;

  constructor(
    private readonly referee: Referee,
    private readonly sent: number,
  ) {
    this.tails = referee.rivals[sent].clearances.map(gaussianTail);
    this.chance = this.tails.reduce((sum, tail) => sum + tail, 0);
  }

  meet(random: Random, z: Float64Array): number {
    const { referee, sent, tails } = this;
    const { labels, clearances } = referee.rivals[sent];
    let k = 0;
    for (let left = random.uniform() * this.chance - tails[0]; left > 0 && k < tails.length - 1; )
      left -= tails[++k];
    // The Gaussian's tail, by rejection under an exponential.
    const rate = (clearances[k] + Math.sqrt(clearances[k] ** 2 + 4)) / 2;
    let depth: number;
    do depth = clearances[k] + exponential(random) / rate;
    while (2 * exponential(random) < (depth - rate) ** 2);
    for (let n = 0; n < z.length; n++) z[n] = random.gaussian();
    referee.setTowards(sent, k, depth, z);
    return referee.decide(sent, z) === labels[k] ? labels[k] : sent;
  }
}

/** Any noise at all. Where errors are common, it costs less to draw it than to avoid it. */
class AnyNoise implements Hazard {
  readonly chance = 1;

  constructor(
    private readonly referee: Referee,
    private readonly sent: number,
  ) {}

  meet(random: Random, z: Float64Array): number {
    for (let n = 0; n < z.length; n++) z[n] = random.gaussian();
    return this.referee.decide(this.sent, z);
  }
}

/** The kind that costs a label least, for two photodiodes or more. Costs are times, relative to that of plain noise. */
export function hazardOf(referee: Referee, sent: number): Hazard {
  const { grows, owners } = referee.gaussians;
  const kinds: [Hazard, number][] = [
    [new AnyNoise(referee, sent), 1],
    [new LongNoise(referee, sent), 2],
  ];
  if (!grows && owners[sent] === sent) kinds.push([new Crossing(referee, sent), 2.5]);
  return kinds.sort(([a, costOfA], [b, costOfB]) => a.chance * costOfA - b.chance * costOfB)[0][0];
}
