import { flickerRms, synthesise } from '../../../dsp/harmonics.js';
import { rmsOf } from '../../../dsp/periodic.js';
import type { Fitted, Line } from '../../model/calibration.js';
import { general } from '../finding.js';
import { COMPENSATE, type Flaw } from '../flaw.js';
import { mainsOf } from './find-flicker.js';
import { fitFlicker } from './fit-flicker.js';
import { flickerRipple } from './ripple.js';

// Half a period of the flicker on 60 Hz mains.
const ALIASING_SLOT_SECONDS = 1 / 240;
// How fast mains usually change their frequency.
const SWING_HZ_PER_SECOND = 0.01;

/** Smooth lamps, and those with sharp edges that were fitted as lines. */
function lamps({ flicker, lines = [] }: Fitted): Line[] {
  const sharp = lines.filter(mainsOf);
  if (!flicker) return sharp;
  return [
    { hz: flicker.mainsHz, wave: [...synthesise(flicker)], jitter: 0, swing: SWING_HZ_PER_SECOND },
    ...sharp,
  ];
}

const size = ({ flicker, lines = [] }: Fitted): number =>
  Math.hypot(flicker ? flickerRms(flicker) : 0, ...lines.filter(mainsOf).map(rmsOf));
const mains = (fitted: Fitted): string =>
  `${mainsOf(lamps(fitted)[0])?.toFixed(2) ?? fitted.flicker?.mainsHz.toFixed(2)} Hz mains`;

/** Lamps that flicker in step with the mains. A `LampLoop` cancels them, and `LampWatch` finds new ones. */
export const flicker: Flaw = {
  name: 'flicker',
  fit: fitFlicker,
  findings: [
    (measured) =>
      size(measured) > 0.2 * measured.sigma &&
      general(
        'flicker',
        `Lamps on ${mains(measured)} flicker by ${(size(measured) / measured.sigma).toFixed(1)} σ rms.`,
        measured.slotSeconds < ALIASING_SLOT_SECONDS
          ? 'cabm cancels this while compensation is on. Switching the lamps off is better still.'
          : 'Slots this long alias it, so cabm may cancel only part. Switch the lamps off, or shorten the slot.',
      ),
  ],
  summary: (measured) =>
    size(measured) > 0
      ? `${Number(size(measured).toPrecision(3))} counts rms, on ${mains(measured)}`
      : 'none found',
  size,
  needsDecisions: ({ lines = [] }) => lines.some(mainsOf),
  lines: lamps,
  absent: ({ lines }) => ({ flicker: null, lines: lines?.filter((line) => !mainsOf(line)) }),
  ripple: flickerRipple,
  trace: ({ part, figures: [hz], sizeOf, residuals }) =>
    part && {
      shift: part,
      evidence: `Harmonics of ${hz ? `${Math.round(hz)} Hz` : 'the'} mains remain at ${sizeOf(part)}.`,
      remedy: residuals.compensation
        ? 'Switch the lamps off, or shade the photodiode from them.'
        : COMPENSATE,
    },
};
