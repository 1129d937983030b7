import { sum, tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import { type ErrorRates, errorRates } from '../error-rate.js';
import { bitCount } from '../mapping.js';
import type { ReceiverNoise } from '../noise.js';
import { Gaussians } from './gaussians.js';
import { Proposal } from './proposal.js';
import { Referee } from './rivals.js';

export interface SampledRates extends ErrorRates {
  /** 0 where the rates are exact. */
  berStandardError: number;
}

export interface Sampling {
  /** 1 by default. */
  seed?: number;
  /** The standard error to reach: a share of the BER, or bits of information. */
  precision?: number;
}

const PRECISION = 0.004;
/** A round's draws are shared among the labels by their chances of error, on top of a few for each. */
const ROUND_DRAWS = 10_000;
const LEAST_DRAWS = 16;
const MAX_DRAWS = 4e6;

/** One label's draws, and the sums of their weighted errors. */
interface Tally {
  sent: number;
  proposal: Proposal;
  draws: number;
  symbols: number;
  bits: number;
  squaredBits: number;
}

function drawMore(tally: Tally, draws: number, referee: Referee, random: Random): void {
  const { sent, proposal } = tally;
  const z = new Float64Array(referee.gaussians.size);
  for (let n = 0; n < draws; n++) {
    proposal.draw(random, z);
    const wrong = bitCount(sent ^ referee.decide(sent, z));
    if (wrong === 0) continue;
    const weight = proposal.weight(z);
    tally.symbols += weight;
    tally.bits += weight * wrong;
    tally.squaredBits += weight * wrong * weight * wrong;
  }
  tally.draws += draws;
}

/** The error rates of maximum-likelihood detection by importance sampling, however rare the errors are. */
export function sampledErrorRates(
  points: Float64Array,
  noise: ReceiverNoise,
  { seed = 1, precision = PRECISION }: Sampling = {},
): SampledRates {
  const referee = new Referee(new Gaussians(points, noise));
  const { count } = referee.gaussians;
  const tallies = tabulate(count, (sent): Tally => {
    return { sent, proposal: new Proposal(referee, sent), draws: 0, symbols: 0, bits: 0, squaredBits: 0 };
  }).filter(({ proposal }) => proposal.scale > 0);
  const scale = sum(tallies.map(({ proposal }) => proposal.scale));
  const share = ({ proposal }: Tally): number => proposal.scale / scale;
  const total = (value: (tally: Tally) => number): number => sum(tallies.map(value));
  const random = new Random(seed);
  for (;;) {
    for (const tally of tallies) {
      drawMore(tally, LEAST_DRAWS + Math.round(ROUND_DRAWS * share(tally)), referee, random);
    }
    const bits = total((tally) => (share(tally) * tally.bits) / tally.draws);
    const deviation = Math.sqrt(
      total((tally) => {
        const spread = Math.max(0, tally.squaredBits - tally.bits ** 2 / tally.draws);
        return (share(tally) ** 2 * spread) / (tally.draws * (tally.draws - 1));
      }),
    );
    if (scale === 0 || deviation < precision * bits || total(({ draws }) => draws) >= MAX_DRAWS) {
      const perBit = scale / (count * Math.log2(count));
      const ser = (scale / count) * total((tally) => (share(tally) * tally.symbols) / tally.draws);
      return { ber: perBit * bits, berStandardError: perBit * deviation, ser };
    }
  }
}

/** The error rates of any 2^K points, given label by label: exact for one photodiode, and sampled for more. */
export function pointErrorRates(
  points: Float64Array,
  noise: ReceiverNoise,
  sampling?: Sampling,
): SampledRates {
  if (noise.photodiodes.length > 1) return sampledErrorRates(points, noise, sampling);
  const { ber, ser } = errorRates(points, noise.photodiodes[0]);
  return { ber, berStandardError: 0, ser };
}
