import { bisect } from '../base/bisect.js';
import { fromDb, toDb } from '../base/power.js';
import { receivedPoints, strengths } from './channel.js';
import { type ChannelRequest, designChannel, type LinkRequest, maxPower } from './design.js';
import { sameNoise, varianceAt } from './noise.js';
import { pointErrorRates, type Sampling } from './points/error-rate.js';

/** A link at any power. */
export type OpenLink = Omit<ChannelRequest, 'power'>;
/** The same in short, for one photodiode with the noise variance σ². */
export type Channel = Omit<LinkRequest, 'power'> & { noise: number };

/** The search, in dB from the power at which the strongest LED's mean level is one noise deviation. */
const LEAST_DB = -40;
const GREATEST_DB = 200;
const WIDTH_DB = 0.002;
/** With several photodiodes: the first guess, the designs made on the way from it, and the precision of each BER. */
const GUESS_DB = 15;
const REDESIGNS = 3;
const ROUGH = { precision: 0.03 };

function opened(link: OpenLink | Channel): OpenLink {
  if ('channel' in link) return link;
  return {
    ...link,
    channel: [link.gains],
    noise: sameNoise({ variance: link.noise, varsigma: link.varsigma }, 1),
  };
}

function greatestPower(link: OpenLink): number {
  return maxPower({ ...link, gains: strengths(link.channel) });
}

/** Where the symbols arrive, of the design for one power. */
const pointsAt = (link: OpenLink, power: number): Float64Array =>
  receivedPoints(link.channel, designChannel({ ...link, power }).symbols);

/** The BER as a function of power, of the design for one power when it is only scaled. */
function scaledCurve(
  link: OpenLink,
  designedAt: number,
  sampling?: Sampling,
  points = pointsAt(link, designedAt),
): (power: number) => number {
  return (power: number): number =>
    pointErrorRates(
      points.map((level) => level * (power / designedAt)),
      link.noise,
      sampling,
    ).ber;
}

/** The BER as a function of power, with the link designed for each power. It is exact for one photodiode. */
export function berCurve(given: OpenLink | Channel, sampling?: Sampling): (power: number) => number {
  const link = opened(given);
  const [first, ...others] = link.noise.photodiodes;
  // Nothing else sets a scale, so one design serves every power.
  if (others.length === 0 && first.varsigma === 0 && link.peak === undefined) return scaledCurve(link, 1);
  return (power: number): number => scaledCurve(link, power, sampling)(power);
}

/** The power at which the BER falls to each target; Infinity where an error floor or the peak prevents it. */
export function requiredPowers(given: OpenLink | Channel, targets: number[]): number[] {
  const link = opened(given);
  const ber = berCurve(link, ROUGH);
  const [noise] = link.noise.photodiodes;
  const deviation = Math.sqrt(varianceAt(noise, noise.variance * noise.varsigma ** 2));
  const unitDb = toDb(deviation / Math.max(...strengths(link.channel)));
  const greatestDb = Math.min(unitDb + GREATEST_DB, toDb(greatestPower(link)));
  const floor = ber(fromDb(greatestDb));
  return targets.map((target) => {
    if (floor > target) return Infinity;
    const crossing = (curve: (power: number) => number): number =>
      fromDb(
        bisect(unitDb + LEAST_DB, greatestDb, (decibels) => curve(fromDb(decibels)) > target, WIDTH_DB)[1],
      );
    if (link.channel.length === 1) return crossing(ber);
    // A design for several photodiodes is slow to make, and changes little with power.
    let power = fromDb(Math.min(unitDb + GUESS_DB, greatestDb));
    let earlier: Float64Array | undefined;
    for (let n = 0; n < REDESIGNS; n++) {
      const points = pointsAt(link, power);
      const shape = points.map((level) => level / power);
      if (earlier?.every((level, i) => Math.abs(level - shape[i]) <= 1e-9 * Math.abs(level))) break;
      power = crossing(scaledCurve(link, power, ROUGH, points));
      earlier = shape;
    }
    return power;
  });
}

/**
 * Whole decibels from where the best link's BER is 0.2 to where the worst link's is `leastBer`, or as far
 * as the peak allows. A link with an error floor does not stretch the range.
 */
export function usefulDecibels(
  channels: (OpenLink | Channel)[],
  leastBer: number,
): { from: number; to: number } {
  const ends = channels.map((channel) => requiredPowers(channel, [0.2, leastBer]).map(toDb));
  const limit = Math.floor(toDb(Math.min(...channels.map(opened).map(greatestPower))));
  const starts = ends.map(([start]) => start).filter(Number.isFinite);
  const stops = ends.map(([, stop]) => stop).filter(Number.isFinite);
  const first = starts.length > 0 ? Math.floor(Math.min(...starts)) : Math.min(0, limit - 20);
  const to = Math.min(limit, stops.length > 0 ? Math.ceil(Math.max(...stops)) : first + 30);
  return { from: Math.min(first, to - 4), to };
}
