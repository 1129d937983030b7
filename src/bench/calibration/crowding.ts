/** Whether a bench can work at all: plain PAM leaves its levels where the gains put them, perhaps on one another. */

import { MAX_LEDS } from '../../base/limits.js';
import { listed } from '../../base/numbers.js';
import { type ChannelMatrix, type Light, receivedPoints, strengths } from '../../link/channel.js';
import { type Budget, defaultBits, designChannel, maxPower, type Scheme } from '../../link/design.js';
import { liveLeds } from '../../link/mapping.js';
import type { ReceiverNoise } from '../../link/noise.js';
import { pointErrorRates } from '../../link/points/error-rate.js';
import { leastVariance, Metric } from '../../link/points/metric.js';
import { type Choices, ofChosen, ruleOf } from '../../link/schemes.js';
import type { Finding } from '../model/calibration.js';

interface NoiseLevel {
  sigma: number;
  varsigma: number;
}

/** In ADC counts, with a row of the channel for each photodiode. */
interface Measured extends Pick<ReceiverNoise, 'correlation'> {
  channel: ChannelMatrix;
  photodiodes: NoiseLevel[];
}

interface Link {
  channel: ChannelMatrix;
  noise: ReceiverNoise;
}

/** What a run will send. */
interface Plan extends Choices {
  bits: number;
  peak: number;
  budget: Budget;
  schemes: Scheme[];
}

interface Outlook {
  scheme: Scheme;
  /** At the greatest power that the scheme can use. */
  ber: number;
  ruined: boolean;
  /** The LEDs whose levels crowd one another, as pairs. A pair may be one LED twice. */
  pairs: [number, number][];
}

// Plain PAM often ends at a BER of 1e-2, and sound benches must pass. A scheme is ruined if it ends above this,
// or if two of its levels lie within one σ.
const RUINED_BER = 0.05;
const SAME_SIGMAS = 1;
const CLOSE_SIGMAS = 2;
const ROUNDING_VARIANCE = 1 / 12;
// The BER is quoted to two digits at most.
const SAMPLING = { precision: 0.02 };
const MOST_NAMED = 8;
// With more LEDs than this, some two levels meet wherever a lone photodiode is.
const MOST_PLACEABLE = 8;

const rate = (ber: number): string => (ber < 0.01 ? ber.toExponential(0) : ber.toPrecision(2));

/** The LEDs of the points that lie within so many σ of each other, each pair once. */
function closePairs(lights: Light[], link: Link, sigmas: number): Outlook['pairs'] {
  const points = receivedPoints(link.channel, lights);
  const metric = Metric.of(link.noise);
  const reach = sigmas * sigmas * leastVariance(link.noise);
  const pairs = new Map<number, [number, number]>();
  // A symbol of several LEDs is not one that moving an LED would part from the rest.
  const leds = lights.map(({ led }) => led ?? 0);
  for (const [i, led] of leds.entries()) {
    for (let j = 0; j < i; j++) {
      if (metric.squared(points, i, j) < reach) pairs.set(led * (MAX_LEDS + 1) + leds[j], [led, leds[j]]);
    }
  }
  return [...pairs.values()];
}

function outlookOf(scheme: Scheme, link: Link, { bits, peak, budget, design, leds, active }: Plan): Outlook {
  const { channel, noise } = link;
  const { standIn = scheme } = ruleOf({ scheme, design, leds }, channel[0].length);
  const request = { bits, peak, budget, design, leds, active, scheme: standIn };
  const power = maxPower({ ...request, gains: strengths(channel) });
  const { symbols, minDistance } = designChannel({ ...request, ...link, power });
  const { ber } = pointErrorRates(receivedPoints(channel, symbols), noise, SAMPLING);
  const closest = minDistance / Math.sqrt(leastVariance(noise));
  return {
    scheme,
    ber,
    ruined: ber > RUINED_BER || closest < SAME_SIGMAS,
    pairs: closePairs(symbols, link, Math.max(CLOSE_SIGMAS, 1.5 * closest)),
  };
}

