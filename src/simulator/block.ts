import { isDeepStrictEqual } from 'node:util';
import type { ErrorCounts } from '../base/interval.js';
import { MAX_BITS } from '../base/limits.js';
import { Random } from '../base/random.js';
import { createDetector, decisionRegions, ownRegions } from '../link/detector.js';
import { bitCount } from '../link/mapping.js';
import { type Noise, type ReceiverNoise, varianceAt } from '../link/noise.js';
import { Gaussians } from '../link/points/gaussians.js';
import { Referee } from '../link/points/rivals.js';
import { type Hazard, hazardOf } from './hazards.js';

/** A stretch of symbols with a random stream of its own, so that any thread gets the same counts. */
export interface Block {
  /** Label by label, with a level for each photodiode. */
  points: Float64Array;
  noise: ReceiverNoise;
  symbols: number;
  seed: number;
  stream: number;
}

/** The values of a random word's bits that are left once the label has taken its own. */
const TICKETS = 2 ** (32 - MAX_BITS);

/** For one photodiode: how often each pattern of wrong bits occurred. */
function levelErrors(levels: Float64Array, noise: Noise, symbols: number, random: Random): Float64Array {
  const regions = decisionRegions(levels, noise);
  const detect = createDetector(regions);
  const deviations = levels.map((level) => Math.sqrt(varianceAt(noise, level)));
  // Most samples stay in their label's own region, and need no search.
  const { low: floors, high: ceilings } = ownRegions(regions, levels.length);
  const patterns = new Float64Array(levels.length);
  const mask = levels.length - 1;
  for (let n = 0; n < symbols; n++) {
    const label = random.uint32() & mask;
    const sample = levels[label] + deviations[label] * random.gaussian();
    if (sample < floors[label] || sample >= ceilings[label]) patterns[label ^ detect(sample)]++;
  }
  return patterns;
}

let last: { points: Float64Array; noise: ReceiverNoise; hazards: Hazard[] } | undefined;

/** By label. A thread is given many blocks of one point in turn, and ranking each label's rivals takes a while. */
function hazardsOf(points: Float64Array, noise: ReceiverNoise): Hazard[] {
  if (!last || !isDeepStrictEqual([last.points, last.noise], [points, noise])) {
    const referee = new Referee(new Gaussians(points, noise));
    last = { points, noise, hazards: referee.rivals.map((_, label) => hazardOf(referee, label)) };
  }
  return last.hazards;
}

/** The same for several. One random word gives the label, and nearly always whether it meets its hazard. */
function pointErrors(hazards: Hazard[], size: number, symbols: number, random: Random): Float64Array {
  const patterns = new Float64Array(hazards.length);
  const chances = Float64Array.from(hazards, ({ chance }) => TICKETS * chance);
  const lastTickets = Int32Array.from(chances, Math.floor);
  const z = new Float64Array(size);
  const mask = hazards.length - 1;
  for (let n = 0; n < symbols; n++) {
    const word = random.uint32();
    const label = word & mask;
    const ticket = word >>> MAX_BITS;
    if (ticket > lastTickets[label]) continue;
    if (ticket === lastTickets[label] && ticket + random.uniform() >= chances[label]) continue;
    patterns[label ^ hazards[label].meet(random, z)]++;
  }
  return patterns;
}

/** Sends random labels through Gaussian noise and the maximum-likelihood detector, and counts errors. */
export function simulateBlock({ points, noise, symbols, seed, stream }: Block): ErrorCounts {
  const random = new Random(seed, stream);
  const patterns =
    noise.photodiodes.length === 1
      ? levelErrors(points, noise.photodiodes[0], symbols, random)
      : pointErrors(hazardsOf(points, noise), noise.photodiodes.length, symbols, random);
  const moment = (exponent: number): number =>
    patterns.reduce((sum, count, pattern) => sum + count * bitCount(pattern) ** exponent, 0);
  return { symbols, bitErrors: moment(1), squaredBitErrors: moment(2) };
}
