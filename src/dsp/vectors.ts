/**
 * Arithmetic on whole series. A typed array's own `map` takes five times as long as these loops, and a loop within a
 * larger function has V8 compile all of that function, again for every new shape of object that it meets.
 */
import { clamp } from '../base/numbers.js';

/** `factor · values + constant`. `result` may be the values themselves. */
export function affine(
  values: Float64Array,
  factor: number,
  constant = 0,
  result: Float64Array = new Float64Array(values.length),
): Float64Array {
  for (let i = 0; i < result.length; i++) result[i] = factor * values[i] + constant;
  return result;
}

/** `a · x + b · y`. */
export function mixed(a: number, x: Float64Array, b: number, y: Float64Array): Float64Array {
  const result = new Float64Array(x.length);
  for (let i = 0; i < result.length; i++) result[i] = a * x[i] + b * y[i];
  return result;
}

export function products(x: Float64Array, y: Float64Array): Float64Array {
  const result = new Float64Array(x.length);
  for (let i = 0; i < result.length; i++) result[i] = x[i] * y[i];
  return result;
}

export function quotients(x: Float64Array, y: Float64Array): Float64Array {
  const result = new Float64Array(x.length);
  for (let i = 0; i < result.length; i++) result[i] = x[i] / y[i];
  return result;
}

/** The entries of a table at these places. */
export function gathered(
  table: Float64Array,
  places: Int32Array,
  result: Float64Array = new Float64Array(places.length),
): Float64Array {
  for (let i = 0; i < places.length; i++) result[i] = table[places[i]];
  return result;
}

/** 1 where neither flag is set, and else 0. */
export function unflagged(flags: Uint8Array, others: Uint8Array = flags): Float64Array {
  const result = new Float64Array(flags.length);
  for (let i = 0; i < result.length; i++) result[i] = 1 - (flags[i] | others[i]);
  return result;
}

/** In place. */
export function zeroFlagged(values: Float64Array, flags: Uint8Array): Float64Array {
  for (let i = flags.indexOf(1); i >= 0; i = flags.indexOf(1, i + 1)) values[i] = 0;
  return values;
}

export function clamped(values: Float64Array, low: number, high: number): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < result.length; i++) result[i] = clamp(values[i], low, high);
  return result;
}

/** Each value in deviations of its own variance, times its weight. */
export function standardised(
  values: Float64Array,
  variances: Float64Array,
  weights: Float64Array,
): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < result.length; i++) result[i] = (weights[i] * values[i]) / Math.sqrt(variances[i]) || 0;
  return result;
}

/** By how much the value `lag` before exceeds each; 0 where there is none. */
export function stepsBack(values: Float64Array, lag: number): Float64Array {
  const steps = new Float64Array(values.length);
  for (let i = lag; i < values.length; i++) steps[i] = values[i - lag] - values[i];
  return steps;
}

/** `target += factor · values`, in place. */
export function addScaled(target: Float64Array, values: Float64Array, factor: number): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * values[i];
}
