/** How brightly each LED's pilot is lit. */

import { bisect } from '../../base/bisect.js';
import { mean, sum } from '../../base/numbers.js';
import { intensityOf } from '../../link/channel.js';
import type { Design } from '../../link/design.js';
import { type Choices, ofChosen } from '../../link/schemes.js';
import type { Calibration } from '../model/calibration.js';
import { usedPhotodiodes } from '../model/photodiodes.js';
import { upright } from '../model/polarity.js';
import { codeFor, lightAt } from '../model/predistortion.js';
import type { LinkSettings } from '../model/settings.js';
import type { BenchModel } from '../receiver/link-model.js';

// The share of the ADC's range above darkness that a pilot may take. The rest is for a brighter room or a nearer LED.
const PILOT_RANGE = 0.7;

/** A full pilot is as bright as every photodiode's ADC and the peak allow, which measures its gain best. */
export function fullPilots(calibration: Calibration, peak: number, maxCode: number): number[] {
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

/**
 * A lit pilot and its dark one average to the design's power, so the lit ones share twice that for each LED, by
 * water-filling. The LEDs in use come first, each by the cube root of its mean square light, which makes the error of
 * the tracked levels least. No pilot passes the design's own peak while another LED can take the light.
 */
function matchedPilots(
  design: Design,
  full: number[],
  choices: Choices,
  { calibration, maxCode }: BenchModel,
): number[] {
  const { symbols, meanIntensity, peakIntensity } = design;
  const allowed = ofChosen(calibration.gains, choices).map((gain) => Number(gain > 0));
  const sent = full.map((_, m) => symbols.map((symbol) => intensityOf(symbol, m)));
  const needs = sent.map((own) => Math.cbrt(mean(own.map((light) => light * light))));
  const most = full.map((code, m) =>
    Math.max(
      lightAt(calibration, m + 1, code / maxCode),
      ...(calibration.curves[m].unclippedDrive < 1 ? [] : sent[m]),
    ),
  );
  const modest = most.map((light) => Math.min(light, Math.max(peakIntensity, 2 * meanIntensity)));
  let lights = full.map(() => 0);
  for (const [weights, caps] of [
    [needs, modest],
    [allowed, modest],
    [allowed, most],
  ]) {
    const filled = (level: number): number[] =>
      lights.map((light, m) => Math.min(Math.max(light, caps[m]), light + level * weights[m]));
    lights = filled(bisect(0, 1e6, (level) => sum(filled(level)) < 2 * meanIntensity * full.length)[0]);
  }
  // What one pilot's code rounds away goes to the next, since a DAC may have few steps down here.
  let owed = 0;
  return lights.map((light, m) => {
    const code = light > 1e-9 ? codeFor(calibration, m + 1, Math.min(most[m], light + owed), maxCode) : 0;
    owed += light - lightAt(calibration, m + 1, code / maxCode);
    return code;
  });
}

/** The pilots of a point, by a run's settings. Released runs name no kind, and had full ones. */
export function pilotsOf(design: Design, link: LinkSettings, model: BenchModel): number[] {
  if (link.pilots === 'none') return [];
  const full = fullPilots(model.calibration, link.peak, model.maxCode);
  return link.pilots === 'matched' ? matchedPilots(design, full, link, model) : full;
}
