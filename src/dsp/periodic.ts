import { periodicAt } from '../base/numbers.js';

/** One period of a wave about its mean, in even steps; the last repeats the first. */
export interface Periodic {
  wave: number[];
}

// A wave whose steepest part is this many times a sine's of the same power has edges.
const SHARP = 6;
const SLOPE_STEPS = 1.5;

export function rmsOf({ wave }: Periodic): number {
  return Math.sqrt(wave.slice(1).reduce((total, value) => total + value * value, 0) / (wave.length - 1));
}

/** The wave's slope at each of its steps, in counts per cycle, smoothed a little. */
export function slopesOf(wave: Float64Array): Float64Array {
  const steps = wave.length - 1;
  const slopes = new Float64Array(wave.length);
  for (let step = 0; step <= steps; step++)
    slopes[step] =
      ((periodicAt(wave, (step + SLOPE_STEPS) / steps) - periodicAt(wave, (step - SLOPE_STEPS) / steps)) *
        steps) /
      (2 * SLOPE_STEPS);
  return slopes;
}

export function hasEdges(line: Periodic): boolean {
  const steepest = Math.max(...slopesOf(new Float64Array(line.wave)).map(Math.abs));
  return steepest > SHARP * 2 * Math.PI * Math.SQRT2 * rmsOf(line);
}
