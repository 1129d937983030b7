/** A receiver whose reading falls with light. Its samples are mirrored first, and nothing after that needs to know. */
import { clamp } from '../../base/numbers.js';
import type { Adc } from '../adc.js';
import type { Calibration, Finding, Measured } from '../calibration/calibration.js';
import { general } from '../calibration/finding.js';
import type { Observations } from '../calibration/observations.js';
import { centre, regress } from '../signal/moments.js';

const CLEAR_ERRORS = 6;

/** How the samples follow the drive of so many slots before: the slope, and the same in standard errors. */
export function following(
  { samples, drives }: Pick<Observations, 'samples' | 'drives'>,
  lag: number,
): { slope: number; clearness: number } {
  const [readings, asked] = [new Float64Array(samples), new Float64Array(samples.length)];
  for (let i = Math.max(0, lag), end = Math.min(samples.length, samples.length + lag); i < end; i++) {
    asked[i] = drives[i - lag];
  }
  centre(readings);
  centre(asked);
  const { slope, error } = regress(readings, asked);
  return { slope, clearness: slope / error || 0 };
}

export const isInverted = (slots: Observations): boolean => following(slots, 0).clearness < -CLEAR_ERRORS;

/** The mirror is the middle of the ADC's range, so the range stays as it is. */
export const mirrored = (reading: number, { min, max }: Adc): number => min + max - reading;

export function mirrorSamples(samples: Uint16Array, adc: Adc): Uint16Array {
  const result = new Uint16Array(samples.length);
  for (let i = 0; i < samples.length; i++) result[i] = mirrored(clamp(samples[i], adc.min, adc.max), adc);
  return result;
}

/** The calibration that the mirrored samples have. */
export function upright<Some extends Pick<Calibration, 'inverted' | 'offset' | 'adc'>>(
  calibration: Some,
): Some {
  if (!calibration.inverted) return calibration;
  return { ...calibration, inverted: undefined, offset: mirrored(calibration.offset, calibration.adc) };
}

export const polarityFinding = ({ inverted }: Measured): Finding | false =>
  inverted === true &&
  general(
    'inverted',
    'The receiver is inverted: light lowers the reading.',
    'cabm turns it upright, at no cost. Leave it so, and keep darkness below full scale.',
  );
