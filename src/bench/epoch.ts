import type { Calibration } from './calibration/calibration.js';
import type { Alphabet } from './frame.js';
import type { Codebook, Prediction } from './prediction/model.js';

export interface PointPlan extends Codebook {
  prediction: Prediction;
}

/** All that a receiver is told. */
export interface Link {
  calibration: Calibration;
  /** The drive code of each LED's pilot. */
  pilotCodes: number[];
  /** By point. */
  plans: Codebook[];
}

/** One calibration and the designs made from it. A run has a single epoch unless it measures again. */
export interface Epoch extends Link {
  /** Why it began. */
  reason: string;
  plans: PointPlan[];
}

export function alphabetsOf({ plans, pilotCodes }: Omit<Link, 'calibration'>): Alphabet[] {
  return plans.map(({ design, codes }) => ({
    leds: Uint8Array.from(design.symbols, ({ led }) => led),
    codes: Uint16Array.from(codes),
    pilotCodes,
  }));
}
