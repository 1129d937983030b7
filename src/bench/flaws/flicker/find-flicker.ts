import { median, sum, tabulate } from '../../../base/numbers.js';
import { chiSquareTail } from '../../../base/special.js';
import { analyse, denoised, flickerRms, harmonicCount, powers, type Signal } from '../../../dsp/harmonics.js';
import { centre } from '../../../dsp/moments.js';
import type { Flicker, Line } from '../../model/calibration.js';

export const MAINS_HZ = [50, 60];
const SEARCH_HARMONICS = 6;
const FALSE_ALARM = 1e-7;
const NOMINAL_HZ = 0.15;
const CLEAR_RATIO = 40;

const around = (hz: number, stepHz: number): number[] => tabulate(21, (i) => hz + (i - 10) * stepHz);

/**
 * Whether there really is a line at the mains frequency or twice it, and not just a slope of the spectrum or the
 * skirt of another line. Higher harmonics count only on mains that are close to nominal.
 * @param powerAt The signal's power at a frequency, over stretches of so many seconds.
 */
export function hasMainsLine(
  powerAt: (hz: number) => number,
  mainsHz: number,
  seconds: number,
  clear: number,
): boolean {
  const nominal = MAINS_HZ.some((hz) => Math.abs(hz - mainsHz) < NOMINAL_HZ);
  return tabulate(nominal ? SEARCH_HARMONICS : 2, (k) => (k + 1) * mainsHz).some((hz) => {
    const beside = (cells: number[]): number[] =>
      cells.flatMap((cell) => [powerAt(hz - cell / seconds), powerAt(hz + cell / seconds)]);
    const power = powerAt(hz);
    return power > 0.8 * Math.max(...beside([0.5])) && power > clear * median(beside([1, 2, 3, 4, 5]));
  });
}

/** The same of one signal, whose spectrum is rough. */
export function isRealFlicker({ times, values: raw }: Signal, { mainsHz }: Flicker): boolean {
  const values = raw.slice();
  centre(values);
  const powerAt = (hz: number): number => powers(analyse({ times, values }, hz, 0, 1))[0];
  // Pilots are uneven, so a line leaks into all its neighbours.
  return hasMainsLine(
    powerAt,
    mainsHz,
    times[times.length - 1] - times[0],
    Math.min(CLEAR_RATIO, values.length / 4),
  );
}

/** Looks for flicker within 1 Hz of 50 or 60 Hz mains, in about a second of samples. */
export function findFlicker({ times, values: raw }: Signal, harmonics: number): Flicker | null {
  const values = raw.slice();
  const meanVariance = centre(values) / values.length ** 2;
  if (!(meanVariance > 0)) return null;
  const count = Math.min(harmonics, SEARCH_HARMONICS);
  const power = (hz: number): number => sum(powers(analyse({ times, values }, hz, 0, count)));
  const strongest = (candidates: number[]): { hz: number; power: number } =>
    candidates.map((hz) => ({ hz, power: power(hz) })).reduce((a, b) => (b.power > a.power ? b : a));

  const coarse = strongest(MAINS_HZ.flatMap((hz) => around(hz, 0.1)));
  if (chiSquareTail(coarse.power / meanVariance, 2 * count) > FALSE_ALARM) return null;
  const { hz } = strongest(around(coarse.hz, 0.005));
  const shape = denoised(analyse({ times, values }, hz, 0, harmonics), meanVariance);
  // The flicker was its own noise in this first estimate, so it gets little weight against what follows.
  return { mainsHz: hz, cycles: 0, ...shape, weight: Math.min(values.length, 128) };
}

/** The mains frequency, if the line repeats once or twice in each of its cycles. */
export function mainsOf({ hz }: Pick<Line, 'hz'>): number | undefined {
  return [hz, hz / 2].find((mains) => MAINS_HZ.some((nominal) => Math.abs(mains - nominal) <= 1));
}

export const MOST_HARMONICS = 48;

/** Flicker that passes both tests. A signal shorter than a cycle of the mains cannot tell it from a slow drift. */
export function findLamps(signal: Signal, slotSeconds: number): Flicker | null {
  if (!(signal.times[signal.times.length - 1] - signal.times[0] > 1 / MAINS_HZ[0])) return null;
  const flicker = findFlicker(signal, harmonicCount(slotSeconds, MOST_HARMONICS));
  return flicker && flickerRms(flicker) > 0 && isRealFlicker(signal, flicker) ? flicker : null;
}
