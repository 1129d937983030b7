import { designLink } from '../link/design.js';
import type { RigInfo } from '../rig/rig.js';
import type { Calibration } from './calibration/calibration.js';
import { codeFor } from './flaws/nonlinearity/predistortion.js';
import type { Alphabet } from './frame.js';
import { type BenchModel, type Codebook, type Prediction, predict } from './prediction/prediction.js';
import type { Point, RunSettings } from './settings.js';

export interface PointPlan extends Codebook {
  prediction: Prediction;
}

/** One calibration and the designs made from it. A run has a single epoch unless it measures again. */
export interface Epoch {
  /** Why it began. */
  reason: string;
  calibration: Calibration;
  /** The drive code of each LED's pilot. */
  pilotCodes: number[];
  /** By point. */
  plans: PointPlan[];
}

export type LinkSettings = Pick<RunSettings, 'bits' | 'budget' | 'peak'>;

/** Designs one point from the measured gains, and predistorts it. */
export function makeCodebook(
  point: Point,
  { bits, budget, peak }: LinkSettings,
  model: BenchModel,
): Codebook {
  const { calibration, compensation, maxCode } = model;
  const design = designLink({
    ...point,
    bits,
    budget,
    peak,
    gains: calibration.gains,
    varsigma: calibration.varsigma,
  });
  const codes = design.symbols.map(({ led, intensity }) =>
    compensation ? codeFor(calibration, led, intensity, maxCode) : Math.round(intensity * maxCode),
  );
  return { design, codes };
}

// The share of the ADC's range above darkness that a pilot may take. The rest is for a brighter room or a nearer LED.
const PILOT_RANGE = 0.7;

/** A pilot is as bright as the ADC and the peak allow, which measures its gain best. */
function pilotCode(calibration: Calibration, led: number, peak: number, maxCode: number): number {
  const { gains, curves, adc, offset } = calibration;
  const light = Math.min(peak, (PILOT_RANGE * Math.max(1, adc.max - offset)) / gains[led - 1]);
  return Math.max(
    1,
    Math.min(codeFor(calibration, led, light, maxCode), Math.round(curves[led - 1].unclippedDrive * maxCode)),
  );
}

/** @param fallback Gives the codebook of a point that can no longer be designed, or throws. */
export function planEpoch(
  reason: string,
  calibration: Calibration,
  settings: RunSettings,
  { maxCode }: RigInfo,
  fallback?: (point: number, error: unknown) => Codebook,
): Epoch {
  const model = { calibration, compensation: settings.compensation, maxCode };
  const codebookOf = (point: Point, index: number): Codebook => {
    const held = settings.held?.codebooks[index];
    if (held) return { ...held, design: { ...held.design, gains: calibration.gains } };
    try {
      return makeCodebook(point, settings, model);
    } catch (error) {
      if (fallback) return fallback(index, error);
      throw error;
    }
  };
  const plans = settings.points
    .map(codebookOf)
    .map(({ design, codes }) => ({ design, codes, prediction: predict({ design, codes }, model) }));
  const pilotCodes = calibration.gains.map((_, m) => pilotCode(calibration, m + 1, settings.peak, maxCode));
  return { reason, calibration, pilotCodes, plans };
}

export function alphabetsOf({ plans, pilotCodes }: Epoch): Alphabet[] {
  return plans.map(({ design, codes }) => ({
    leds: Uint8Array.from(design.symbols, ({ led }) => led),
    codes: Uint16Array.from(codes),
    pilotCodes,
  }));
}
