/** LEDs that give less light together than they do one at a time. */

import { percent } from '../../base/numbers.js';
import type { Finding, Measured } from '../model/calibration.js';
import { PLAIN_SUM } from '../model/sum.js';
import { general } from './finding.js';
import type { Flaw } from './flaw.js';

// A smaller loss is allowed for, and not worth a finding.
const NOTABLE_LOSS = 0.005;
const NOTABLE_SIGMAS = 0.3;

function lossFinding({ sum }: Measured): Finding | false {
  if (!sum || Math.abs(sum.loss) < NOTABLE_LOSS) return false;
  const gap = `lit together, they give up to ${percent(Math.abs(sum.loss))} ${sum.loss > 0 ? 'less' : 'more'} than the sum of their levels`;
  const allowed = 'cabm allows for it while compensation is on.';
  return sum.supply.some(Boolean)
    ? general(
        'sag',
        `The LEDs' supply sags: ${gap}.`,
        `${allowed} Use a stiffer supply, or one for each LED.`,
      )
    : general(
        'clipping',
        `The amplifier compresses the LEDs' sum: ${gap}.`,
        `${allowed} Lower the amplifier's gain.`,
      );
}

export const sag: Flaw = {
  name: 'sag',
  findings: [
    lossFinding,
    ({ sum, sigma }) =>
      sum !== undefined &&
      sum.misfit > NOTABLE_SIGMAS * sigma &&
      general(
        'unexplained',
        `LEDs that are lit together do not add as any model here foretells, by ${sum.misfit.toFixed(1)} counts rms.`,
        'Do not trust the simulated BER of a scheme that lights several. Look for crosstalk between their drivers.',
      ),
  ],
  summary: ({ sum }) =>
    sum &&
    `${sum.loss === 0 ? 'none, as light adds' : `up to ${percent(sum.loss)} of the sum`}${sum.unclippedDrive < 1 ? `; all LEDs together clip above a drive of ${sum.unclippedDrive.toFixed(2)}` : ''}`,
  absent: ({ sum }) => ({ sum: sum && { ...PLAIN_SUM, unclippedDrive: sum.unclippedDrive } }),
  // In a run's samples it cannot be told from bent LEDs.
  trace: () => undefined,
};
