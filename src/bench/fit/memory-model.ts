import type { Regression } from '../../dsp/regression.js';
import type { Fitted } from '../model/calibration.js';
import type { IsiStage, Traffic } from '../model/isi.js';

/** Known slots, and the means to ask what in their residuals depends on what. */
export interface MemoryProbe {
  traffic: Traffic;
  regression: Regression;
}

/** More memory than is fitted so far, as the residuals suggest it. */
export interface Growth {
  change: Partial<Fitted>;
  chiSquare: number;
  /** The residuals' dependence, as a slope on each column. */
  slopes: number[];
  columns: Float64Array[];
  /** For a diagnosis's evidence, if not the slopes. */
  figures?: number[];
}

/** Less memory, and the parameters, by index, that it takes to zero. */
export interface Cut {
  change: Partial<Fitted>;
  zeroed: number[];
  /** Parameters that may not move to make up for it. */
  held?: number[];
}

/** A kind of memory, as a stage with parameters that one fitter tunes for all kinds together. */
export interface MemoryModel {
  stages(fitted: Fitted): IsiStage[];
  parameters(fitted: Fitted): number[];
  /** Brings each value within its bounds. */
  withParameters(values: number[], fitted: Fitted): Partial<Fitted>;
  grow(fitted: Fitted, probe: MemoryProbe): Growth | undefined;
  cuts(fitted: Fitted): Cut[];
  /** The χ² that a growth must reach, and that a cut must stay under, on so many slots. */
  worth(slots: number): number;
}

/** A stage that needs decisions must be beyond chance, and take half a percent off the variance. */
export const worthDecisions = (slots: number): number => Math.max(40, 0.005 * slots);
