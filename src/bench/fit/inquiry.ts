/** What a diagnosis shows each flaw, and what the flaw answers. */
import { chiSquareTail } from '../../base/special.js';
import type { BranchCalibration, Misfit } from '../model/calibration.js';
import type { Cause } from '../model/cause.js';
import type { Traffic } from '../model/isi.js';

/** One photodiode's slots of the kept frames, end to end, beside what the bench expected of each. */
export interface Residuals {
  frames: { first: number; end: number }[];
  times: Float64Array;
  /** −1 for a slot that is no symbol, or that was lost. */
  labels: Int32Array;
  /** One cell for each label of each design, and how many there are. */
  cells: Int32Array;
  cellCount: number;
  /** The light that was sent, at the gains that the pilots showed. */
  traffic: Traffic;
  /** The sample less that light, the room light that the pilots showed, and the untreated parts. */
  errors: Float64Array;
  /** What the pilots showed, less the calibrated level. */
  drift: Float64Array;
  /** What the receiver knew of each flaw and did not take out. */
  untreated: Map<Cause, Float64Array>;
  /** The noise that the receiver expected. */
  variances: Float64Array;
  /** What the receiver subtracted from the raw sample. */
  removed: Float64Array;
  clipped: Float64Array;
  calibration: BranchCalibration;
  compensation: boolean;
  adapt: boolean;
  slotSeconds: number;
}

export interface Inquiry {
  residuals: Residuals;
  /** What is still unexplained, about each cell's mean; 0 where `mask` is. */
  left: Float64Array;
  mask: Float64Array;
  count: number;
  /** The slots that miss by more than `limit` counts. */
  outliers: { slot: number; residual: number }[];
  limit: number;
}

/** A flaw's part of each slot, how many numbers were fitted for it, and any figures for its evidence. */
export interface Ripple {
  part: Float64Array;
  parameters: number;
  figures: number[];
}

export interface Symptoms {
  residuals: Residuals;
  /** The flaw's own ripple, if it had one. */
  part?: Float64Array;
  figures: number[];
  /** A part's rms, in words. */
  sizeOf(part: Float64Array): string;
  /** What each symbol's mean level misses by, if that is beyond chance. */
  offsets?: Float64Array;
  /** The noise that is left, over the calibrated noise; 1 within chance. */
  noiseFactor: number;
  misfits: Misfit[];
}

/** What a flaw did to the samples. */
export interface Effect {
  shift?: Float64Array;
  noiseFactor?: number;
  clips?: true;
  /** The detector moved its levels after it. */
  follows?: true;
  evidence: string;
  remedy: string;
}

const CHANCE = 1e-6;

/** The share of a χ² that is more than chance would give, or 0 if chance could give it all. */
export function beyondChance(chiSquare: number, dof: number): number {
  return chiSquare > dof && chiSquareTail(chiSquare, dof) < CHANCE ? 1 - dof / chiSquare : 0;
}
