import { general } from '../../calibration/finding.js';
import { flickerRms } from '../../signal/harmonics.js';
import { COMPENSATE, type Flaw } from '../flaw.js';

// Half a period of the flicker on 60 Hz mains.
const ALIASING_SLOT_SECONDS = 1 / 240;

export const flicker: Flaw = {
  name: 'flicker',
  findings: [
    ({ flicker, sigma, slotSeconds }) => {
      const rms = flicker ? flickerRms(flicker) : 0;
      return (
        rms > 0.2 * sigma &&
        general(
          'flicker',
          `Lamps on ${flicker?.mainsHz.toFixed(2)} Hz mains flicker by ${(rms / sigma).toFixed(1)} σ rms.`,
          slotSeconds < ALIASING_SLOT_SECONDS
            ? 'The receiver cancels this while compensation is on. Switching the lamps off is better still.'
            : 'Slots this long alias it, so the receiver may cancel only part. Switch the lamps off, or shorten the slot.',
        )
      );
    },
  ],
  explain: ({ size, compensation, mainsHz }) => ({
    evidence: `Harmonics of ${Math.round(mainsHz)} Hz mains remain at ${size}.`,
    remedy: compensation ? 'Switch the lamps off, or shade the photodiode from them.' : COMPENSATE,
  }),
};
