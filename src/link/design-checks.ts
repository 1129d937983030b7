import { InputError } from '../base/errors.js';
import { MAX_BITS, MAX_LEDS } from '../base/limits.js';
import { toDb } from '../base/power.js';
import { liveLeds } from './mapping.js';
import { pointGroups } from './points/metric.js';
import type { Scheme } from './schemes.js';

/** Below this, the squares that precoding takes leave the range of floating point. */
const LEAST_GAIN = 1e-100;

const short = (value: number): number => Number(value.toPrecision(4));

/** Refuses strengths and bits that no power can make a link of. */
export function checkLeds(gains: readonly number[], bits: number): void {
  if (gains.length > MAX_LEDS) {
    throw new InputError(`There are ${gains.length} gains; the limit is ${MAX_LEDS} LEDs.`, 'gains');
  }
  const faint = gains.findIndex((gain) => gain > 0 && gain < LEAST_GAIN);
  if (faint >= 0) {
    throw new InputError(
      `The gain of LED ${faint + 1} is below the limit of ${LEAST_GAIN}. Make it 0.`,
      'gains',
    );
  }
  const live = liveLeds(gains).length;
  if (live === 0) throw new InputError('No LED reaches the photodiode: every gain is zero.', 'gains');
  if (!Number.isInteger(bits) || bits < 1 || bits > MAX_BITS) {
    throw new InputError(
      `Bits per symbol must be a whole number from 1 to ${MAX_BITS}, not ${bits}.`,
      'bits',
    );
  }
}

export function checkPower(
  { power, scheme }: { power: number; scheme: Scheme },
  greatest: number,
  peak: number,
): void {
  if (!(Number.isFinite(power) && power > 0)) {
    throw new InputError(`The power must be more than 0, not ${power}.`, 'power');
  }
  if (power <= greatest * (1 + 1e-12)) return;
  // Both are rounded down, so that either can be typed back in.
  const unit = 10 ** (Math.floor(Math.log10(greatest)) - 3);
  const fits = short(Math.floor(greatest / unit + 1e-9) * unit);
  const decibels = peak === 1 ? ` (${Math.floor(toDb(greatest) * 100) / 100}dBFS)` : '';
  throw new InputError(
    `A power of ${Number(power.toPrecision(6))} takes ${scheme} past the peak intensity of ${short(peak)}` +
      `${peak === 1 ? ' (full scale)' : ''}. The greatest power that fits is ${fits}${decibels}.`,
    'power',
  );
}

export function darkWarnings(gains: readonly number[]): string[] {
  const dark = gains.flatMap((gain, led) => (gain === 0 ? [led + 1] : []));
  if (dark.length === 0) return [];
  return dark.length === 1
    ? [`LED ${dark[0]} has zero gain and is left out.`]
    : [`LEDs ${dark.join(', ')} have zero gain and are left out.`];
}

/** @param leds The LED of each label, from 1, or null where several are lit. */
export function coincidenceWarnings(points: Float64Array, leds: (number | null)[]): string[] {
  const photodiodes = points.length / leds.length;
  const shared = pointGroups(points, photodiodes).filter((group) => group.length > 1);
  if (shared.length === 0) return [];
  const fact = `${shared.flat().length} symbols coincide with another at ${photodiodes > 1 ? 'every' : 'the'} photodiode`;
  const [first, second] = shared[0].flatMap((label) => leds[label] ?? []).sort((a, b) => a - b);
  if (first === undefined) return [`${fact}, so errors remain at any power.`];
  return [
    `${fact}, as on LEDs ${first} and ${second}, so errors remain at any power. ` +
      'The schemes optimal and precoded separate them.',
  ];
}

export function unspentWarning(meanIntensity: number, power: number): string {
  return (
    `The peak keeps the design from spending its budget: its mean intensity is ${short(meanIntensity)} ` +
    `at a power of ${short(power)}.`
  );
}
