import { analogueOf } from './adc.js';
import type { Calibration } from './calibration.js';
import { follows } from './recording.js';

/** The stages that come before everything else, in a calibration and in the receiver alike. */
export interface Conditioning extends Pick<Calibration, 'adc' | 'equaliser'> {
  /** The ISI that an FFE was designed to leave, as shares of the symbol itself. A fit starts from it. */
  postcursors?: number[];
}

/** Writes upright readings through the ADC's code map and the FFE. NaN marks one whose later samples are missing. */
export function conditioned(
  readings: Uint16Array,
  times: Float64Array,
  { adc, equaliser, slotSeconds }: Conditioning & Pick<Calibration, 'slotSeconds'>,
  values: Float64Array = new Float64Array(readings.length),
): Float64Array {
  values.set(readings);
  for (let i = 0; adc.wideCodes && i < values.length; i++) values[i] = analogueOf(readings[i], adc);
  for (let i = 0; equaliser && i < values.length; i++) {
    let total = equaliser[0] * values[i];
    for (let k = 1; k < equaliser.length; k++)
      total += follows(times[i + k], times[i + k - 1], slotSeconds)
        ? equaliser[k] * values[i + k]
        : Number.NaN;
    values[i] = total;
  }
  return values;
}
