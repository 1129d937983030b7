import type { Regions } from '../../link/detector.js';
import type { Noise } from '../../link/noise.js';
import type { PointDetector } from '../../link/points/detector.js';
import type { Cause } from '../model/cause.js';
import type { GainTracker } from './gain-tracker.js';
import type { BranchModel } from './link-model.js';
import { MOST_NEIGHBOURS } from './neighbours.js';

/** Maximum likelihood, the nearest level, or maximum likelihood with offset, gains and noise learnt from pilots. */
export const DETECTORS = ['ml', 'nearest', 'trained'] as const;
export type Detector = (typeof DETECTORS)[number];

export interface ReceiverOptions {
  detector: Detector;
  compensation: boolean;
  predistorted: boolean;
}

/** What a detector assumed. N is the number of photodiodes in use, each of which is a branch of the receiver. */
export interface Constellation {
  /** By branch. */
  gains: number[][];
  /** N for each label. */
  levels: Float64Array;
  /** Present where N is 1. */
  regions?: Regions;
  detect: PointDetector;
}

/** The labels that were weighed for each slot. With memory, each leaves its own residual of the sample. */
export interface Weighed {
  labels: Uint16Array[];
  /** By slot, `MOST_WEIGHED` places of N: the slot's values if that label was the one sent. */
  values: Float32Array;
}

export const MOST_WEIGHED = MOST_NEIGHBOURS + 1;

export interface Reception {
  /** By slot. */
  times: Float64Array;
  /** N for each slot: counts above darkness as the detector saw them. NaN where the slot was lost or set aside. */
  values: Float64Array;
  /** N for each slot, where the receiver feeds its decisions back: the variance that its corrections add. */
  variances?: Float64Array;
  weighed?: Weighed;
  /** By slot; `LOST` where `values` are NaN, and otherwise 0 at a pilot. */
  decided: Uint16Array;
  constellation: Constellation;
  /** By branch: the gains that the pilots show, and the room light that they show was left in `values`. */
  trackedGains: number[][];
  uncancelled: number[];
  /** By branch, with compensation off: what feedback would have taken from each value, for each flaw. */
  untreated?: Map<Cause, Float64Array>[];
}

export const LOST = 0xffff;

/** What a receiver's trackers know of one photodiode. */
export interface Tracked {
  readonly gains: GainTracker;
  /** The steady reading in darkness, upright, and the rms of the lamps' flicker. */
  readonly ambient: number;
  readonly flickerRms: number;
  /** The noise law as the pilots show it. */
  readonly pilotNoise: Noise;
}

/** One photodiode in use. */
export interface Listener<Front extends Tracked = Tracked> {
  /** From 0. */
  photodiode: number;
  model: BranchModel;
  /** By point, then by label: fractions of full light. */
  light: Float64Array[];
  front: Front;
}
