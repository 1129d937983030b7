import { percent } from '../../base/numbers.js';
import { crowding } from '../doctor/crowding.js';
import { FLAWS } from '../flaws/list.js';
import type { Finding, Measured } from './calibration.js';
import { about, general, ledsWhere } from './finding.js';

type Check = (measured: Measured) => Finding | false;

const WEAK_SIGMAS = 8;

const CHECKS: Check[] = [
  ({ gains, offset, adc }) =>
    offset >= adc.max - adc.step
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
  crowding,
  ...FLAWS.flatMap(({ findings }) => findings),
  ({ upsetSeconds }) =>
    upsetSeconds > 0 &&
    general(
      'upset',
      `Something changed suddenly, and ${upsetSeconds.toPrecision(2)} s of the sweep was left out.`,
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

export function findings(measured: Measured): Finding[] {
  return CHECKS.flatMap((check) => check(measured) || []);
}
