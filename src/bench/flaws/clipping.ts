import { percent } from '../../base/numbers.js';
import { MOSTLY_CLIPPED } from '../calibration/cells.js';
import { about, general, ledsWhere } from '../calibration/finding.js';
import type { Flaw } from './flaw.js';

export const clipping: Flaw = {
  name: 'clipping',
  findings: [
    ({ gains, curves, adc }) =>
      about(
        'clipping',
        ledsWhere(gains, (m) => gains[m] > 0 && curves[m].unclippedDrive < 1),
        `reached the ceiling of ${adc.max} counts; gains past it are extrapolated.`,
        "Lower the amplifier's gain, move the photodiode away, or keep to low powers.",
      ),
    ({ darkFloored }) =>
      darkFloored > 0.01 &&
      general(
        'no-offset',
        `${percent(darkFloored)} of dark samples read 0, which hides ${darkFloored > MOSTLY_CLIPPED ? 'the true offset: gains may be too low, and curves bent' : 'part of the noise'}.`,
        'Bias the amplifier so that darkness reads at least 4 σ.',
      ),
  ],
  explain: ({ clipped }) => ({
    evidence: `${percent(clipped)} of the samples sit at the ADC's floor or ceiling.`,
    remedy: "Lower the power, --peak or the amplifier's gain. If darkness reads 0, add an offset.",
  }),
};
