/** Finds flicker and slow settling in how the samples of one symbol differ from each other. */
import { dot, periodicAt, sum, tabulate } from '../../base/numbers.js';
import { chiSquareTail } from '../../base/special.js';
import { MAINS_HZ } from '../flaws/flicker/find-flicker.js';
import { fitLeak } from '../flaws/settling/fit-leak.js';
import { analyse, harmonicCount, powers, scaled, synthesise } from '../signal/harmonics.js';
import { addScaled, centre, groupMeans } from '../signal/moments.js';
import type { Residuals } from './residuals.js';

/** What varies within cells: `fitted` counts the flicker's parameters, and `left` is noise. */
interface Ripple {
  flicker: Float64Array;
  mainsHz: number;
  fitted: number;
  leak: number[];
  left: Float64Array;
}

const CHANCE = 1e-6;
const PASSES = 3;
const MOST_HARMONICS = 24;

/** The share of a χ² that is more than chance would give, or 0 if chance could give it all. */
export function beyondChance(chiSquare: number, dof: number): number {
  return chiSquare > dof && chiSquareTail(chiSquare, dof) < CHANCE ? 1 - dof / chiSquare : 0;
}

/** Fits the harmonics of one mains frequency to each frame by itself, as lamps need not hold their phase. */
function fitFlicker(
  { frames, times }: Residuals,
  left: Float64Array,
  hz: number,
  slotSeconds: number,
): { part: Float64Array; hz: number; fitted: number } {
  const part = new Float64Array(left.length);
  const count = harmonicCount(slotSeconds, MOST_HARMONICS);
  const fits = frames
    .filter(({ first, end }) => end - first >= 8 * count)
    .map(({ first, end }) => {
      const values = left.slice(first, end);
      centre(values);
      return { first, end, harmonics: analyse({ times: times.subarray(first, end), values }, hz, 0, count) };
    });
  const variance = dot(left, left) / left.length;
  const energies = fits.map(({ first, end, harmonics }) =>
    powers(harmonics).map((power) => power * (end - first)),
  );
  const keep = tabulate(count, (k) =>
    beyondChance(sum(energies.map((energy) => energy[k])) / variance, 2 * fits.length),
  );
  for (const { first, end, harmonics } of sum(keep) > 0 ? fits : []) {
    const table = synthesise(scaled(harmonics, (k) => keep[k]));
    for (let n = first; n < end; n++) part[n] = periodicAt(table, hz * times[n]);
  }
  return { part, hz, fitted: 2 * fits.length * sum(keep) };
}

/** The mean of each cell, over the symbols whose mask is 1. */
export function cellMeans(
  { cells, cellCount }: Residuals,
  values: Float64Array,
  mask: Float64Array,
): { counts: Float64Array; means: Float64Array } {
  const { counts, means } = groupMeans(
    values,
    cells.map((cell, n) => (mask[n] ? cell : cellCount)),
    cellCount + 1,
  );
  return { counts: counts.subarray(0, cellCount), means };
}

export function fitRipple(all: Residuals, mask: Float64Array, slotSeconds: number): Ripple {
  const aboutCells = (values: Float64Array): Float64Array => {
    const { means } = cellMeans(all, values, mask);
    return values.map((value, n) => mask[n] * (value - means[all.cells[n]]));
  };
  const known = all.frames[0].frame.receiver.epoch.calibration.flicker;
  const lags = all.lags.map(aboutCells);
  const ripple = {
    flicker: new Float64Array(mask.length),
    mainsHz: 0,
    fitted: 0,
    leak: lags.map(() => 0),
    left: aboutCells(all.errors),
  };
  for (let pass = 0; pass < PASSES; pass++) {
    const { left, fitted } = ripple;
    const lamps = (fitted > 0 ? [ripple.mainsHz] : known ? [known.mainsHz] : MAINS_HZ)
      .map((hz) => fitFlicker(all, left, hz, slotSeconds))
      .reduce((a, b) => (dot(b.part, b.part) > dot(a.part, a.part) ? b : a));
    addScaled(ripple.flicker, lamps.part, 1);
    addScaled(left, lamps.part, -1);
    const { part, slopes } = fitLeak(left, (k) => lags[k], lags.length);
    addScaled(left, part, -1);
    Object.assign(ripple, {
      mainsHz: lamps.hz,
      fitted: Math.max(fitted, lamps.fitted),
      leak: ripple.leak.map((share, k) => share + (slopes[k] ?? 0)),
      left: aboutCells(left),
    });
    if (lamps.fitted === 0 && sum(slopes) === 0) break;
  }
  return ripple;
}
