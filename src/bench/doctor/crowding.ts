/** Whether a bench can work at all: plain PAM leaves its levels where the gains put them, perhaps on one another. */
import {
  type Budget,
  type Design,
  defaultBits,
  designLevels,
  designLink,
  maxPower,
  type Scheme,
} from '../../link/design.js';
import { distance } from '../../link/distance.js';
import { errorRates } from '../../link/error-rate.js';
import { liveLeds } from '../../link/mapping.js';
import type { Finding } from '../calibration/calibration.js';

/** In ADC counts. */
interface Channel {
  gains: number[];
  sigma: number;
  varsigma: number;
}

/** What a run will send. */
interface Plan {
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
const MOST_NAMED = 8;
// With more LEDs than this, some two levels meet wherever the photodiode is.
const MOST_PLACEABLE = 8;

const listed = (items: (string | number)[]): string => new Intl.ListFormat('en-GB').format(items.map(String));
const rate = (ber: number): string => (ber < 0.01 ? ber.toExponential(0) : ber.toPrecision(2));

/** Neighbouring levels within so many σ of each other, by their LEDs. */
function closePairs(
  levels: { led: number; level: number }[],
  { sigma, varsigma }: Channel,
  sigmas: number,
): [number, number][] {
  const rising = levels.toSorted((a, b) => a.level - b.level);
  return rising
    .slice(1)
    .flatMap((high, i): [number, number][] =>
      distance(rising[i].level, high.level, varsigma) < sigmas * sigma ? [[rising[i].led, high.led]] : [],
    );
}

function outlookOf(scheme: Scheme, channel: Channel, { bits, peak, budget }: Plan): Outlook {
  const { gains, sigma, varsigma } = channel;
  // Algorithm 2 is slow, and lands close to the ladder.
  const request = {
    gains,
    varsigma,
    bits,
    peak,
    budget,
    scheme: scheme === 'precoded' ? 'optimal' : scheme,
  } as const;
  const design: Design = designLink({ ...request, power: maxPower(request) });
  const levels = designLevels(design);
  const { ber } = errorRates(levels, { variance: sigma * sigma, varsigma });
  const closest = design.minDistance / sigma;
  const byLed = design.symbols.map(({ led, label }) => ({ led, level: levels[label] }));
  return {
    scheme,
    ber,
    ruined: ber > RUINED_BER || closest < SAME_SIGMAS,
    pairs: closePairs(byLed, channel, Math.max(CLOSE_SIGMAS, 1.5 * closest)),
  };
}

function remedyFor(pairs: Outlook['pairs'], live: number, ladder: Outlook, { schemes }: Plan): string {
  if (ladder.ruined || pairs.every(([a, b]) => a === b))
    return "There is too little light for so many levels. Bring the LEDs closer, raise the amplifier's gain, or send fewer bits a symbol.";
  const move =
    live > MOST_PLACEABLE
      ? 'With so many LEDs some levels meet wherever the photodiode is, so use fewer.'
      : 'Move the photodiode off any line of symmetry, or tilt or shade one of these LEDs, until no gain is equal to another or a simple multiple of it.';
  return `${move} ${schemes.includes('optimal') ? 'The scheme optimal' : 'Or use --scheme optimal, which'} spaces the levels itself, and works as things are.`;
}

/**
 * Says so if LEDs' levels are too close for the noise at any power. With a plan, that is for any of its schemes.
 * Without, it is for the channel adaptive mapping, or for the fixed one if two LEDs have the same gain: otherwise
 * a poor fixed mapping is just what the adaptive one is for.
 */
export function crowding(measured: Channel, asked?: Plan): Finding | false {
  const { gains } = measured;
  const live = liveLeds(gains);
  if (live.length < 2) return false;
  const channel = { ...measured, sigma: Math.sqrt(measured.sigma ** 2 + ROUNDING_VARIANCE) };
  const plan: Plan = asked ?? {
    bits: defaultBits(live.length),
    peak: 1,
    budget: 'transmit',
    schemes: ['fixed', 'strongest', 'cabm', 'optimal'],
  };
  const ruined = plan.schemes.map((scheme) => outlookOf(scheme, channel, plan)).filter((one) => one.ruined);
  const twins = closePairs(
    live.map((m) => ({ led: m + 1, level: gains[m] })),
    channel,
    CLOSE_SIGMAS,
  );
  const telling = asked
    ? ruined[0]
    : ruined.findLast(({ scheme }) => scheme === 'cabm' || (scheme === 'fixed' && twins.length > 0));
  if (!telling) return false;
  // An LED that crowds only itself is weak, which is a finding of its own.
  if (!asked && telling.pairs.every(([a, b]) => a === b)) return false;
  const leds = [...new Set(telling.pairs.flat())].sort((a, b) => a - b);
  const who =
    leds.length > MOST_NAMED ? `${leds.length} LEDs` : `LED${leds.length > 1 ? 's' : ''} ${listed(leds)}`;
  const floors = ruined.map(({ scheme, ber }) => `${rate(ber)} for ${scheme}`);
  const ladder =
    ruined.find(({ scheme }) => scheme === 'optimal') ??
    (2 ** plan.bits < live.length ? telling : outlookOf('optimal', channel, plan));
  return {
    kind: 'crowded',
    leds,
    message: `The levels of ${who} cannot be told apart in this noise. At K = ${plan.bits}, no power takes the BER below ${listed(floors)}.`,
    remedy: remedyFor(telling.pairs, live.length, ladder, { ...plan, schemes: asked?.schemes ?? [] }),
  };
}
