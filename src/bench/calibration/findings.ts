import { percent } from '../../base/numbers.js';
import { MISFIT_REMEDY, misfitText } from '../fit/check/check.js';
import { about, general, ledsWhere } from '../flaws/finding.js';
import { FLAWS } from '../flaws/list.js';
import type { Finding, Measured } from '../model/calibration.js';
import { upright } from '../model/polarity.js';
import { crowding } from './crowding.js';
import { latenessFinding } from './lateness.js';
import { polarityFinding } from './polarity.js';

type Check = (measured: Measured) => Finding | false;

const WEAK_SIGMAS = 8;

/** Of the LEDs as all the photodiodes together see them. */
export const LED_CHECKS: Check[] = [
  ({ gains, offset, adc, inverted }) =>
    upright({ offset, adc, inverted }).offset >= adc.max - adc.step
      ? general(
          'clipping',
          'The ADC reads full scale with every LED dark.',
          "Shade the photodiode from the room's light, or lower the amplifier's gain.",
        )
      : about(
          'dead',
          ledsWhere(gains, (m) => gains[m] === 0),
          'cannot be told from darkness, and will be left out.',
          "Check the wiring and polarity, and that the light falls within the photodiode's view.",
        ),
  ({ gains, sigma }) =>
    about(
      'weak',
      ledsWhere(gains, (m) => gains[m] > 0 && gains[m] < WEAK_SIGMAS * sigma),
      `gave less than ${WEAK_SIGMAS} σ at full drive, too little for more than a level or two.`,
      "Aim better, move closer, or raise the amplifier's gain.",
    ),
];

const CHECKS: Check[] = [
  latenessFinding,
  ...LED_CHECKS,
  crowding,
  polarityFinding,
  ...FLAWS.flatMap(({ findings }) => findings),
  ({ upsetSeconds }) =>
    upsetSeconds > 0 &&
    general(
      'upset',
      `Something changed suddenly, and ${upsetSeconds.toPrecision(2)} s of the calibration was left out.`,
      'Keep the room still, and calibrate again.',
    ),
  ({ slots, slotsLost }) =>
    slotsLost > 0 &&
    general(
      'lost',
      `${percent(slotsLost / slots)} of the slots were lost in transport.`,
      'Try a shorter cable, without a hub.',
    ),
];

/** A flaw that the model's own misfit could have passed for is not named as if it were sure. */
export function findings(measured: Measured): Finding[] {
  const found = CHECKS.flatMap((check) => check(measured) || []);
  const misfits = measured.survey?.misfits ?? [];
  if (misfits.length === 0) return found;
  const suspects = new Set<string>(misfits.flatMap((misfit) => misfit.doubts));
  const doubted = found.filter(({ kind }) =>
    suspects.has(['strays', 'upset'].includes(kind) ? 'impulses' : kind),
  );
  const guesses = doubted.map(({ message }) => ` This may be part of it: ${message}`).join('');
  return [
    ...found.filter((finding) => !doubted.includes(finding)),
    general(
      'unexplained',
      `Something on the bench is not in the model. ${misfitText(misfits)}${guesses}`,
      MISFIT_REMEDY,
    ),
  ];
}
