import { periodicAt } from '../../../base/numbers.js';
import type { Line } from '../../model/calibration.js';
import { MAINS_HZ } from '../flicker/find-flicker.js';

// A wave whose steepest part is this many times a sine's of the same power has edges.
const SHARP = 6;
const SLOPE_STEPS = 1.5;

export function rmsOf({ wave }: Pick<Line, 'wave'>): number {
  return Math.sqrt(wave.slice(1).reduce((total, value) => total + value * value, 0) / (wave.length - 1));
}

/** The wave's slope at each of its steps, in counts per cycle, smoothed a little. */
export function slopesOf(wave: Float64Array): Float64Array {
  const steps = wave.length - 1;
  const at = (step: number): number => periodicAt(wave, step / steps);
  return wave.map(
    (_, step) => ((at(step + SLOPE_STEPS) - at(step - SLOPE_STEPS)) * steps) / (2 * SLOPE_STEPS),
  );
}

export function hasEdges(line: Pick<Line, 'wave'>): boolean {
  const steepest = Math.max(...slopesOf(new Float64Array(line.wave)).map(Math.abs));
  return steepest > SHARP * 2 * Math.PI * Math.SQRT2 * rmsOf(line);
}

/** The mains frequency, if the line repeats once or twice in each of its cycles. */
export function mainsOf({ hz }: Pick<Line, 'hz'>): number | undefined {
  return [hz, hz / 2].find((mains) => MAINS_HZ.some((nominal) => Math.abs(mains - nominal) <= 1));
}
