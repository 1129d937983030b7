import { designChannel } from '../../link/design.js';
import type { RigInfo } from '../../rig/rig.js';
import type { Calibration } from '../model/calibration.js';
import type { Codebook, Epoch } from '../model/epoch.js';
import { usedPhotodiodes } from '../model/photodiodes.js';
import { upright } from '../model/polarity.js';
import { codeFor } from '../model/predistortion.js';
import type { Point, RunSettings } from '../model/settings.js';
import { type BenchModel, idealChannel } from '../receiver/link-model.js';
import { predict } from './prediction.js';

export type LinkSettings = Pick<RunSettings, 'bits' | 'budget' | 'peak'>;

/** Designs one point from the measured gains, and predistorts it. */
export function makeCodebook(
  point: Point,
  { bits, budget, peak }: LinkSettings,
  model: BenchModel,
): Codebook {
  const { calibration, compensation, maxCode } = model;
  const design = designChannel({ ...point, bits, budget, peak, ...idealChannel(calibration) });
  const codes = design.symbols.map(({ led, intensity }) =>
    compensation ? codeFor(calibration, led, intensity, maxCode) : Math.round(intensity * maxCode),
  );
  return { design, codes };
}

// The share of the ADC's range above darkness that a pilot may take. The rest is for a brighter room or a nearer LED.
const PILOT_RANGE = 0.7;

/** A pilot is as bright as every photodiode's ADC and the peak allow, which measures its gain best. */
export function pilotCodesOf(calibration: Calibration, peak: number, maxCode: number): number[] {
  const photodiodes = usedPhotodiodes(calibration).map(upright);
  return calibration.gains.map((_, m) => {
    const lights = photodiodes.map(
      ({ gains, adc, offset }) => (PILOT_RANGE * Math.max(1, adc.max - offset)) / gains[m],
    );
    const unclipped = photodiodes.map(({ curves }) => Math.round(curves[m].unclippedDrive * maxCode));
    return Math.max(
      1,
      Math.min(codeFor(calibration, m + 1, Math.min(peak, ...lights), maxCode), ...unclipped),
    );
  });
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
  const pilotCodes = pilotCodesOf(calibration, settings.peak, maxCode);
  const plans = settings.points.map(codebookOf).map(({ design, codes }) => ({
    design,
    codes,
    prediction: predict({ design, codes }, model, pilotCodes),
  }));
  return { reason, calibration, pilotCodes, plans };
}
