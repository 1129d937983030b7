import { dot } from '../../base/numbers.js';
import type { Random } from '../../base/random.js';
import { gaussianTail } from '../../base/special.js';
import { Boundary } from './boundary.js';
import type { Referee } from './rivals.js';

/** The share of draws that is not shifted, which bounds every weight. */
const UNSHIFTED = 0.1;
/** Errors this likely need no help. */
const COMMON = 0.5;
/** The boundaries left out hold together less than this share of the errors. */
const NEGLIGIBLE = 1e-5;

/** A Gaussian in the space of the standard noise. */
interface Part {
  share: number;
  centre: Float64Array;
  deviation: number;
}

/** The nearest point of each boundary that counts, with the tail beyond it. */
function boundaryTails(referee: Referee, sent: number): { parts: Part[]; total: number } {
  const { labels, clearances } = referee.rivals[sent];
  const boundary = new Boundary(referee.gaussians);
  const parts: Part[] = [];
  let total = referee.gaussians.owners[sent] === sent ? 0 : 1;
  for (let k = 0; k < labels.length && total < COMMON; k++) {
    if (gaussianTail(clearances[k]) * (labels.length - k) <= NEGLIGIBLE * total) break;
    for (const centre of boundary.between(sent, labels[k]).nearestPoints()) {
      const share = gaussianTail(Math.sqrt(dot(centre, centre)));
      parts.push({ share, centre, deviation: 1 });
      total += share;
    }
  }
  return { parts: parts.filter(({ share }) => share > (NEGLIGIBLE * total) / parts.length), total };
}

/**
 * Where importance sampling draws one label's noise: from Gaussians centred on its boundaries, each in
 * proportion to its pairwise error probability.
 */
export class Proposal {
  /** About the label's error probability. Weights are in this unit, so that their squares do not vanish. */
  readonly scale: number;
  private readonly shares: Float64Array;
  private readonly centres: Float64Array;
  private readonly deviations: Float64Array;
  private readonly logHeights: Float64Array;

  constructor(referee: Referee, sent: number) {
    const { size, grows } = referee.gaussians;
    const { parts: tails, total } = boundaryTails(referee, sent);
    const radius = referee.safeRadius(sent);
    this.scale = total > 0 ? Math.min(1, total) : gaussianTail(radius);
    const shifted = total < COMMON ? tails : [];
    const centre = new Float64Array(size);
    const centred = [{ share: UNSHIFTED, centre, deviation: 1 }];
    // With ς > 0 a boundary can curve around the point, and wide draws find what its nearest points miss.
    if (grows && total < COMMON) {
      centred.push({ share: UNSHIFTED, centre, deviation: Math.sqrt(1 + (radius * radius) / size) });
    }
    const left = 1 - UNSHIFTED * centred.length;
    const parts = [...shifted.map((part) => ({ ...part, share: (part.share / total) * left })), ...centred];
    const whole = parts.reduce((sum, { share }) => sum + share, 0);
    this.shares = Float64Array.from(parts, ({ share }) => share / whole);
    this.centres = Float64Array.from(parts.flatMap((part) => [...part.centre]));
    this.deviations = Float64Array.from(parts, ({ deviation }) => deviation);
    this.logHeights = this.shares.map(
      (share, k) => Math.log(share) + Math.log(this.scale) - size * Math.log(this.deviations[k]),
    );
  }

  draw(random: Random, z: Float64Array): void {
    const { shares, centres, deviations } = this;
    let part = 0;
    for (let left = random.uniform() - shares[0]; left > 0 && part < shares.length - 1; )
      left -= shares[++part];
    for (let n = 0; n < z.length; n++)
      z[n] = centres[part * z.length + n] + deviations[part] * random.gaussian();
  }

  /** The true density of z over the density that it was drawn from, in units of `scale`. */
  weight(z: Float64Array): number {
    const { centres, deviations, logHeights } = this;
    const squared = dot(z, z);
    let ratio = 0;
    for (let part = 0; part < logHeights.length; part++) {
      let apart = 0;
      for (let n = 0; n < z.length; n++) {
        const gap = z[n] - centres[part * z.length + n];
        apart += gap * gap;
      }
      ratio += Math.exp(logHeights[part] + (squared - apart / (deviations[part] * deviations[part])) / 2);
    }
    return 1 / ratio;
  }
}
