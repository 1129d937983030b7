import { isDeepStrictEqual } from 'node:util';
import type { ErrorCounts } from '../base/interval.js';
import { Random } from '../base/random.js';
import { bitCount } from '../link/mapping.js';
import type { ReceiverNoise } from '../link/noise.js';
import { binomial } from './binomial.js';
import { type Hazard, hazardsOf } from './hazards.js';

/** A stretch of symbols with a random stream of its own, so that any thread gets the same counts. */
export interface Block {
  /** Label by label, with a level for each photodiode. */
  points: Float64Array;
  noise: ReceiverNoise;
  symbols: number;
  seed: number;
  stream: number;
}

let last: { points: Float64Array; noise: ReceiverNoise; hazards: Hazard[] } | undefined;

/** A thread is given many blocks of one point in turn, and ranking each label's rivals takes a while. */
function keptHazards(points: Float64Array, noise: ReceiverNoise): Hazard[] {
  if (!last || !isDeepStrictEqual([last.points, last.noise], [points, noise]))
    last = { points, noise, hazards: hazardsOf(points, noise) };
  return last.hazards;
}

/**
 * Sends random labels through Gaussian noise and the maximum-likelihood detector, and counts errors. Symbols are
 * independent, so their order does not matter: it draws how many carry each label, then how many of those meet
 * the label's hazard, and decides only these.
 */
export function simulateBlock({ points, noise, symbols, seed, stream }: Block): ErrorCounts {
  const random = new Random(seed, stream);
  const hazards = keptHazards(points, noise);
  const z = new Float64Array(noise.photodiodes.length);
  const patterns = new Float64Array(hazards.length);
  for (let label = 0, left = symbols; label < hazards.length; label++) {
    const hazard = hazards[label];
    const sent = binomial(random, left, 1 / (hazards.length - label));
    left -= sent;
    for (let n = binomial(random, sent, hazard.chance); n > 0; n--)
      patterns[label ^ hazard.meet(random, z)]++;
  }
  const moment = (exponent: number): number =>
    patterns.reduce((sum, count, pattern) => sum + count * bitCount(pattern) ** exponent, 0);
  return { symbols, bitErrors: moment(1), squaredBitErrors: moment(2) };
}
