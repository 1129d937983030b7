import { sum, tabulate } from '../../../base/numbers.js';
import { chiSquareTail } from '../../../base/special.js';
import { analyse, denoised, type Harmonics, powers, type Signal } from '../../signal/harmonics.js';
import { centre } from '../../signal/moments.js';

/** The lamps' light over one mains cycle, in counts about its mean. */
export interface Flicker extends Harmonics {
  mainsHz: number;
  /** Its phase is `mainsHz · time + cycles`, on the rig's clock as it then ran. */
  cycles: number;
  /** How many samples the shape rests on. */
  weight: number;
}

export const MAINS_HZ = [50, 60];
const SEARCH_HARMONICS = 6;
const FALSE_ALARM = 1e-7;

const around = (hz: number, stepHz: number): number[] => tabulate(21, (i) => hz + (i - 10) * stepHz);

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
