import type { Budget } from './budget.js';
import { type ChannelMatrix, checkChannel, receivedPoints, strengths } from './channel.js';
import { checkLeds, checkPower, coincidenceWarnings, darkWarnings, unspentWarning } from './design-checks.js';
import { liveLeds } from './mapping.js';
import { type ReceiverNoise, sameNoise } from './noise.js';
import { minPointDistance } from './points/metric.js';
import type { BaselineSymbol, DesignSymbol, Mapping } from './scheme/rule.js';
import { type AnyScheme, RULES, type Scheme } from './schemes.js';

export type { Budget } from './budget.js';
export { SCHEMES, type Scheme } from './schemes.js';

interface Wishes<Name> {
  bits: number;
  scheme: Name;
  /** The mean optical intensity. */
  power: number;
  /** What precoding holds fixed; `transmit` by default. */
  budget?: Budget;
  /** The greatest intensity of any LED: 1 on a rig. */
  peak?: number;
}

/** For any number of photodiodes. */
export interface ChannelRequest<Name extends AnyScheme = Scheme> extends Wishes<Name> {
  channel: ChannelMatrix;
  noise: ReceiverNoise;
}

/** For one photodiode, whose design does not depend on σ. */
export interface LinkRequest extends Wishes<Scheme> {
  gains: readonly number[];
  varsigma: number;
}

export interface Design<Name extends AnyScheme = Scheme> {
  /** Each LED's strength: the norm of its column of the channel. */
  gains: number[];
  bits: number;
  scheme: Name;
  power: number;
  /** How many intensities each LED takes; 0 for one that is not used. */
  orders: number[];
  minDistance: number;
  meanIntensity: number;
  peakIntensity: number;
  warnings: string[];
  /** By label. */
  symbols: (Name extends Scheme ? DesignSymbol : BaselineSymbol)[];
}

/** One more bit than the LEDs need, so that each has at least two levels. */
export function defaultBits(liveLeds: number): number {
  return Math.max(2, Math.ceil(Math.log2(liveLeds)) + 1);
}

/**
 * The greatest power that a design accepts. A weighted scheme may spend less than it is allowed.
 * `gains` are the LEDs' strengths.
 */
export function maxPower<Request extends Omit<Wishes<AnyScheme>, 'power'> & Pick<LinkRequest, 'gains'>>({
  gains,
  bits,
  scheme,
  peak = Infinity,
}: Request): number {
  checkChannel([gains]);
  checkLeds(gains, bits, scheme);
  return peak / RULES[scheme].crest(liveLeds(gains).length, bits);
}

/** The noiseless level of each label at one photodiode. */
export function designLevels({
  gains,
  symbols,
}: Pick<LinkRequest, 'gains'> & Pick<Design, 'symbols'>): Float64Array {
  return receivedPoints([gains], symbols);
}

/** The mapping from K-bit labels to LEDs and intensities. Throws `InputError` if there is none. */
export function designChannel<Name extends AnyScheme>(request: ChannelRequest<Name>): Design<Name> {
  const { channel, noise, bits, scheme, power, budget = 'transmit', peak = Infinity } = request;
  checkChannel(channel);
  const gains = strengths(channel);
  checkPower(request, maxPower({ ...request, gains }), peak);
  const link = { channel, gains, noise, bits, power, budget, peak };
  const { orders, symbols, spent = 1 }: Mapping<DesignSymbol | BaselineSymbol> = RULES[scheme].map(link);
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
      ...symbols.map((sent) => (sent.led === null ? Math.max(...sent.intensities) : sent.intensity)),
    ),
    warnings: [
      ...darkWarnings(gains),
      ...coincidenceWarnings(
        points,
        symbols.map(({ led }) => led),
      ),
      ...(spent < 0.99 ? [unspentWarning(meanIntensity, power)] : []),
    ],
    symbols: symbols as Design<Name>['symbols'],
  };
}

/** `designChannel` for one photodiode. */
export function designLink({ gains, varsigma, ...wishes }: LinkRequest): Design {
  return designChannel({ ...wishes, channel: [gains], noise: sameNoise({ variance: 1, varsigma }, 1) });
}
