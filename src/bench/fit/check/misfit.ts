import type { Misfit } from '../../model/calibration.js';
import type { Cause } from '../../model/cause.js';

/** Residuals to check, slot by slot. */
export interface Checked {
  /** In deviations of the noise, and 0 where `usable` is. */
  z: Float64Array;
  usable: Float64Array;
  count: number;
  /** Each slot's LED, from 1 or 0 for none, and its light in counts. */
  leds: Int32Array;
  light: Float64Array;
  slotSeconds: number;
}

/** The chance that any one test fails on plain noise. */
export const FALSE_ALARM = 1e-6;
/** A smaller share of the variance moves a BER of 1e-2 by less than a tenth, and is let pass. */
export const LEAST_SIZE = 0.03;
/** The same for the variance of the noise's own variance, which matters less. */
export const LEAST_UNEVENNESS = 0.06;

/** Memory that was fitted is in doubt only if much is left that depends on earlier slots. */
export const memorySuspects = (size: number): Cause[] =>
  size > 0.15 ? ['settling', 'switching', 'asymmetry'] : [];

export const brief = (value: number): number => Number(value.toPrecision(3));

/** What a predictor leaves of a real noise is white, but seldom Gaussian or of even size. These tests see only that. */
export const isOfShape = ({ test }: Misfit): boolean => test === 'shape' || test === 'bursts';
