import { InputError } from '../base/errors.js';
import { MAX_BITS } from '../base/limits.js';
import type { Budget } from './budget.js';
import { type ChannelMatrix, checkChannel, receivedPoints, strengths } from './channel.js';
import { checkLeds, checkPower, coincidenceWarnings, darkWarnings, unspentWarning } from './design-checks.js';
import { liveLeds } from './mapping.js';
import { type ReceiverNoise, sameNoise } from './noise.js';
import { minPointDistance } from './points/metric.js';
import { ownBits } from './scheme/own.js';
import type { DesignSymbol, OneLit, SchemeRule } from './scheme/rule.js';
import { type Choices, ofChosen, ruleOf, type Scheme, USUAL_ACTIVE } from './schemes.js';

export type { Budget } from './budget.js';
export { SCHEMES, type Scheme } from './schemes.js';

interface Wishes extends Choices {
  bits: number;
  scheme: Scheme;
  /** The mean optical intensity. */
  power: number;
  /** What precoding holds fixed; `transmit` by default. */
  budget?: Budget;
  /** The greatest intensity of any LED: 1 on a rig. */
  peak?: number;
}

/** For any number of photodiodes. */
export interface ChannelRequest extends Wishes {
  channel: ChannelMatrix;
  noise: ReceiverNoise;
}

/** For one photodiode, whose design does not depend on σ. */
export interface LinkRequest extends Wishes {
  gains: readonly number[];
  varsigma: number;
}

export interface Design {
  /** Each LED's strength: the norm of its column of the channel. */
  gains: number[];
  bits: number;
  scheme: Scheme;
  power: number;
  /** How many intensities each LED takes; 0 for one that is not used. */
  orders: number[];
  minDistance: number;
  meanIntensity: number;
  peakIntensity: number;
  warnings: string[];
  /** By label. */
  symbols: DesignSymbol[];
}

/** One more bit than the LEDs need, so that each has at least two levels. */
export function defaultBits(liveLeds: number): number {
  return Math.max(2, Math.ceil(Math.log2(liveLeds)) + 1);
}

/** The K of a user's design, or else the usual one, or the next above it that suits every scheme. */
export function bitsFor(schemes: Scheme[], gains: readonly number[], choices: Choices): number {
  if (choices.design) return ownBits(choices.design[0]);
  const { length } = liveLeds(ofChosen(gains, choices));
  const usual = defaultBits(length);
  const rules = schemes.map((scheme) => ruleOf({ scheme }, gains.length));
  for (let bits = usual; bits <= MAX_BITS; bits++)
    if (rules.every(({ suits }) => suits?.(length, bits) ?? true)) return bits;
  return usual;
}

/** A link at no particular power. `gains` are the LEDs' strengths. */
type Outline = Omit<Wishes, 'power'> & Pick<LinkRequest, 'gains'>;

/** The scheme's rule, once it is known to suit the link, and the sizes that the rule asks for. */
function checkedRule(link: Outline): [SchemeRule, sizes: [leds: number, bits: number, active: number]] {
  const { bits, active = USUAL_ACTIVE } = link;
  checkChannel([link.gains]);
  const gains = ofChosen(link.gains, link);
  checkLeds(gains, bits);
  const [rule, { length }] = [ruleOf(link, gains.length), liveLeds(gains)];
  const refusal = rule.refusal?.(length, bits, active);
  if (refusal) throw new InputError(refusal, rule.refused ?? 'bits');
  return [rule, [length, bits, active]];
}

/** The greatest power that a design accepts. A weighted scheme may spend less than it is allowed. */
export function maxPower<Request extends Outline>(link: Request): number {
  const [rule, sizes] = checkedRule(link);
  return (link.peak ?? Infinity) / rule.crest(...sizes);
}

/** The noiseless level of each label at one photodiode. */
export function designLevels({
  gains,
  symbols,
}: Pick<LinkRequest, 'gains'> & Pick<Design, 'symbols'>): Float64Array {
  return receivedPoints([gains], symbols);
}

/** The mapping from K-bit labels to LEDs and intensities. Throws `InputError` if there is none. */
export function designChannel(request: ChannelRequest): Design {
  const {
    channel,
    noise,
    bits,
    scheme,
    power,
    budget = 'transmit',
    peak = Infinity,
    active = USUAL_ACTIVE,
  } = request;
  checkChannel(channel);
  const gains = strengths(channel);
  checkPower(request, maxPower({ ...request, gains }), peak);
  const chosen = { channel: channel.map((row) => ofChosen(row, request)), gains: ofChosen(gains, request) };
  const {
    orders,
    symbols,
    spent = 1,
    warnings = [],
  } = ruleOf(request, gains.length).map({ ...chosen, noise, bits, power, budget, peak, active });
  const points = receivedPoints(channel, symbols);
  const meanIntensity = symbols.reduce((sum, { intensity }) => sum + intensity, 0) / symbols.length;
  return {
    gains,
    bits,
    scheme,
    power,
    orders,
    minDistance: minPointDistance(points, noise),
    meanIntensity,
    peakIntensity: Math.max(
      ...symbols.map(({ intensity, intensities = [intensity] }) => Math.max(...intensities)),
    ),
    warnings: [
      ...darkWarnings(
        gains.map((gain, m) => (orders[m] > 0 || request.leds?.includes(m + 1) === false ? 1 : gain)),
      ),
      ...warnings,
      ...coincidenceWarnings(
        points,
        symbols.map(({ led }) => led),
      ),
      ...(spent < 0.99 ? [unspentWarning(meanIntensity, power)] : []),
    ],
    symbols,
  };
}

export type OneLitDesign = Omit<Design, 'symbols'> & { symbols: OneLit[] };

/** `designChannel` for one photodiode, and a scheme that lights one LED at a time. */
export function designLink({ gains, varsigma, ...wishes }: LinkRequest): OneLitDesign {
  return designChannel({
    ...wishes,
    channel: [gains],
    noise: sameNoise({ variance: 1, varsigma }, 1),
  }) as OneLitDesign;
}

/** How long a step of a design is likely to take, in ms, where that is too long to wait for. */
export function heavyStepMs(bits: number, photodiodes: number): number | undefined {
  const size = 2 ** bits * photodiodes;
  return photodiodes > 1 && size >= 256 ? 50 * Math.sqrt(size) : undefined;
}

/** The same symbols at another power. */
export function scaledDesign(design: Design, power: number): Design {
  const by = (value: number): number => (value * power) / design.power;
  const symbols = design.symbols.map(({ intensities, ...symbol }) => ({
    ...symbol,
    intensity: by(symbol.intensity),
    ...(intensities && { intensities: intensities.map(by) }),
  }));
  return {
    ...design,
    power,
    symbols,
    meanIntensity: by(design.meanIntensity),
    peakIntensity: by(design.peakIntensity),
  };
}
