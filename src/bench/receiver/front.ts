import type { Noise } from '../../link/noise.js';
import type { Layout } from '../model/frame.js';
import type { GainTracker } from './gain-tracker.js';

/** One photodiode's part of a frame, upright. */
export interface FrameSlots {
  layout: Layout;
  samples: Uint16Array;
  times: Float64Array;
}

/** What a receiver knows of one photodiode, whichever way it follows it. */
export interface Front {
  readonly gains: GainTracker;
  /** The steady reading in darkness, upright, and the rms of the lamps' flicker. */
  readonly ambient: number;
  readonly flickerRms: number;
  /** The noise law as the pilots show it. */
  readonly pilotNoise: Noise;
}
