/** A receiver whose reading falls with light. Its samples are mirrored first, and nothing after that needs to know. */
import { clamp } from '../../base/numbers.js';
import type { Adc } from './adc.js';
import type { BranchCalibration } from './calibration.js';

/** The mirror is the middle of the ADC's range, so the range stays as it is. */
export const mirrored = (reading: number, { min, max }: Adc): number => min + max - reading;

export function mirrorSamples(samples: Uint16Array, adc: Adc): Uint16Array {
  const result = new Uint16Array(samples.length);
  for (let i = 0; i < samples.length; i++) result[i] = mirrored(clamp(samples[i], adc.min, adc.max), adc);
  return result;
}

/** The calibration that the mirrored samples have. */
export function upright<Some extends Pick<BranchCalibration, 'inverted' | 'offset' | 'adc'>>(
  calibration: Some,
): Some {
  if (!calibration.inverted) return calibration;
  return { ...calibration, inverted: undefined, offset: mirrored(calibration.offset, calibration.adc) };
}
