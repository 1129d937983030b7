import type { Cause } from '../flaws/cause.js';

/** One way in which what the model leaves of the samples is not plain noise. */
export interface Misfit {
  test: 'colour' | 'echo' | 'pairs' | 'spread' | 'outliers' | 'bursts' | 'fading' | 'shape' | 'codes';
  evidence: string;
  /** Roughly, the share of the noise's variance that is at stake. */
  size: number;
  /** The flaws that a fit would mistake it for. */
  doubts: Cause[];
  /** Whether it is only a baseline that moves slowly. */
  slow?: true;
  /** What was tested, with the labels of its axes, and how far from `expected` chance would take a point. */
  chart: { x: string; y: string; points: [number, number][]; expected: number; chance: number };
}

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
export const memoryDoubts = (size: number): Cause[] =>
  size > 0.15 ? ['settling', 'switching', 'asymmetry'] : [];

export const brief = (value: number): number => Number(value.toPrecision(3));
