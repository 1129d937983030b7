/**
 * Most noise cannot make a symbol wrong. So a symbol first draws whether its noise is of the kind that can,
 * and only then the noise itself, given that it is. The errors have the same distribution as if all were drawn.
 */
import type { Random } from '../base/random.js';
import { chiSquareTail, gaussianTail } from '../base/special.js';
import { createDetector, decisionRegions, ownRegions } from '../link/detector.js';
import { type Noise, type ReceiverNoise, varianceAt } from '../link/noise.js';
import { Gaussians } from '../link/points/gaussians.js';
import { Referee } from '../link/points/rivals.js';

/** A kind of noise that covers every error of one label. */
export interface Hazard {
  chance: number;
  /** Draws such noise into z, and gives the label decided. */
  meet(random: Random, z: Float64Array): number;
}

const exponential = (random: Random): number => -Math.log((random.uint32() + 0.5) * 2 ** -32);

/** A standard Gaussian, given that it exceeds `start`, by rejection under an exponential. */
function gaussianBeyond(random: Random, start: number): number {
  const rate = (start + Math.sqrt(start * start + 4)) / 2;
  for (;;) {
    const depth = start + exponential(random) / rate;
    const needed = ((depth - rate) * (depth - rate)) / 2;
    const u = (random.uint32() + 0.5) * 2 ** -32;
    if (u < 1 - needed || -Math.log(u) > needed) return depth;
  }
}

/** Gives the label decided when one is sent under the standard noise z. */
type Decider = Pick<Referee, 'decide'>;

/** With one photodiode, noise that takes the sample out of the label's own region, whose ends are in deviations. */
class Leaving implements Hazard {
  readonly chance: number;
  private readonly downwards: number;

  constructor(
    private readonly decider: Decider,
    private readonly sent: number,
    private readonly below: number,
    private readonly above: number,
  ) {
    this.downwards = gaussianTail(below);
    this.chance = this.downwards + gaussianTail(above);
  }

  meet(random: Random, z: Float64Array): number {
    const down = random.uniform() * this.chance < this.downwards;
    z[0] = (down ? -1 : 1) * gaussianBeyond(random, down ? this.below : this.above);
    return this.decider.decide(this.sent, z);
  }
}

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
    const depth = gaussianBeyond(random, clearances[k]);
    for (let n = 0; n < z.length; n++) z[n] = random.gaussian();
    referee.setTowards(sent, k, depth, z);
    return referee.decide(sent, z) === labels[k] ? labels[k] : sent;
  }
}

/** Any noise at all. Where errors are common, it costs less to draw it than to avoid it. */
class AnyNoise implements Hazard {
  readonly chance = 1;

  constructor(
    private readonly decider: Decider,
    private readonly sent: number,
  ) {}

  meet(random: Random, z: Float64Array): number {
    for (let n = 0; n < z.length; n++) z[n] = random.gaussian();
    return this.decider.decide(this.sent, z);
  }
}

/** Each kind comes with the time that it takes to meet, relative to that of any noise. */
function cheapest(kinds: [Hazard, number][]): Hazard {
  return kinds.sort(([a, costOfA], [b, costOfB]) => a.chance * costOfA - b.chance * costOfB)[0][0];
}

function levelHazards(levels: Float64Array, noise: Noise): Hazard[] {
  const regions = decisionRegions(levels, noise);
  const detect = createDetector(regions);
  const { low, high } = ownRegions(regions, levels.length);
  const deviations = levels.map((level) => Math.sqrt(varianceAt(noise, level)));
  const decider: Decider = { decide: (sent, z) => detect(levels[sent] + deviations[sent] * z[0]) };
  return Array.from(levels, (level, sent) => {
    const kinds: [Hazard, number][] = [[new AnyNoise(decider, sent), 1]];
    const [below, above] = [level - low[sent], high[sent] - level].map((gap) => gap / deviations[sent]);
    if (below > 0 && above > 0) kinds.push([new Leaving(decider, sent, below, above), 2.5]);
    return cheapest(kinds);
  });
}

function pointHazards(points: Float64Array, noise: ReceiverNoise): Hazard[] {
  const referee = new Referee(new Gaussians(points, noise));
  const { grows, owners } = referee.gaussians;
  return Array.from(owners, (owner, sent) => {
    const kinds: [Hazard, number][] = [
      [new AnyNoise(referee, sent), 1],
      [new LongNoise(referee, sent), 2],
    ];
    if (!grows && owner === sent) kinds.push([new Crossing(referee, sent), 2.5]);
    return cheapest(kinds);
  });
}

/** By label, the kind that costs it least. */
export function hazardsOf(points: Float64Array, noise: ReceiverNoise): Hazard[] {
  const { photodiodes } = noise;
  return photodiodes.length === 1 ? levelHazards(points, photodiodes[0]) : pointHazards(points, noise);
}
