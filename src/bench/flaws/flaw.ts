import type { Random } from '../../base/random.js';
import type { Motion } from '../../dsp/kalman-baseline.js';
import type { Effect, Inquiry, Ripple, Symptoms } from '../fit/inquiry.js';
import type { MemoryModel } from '../fit/memory-model.js';
import type { SweepFit } from '../fit/sweep-fit.js';
import type { BranchCalibration, Finding, Fitted, Line, Measured } from '../model/calibration.js';
import type { Cause } from '../model/cause.js';
import type { Conditioning } from '../model/front-end.js';

/** One way in which a bench departs from the paper's model. Where a calibration lacks it, each part does nothing. */
export interface Flaw {
  name: Cause;

  // Calibration.
  /** How a sample depends on earlier slots. The same stages serve the fit, the receiver and the prediction. */
  memory?: MemoryModel[];
  /** Asks for a stage ahead of all others, having seen a fit without it. The sweep is then fitted again. */
  condition?(fit: SweepFit): Partial<Conditioning> | undefined;
  /** Takes its part out of the fit while the others are fitted. */
  withdraw?(fit: SweepFit): void;
  /** Fits anything else, to what the other flaws leave of the sweep. */
  fit?(fit: SweepFit): void;
  findings: ((measured: Measured) => Finding | false)[];
  /** Its line in the calibration's table. */
  summary?(measured: Measured): string | undefined;
  /** What it adds to every sample, in counts rms. A saved calibration fails if that has grown much. */
  size?(fitted: Fitted): number;

  // The receiver.
  /** Whether it switches the DFE on. */
  needsDecisions?(calibration: BranchCalibration): boolean;
  /** What the receiver is to follow: a baseline that moves, and periodic waves. */
  motion?(fitted: Fitted): Motion | undefined;
  lines?(fitted: Fitted): Line[];

  // Prediction.
  /** The calibration of the same bench without it, for the loss budget. */
  absent?(calibration: BranchCalibration): Partial<BranchCalibration>;
  /** What it adds to the sample of each slot in turn, beside its `lines`. */
  disturbance?(fitted: Fitted, random: Random): (() => number) | undefined;
  /** The fraction of full light that an LED gives at a drive, if nothing is done about it. */
  untreatedLight?(calibration: BranchCalibration, led: number, drive: number): number;

  // Diagnosis.
  /** Finds it in how the samples of one symbol differ from each other. A flaw with `memory` needs none. */
  ripple?(inquiry: Inquiry): Ripple | undefined;
  /** The same, if it shows in the outliers that are left once every ripple is out. */
  outlying?(inquiry: Inquiry): Ripple | undefined;
  /** What it did to a run, the evidence and the remedy; nothing if it left no trace. */
  trace(symptoms: Symptoms): Effect | undefined;
}

export const COMPENSATE = 'Turn compensation on.';
export const RECALIBRATE = 'Calibrate again, so that the receiver learns it.';

/** The trace of a flaw that shifts samples and does nothing else. */
export function shifting(
  evidence: (size: string, symptoms: Symptoms) => string,
  remedy: string,
): Flaw['trace'] {
  return (symptoms) =>
    symptoms.part && {
      shift: symptoms.part,
      evidence: evidence(symptoms.sizeOf(symptoms.part), symptoms),
      remedy: `${symptoms.residuals.compensation ? RECALIBRATE : COMPENSATE} ${remedy}`,
    };
}