function moveFor({ channel }: Link, live: number): string {
  if (channel.length > 1)
    return 'Tilt the photodiodes further apart, or move them, until no two of these LEDs reach them in the same proportions.';
  return live > MOST_PLACEABLE
    ? 'With so many LEDs some levels meet wherever the photodiode is, so use fewer.'
    : 'Move the photodiode off any line of symmetry, or tilt or shade one of these LEDs, until no gain is equal to another or a simple multiple of it.';
}

function remedyFor(pairs: Outlook['pairs'], move: string, ladder: Outlook, schemes: Scheme[] = []): string {
  if (!ladder.ruined && pairs.some(([a]) => a === 0))
    return 'Their sums coincide. Use more photodiodes, move this one, or send fewer bits a symbol.';
  if (ladder.ruined || pairs.every(([a, b]) => a === b))
    return "There is too little light for so many levels. Bring the LEDs closer, raise the amplifier's gain, or send fewer bits a symbol.";
  return `${move} ${schemes.includes('optimal') ? 'The scheme optimal' : 'Or use --scheme optimal, which'} spaces the levels itself, and works as things are.`;
}

/**
 * Says so if LEDs' levels are too close for the noise at any power. With a plan, that is for any of its schemes.
 * Without, it is for the channel adaptive mapping, or for the fixed one if two LEDs have the same gain: otherwise
 * a poor fixed mapping is just what the adaptive one is for.
 */
export function crowdingOf({ channel, photodiodes, correlation }: Measured, asked?: Plan): Finding | false {
  const gains = strengths(channel);
  const live = liveLeds(ofChosen(gains, asked ?? {}));
  if (live.length < 2) return false;
  const each = photodiodes.map(({ sigma, varsigma }) => ({
    variance: sigma ** 2 + ROUNDING_VARIANCE,
    varsigma,
  }));
  const link = { channel, noise: { photodiodes: each, correlation } };
  const plan: Plan = asked ?? {
    bits: defaultBits(live.length),
    peak: 1,
    budget: 'transmit',
    schemes: ['fixed', 'strongest', 'cabm', 'optimal'],
  };
  const outlooks = new Map<Scheme, Outlook>();
  const outlook = (scheme: Scheme): Outlook => {
    const one = outlooks.get(scheme) ?? outlookOf(scheme, link, plan);
    outlooks.set(scheme, one);
    return one;
  };
  const twins = closePairs(
    live.map((m) => ({ led: m + 1, intensity: 1 })),
    link,
    CLOSE_SIGMAS,
  );
  const suspects: Scheme[] = asked?.schemes ?? (twins.length > 0 ? ['cabm', 'fixed'] : ['cabm']);
  const telling = suspects.map(outlook).find((one) => one.ruined);
  if (!telling) return false;
  // An LED that crowds only itself is weak, which is a finding of its own.
  if (!asked && telling.pairs.every(([a, b]) => a === b)) return false;
  const leds = [...new Set(telling.pairs.flat())].sort((a, b) => a - b);
  const who = leds.includes(0)
    ? telling.scheme
    : leds.length > MOST_NAMED
      ? `${leds.length} LEDs`
      : `LED${leds.length > 1 ? 's' : ''} ${listed(leds)}`;
  const ruined = plan.schemes.map(outlook).filter((one) => one.ruined);
  const floors = ruined.map(({ scheme, ber }) => `${rate(ber)} for ${scheme}`);
  const ladder = 2 ** plan.bits < live.length ? telling : outlook('optimal');
  return {
    kind: 'crowded',
    leds: leds.filter(Boolean),
    message: `The levels of ${who} cannot be told apart in this noise. At K = ${plan.bits}, no power takes the BER below ${listed(floors)}.`,
    remedy: remedyFor(telling.pairs, moveFor(link, live.length), ladder, asked?.schemes),
  };
}

/** The same for a calibration, which has a `channel` only with several photodiodes. */
export function crowding(
  calibration: NoiseLevel & { gains: number[] } & Partial<Measured> & { unused?: number[] },
  asked?: Plan,
): Finding | false {
  const { gains, channel = [gains], photodiodes = [calibration], correlation, unused } = calibration;
  const used = <Row>(rows: readonly Row[]): Row[] => rows.filter((_, n) => !unused?.includes(n + 1));
  const shared = correlation && used(correlation).map(used);
  return crowdingOf({ channel: used(channel), photodiodes: used(photodiodes), correlation: shared }, asked);
}
