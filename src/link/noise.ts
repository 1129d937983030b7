import { fromDb } from '../base/power.js';

/** The paper's −104 dBm, in watts. */
export const PAPER_NOISE = fromDb(-134);

export interface Noise {
  /** σ², the variance in darkness. */
  variance: number;
  /** ς, the signal-dependent part. */
  varsigma: number;
}

/** v(r)/σ² = 1 + ς²r. An estimated level may fall below zero, where the noise is that of darkness. */
export function varianceFactor(varsigma: number, level: number): number {
  return 1 + varsigma * varsigma * Math.max(0, level);
}

/** v(r) = σ²(1 + ς²r). */
export function varianceAt(noise: Noise, level: number): number {
  return noise.variance * varianceFactor(noise.varsigma, level);
}

/** The noise of N photodiodes. */
export interface ReceiverNoise {
  photodiodes: readonly Noise[];
  /**
   * N × N: the correlation of their noise in darkness; none if left out. The part that grows with the
   * level is shot noise, which photodiodes do not share.
   */
  correlation?: readonly (readonly number[])[];
}

/** Photodiodes that are alike and independent. */
export function sameNoise(noise: Noise, photodiodes: number): ReceiverNoise {
  return { photodiodes: new Array<Noise>(photodiodes).fill(noise) };
}
