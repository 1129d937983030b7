import { designChannel } from '../../link/design.js';
import type { Calibration } from '../model/calibration.js';
import type { Codebook, PointPlan } from '../model/epoch.js';
import { codebookOf } from '../model/predistortion.js';
import type { LinkSettings, Point, RunSettings } from '../model/settings.js';
import { type BenchModel, idealChannel } from '../receiver/link-model.js';
import { pilotsOf } from './pilot-codes.js';
import { predict } from './prediction.js';

/** Designs one point from the measured gains, and predistorts it. */
export function makeCodebook(
  point: Point,
  { bits, budget, peak, design, leds, active }: LinkSettings,
  model: BenchModel,
): Codebook {
  const { calibration, compensation, maxCode } = model;
  const link = { bits, budget, peak, design, leds, active, ...idealChannel(calibration) };
  return codebookOf(designChannel({ ...point, ...link }), maxCode, compensation ? calibration : undefined);
}

/** One point's design, pilots and simulated BER. It is designed afresh unless a codebook is given or held. */
export function planPoint(
  index: number,
  calibration: Calibration,
  settings: RunSettings,
  maxCode: number,
  given?: Codebook,
): PointPlan {
  const model = { calibration, compensation: settings.compensation, maxCode };
  const held = settings.held?.codebooks[index];
  const { design, codes, drives } =
    given ??
    (held
      ? { ...held, design: { ...held.design, gains: calibration.gains } }
      : makeCodebook(settings.points[index], settings, model));
  const pilotCodes = pilotsOf(design, settings, model);
  const codebook = {
    design,
    codes,
    ...(drives && { drives }),
    ...(settings.pilots === 'matched' && { pilotCodes }),
  };
  return { ...codebook, prediction: predict(codebook, model, pilotCodes) };
}
