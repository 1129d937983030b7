import { percent } from '../../../base/numbers.js';
import { general } from '../finding.js';
import type { Flaw } from '../flaw.js';
import { RESOLVED_SIGMA_STEPS } from './fit-noise.js';

/** White Gaussian noise. The paper's model has it too, so it is a flaw only where it is not what was calibrated. */
export const noise: Flaw = {
  name: 'noise',
  findings: [
    ({ sigma, adc }) =>
      sigma < RESOLVED_SIGMA_STEPS * adc.step &&
      general(
        'quantisation',
        'The noise is too small for the ADC to resolve, so σ and the simulated BER are unreliable.',
        "Raise the amplifier's gain, or use an ADC with finer steps.",
      ),
  ],
  trace: ({ noiseFactor, misfits }) =>
    noiseFactor === 1 || misfits.length > 0
      ? undefined
      : {
          noiseFactor,
          evidence: `The noise is ${percent(Math.abs(noiseFactor - 1))} ${noiseFactor > 1 ? 'above' : 'below'} its calibrated size, and still white.`,
          remedy: 'Calibrate again. Look for what changed: daylight, a supply, a loose ground.',
        },
};
