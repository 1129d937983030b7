import { percent, sum } from '../../../base/numbers.js';
import type { Fitted, Tail } from '../../model/calibration.js';
import { COUPLED_SHARE } from '../coupling.js';
import { general } from '../finding.js';
import type { Flaw } from '../flaw.js';
import { removableLeak } from './equaliser.js';
import { leakModel } from './leak.js';
import { tailModel } from './tail.js';

// A longer slot cures a tail that lasts only a few.
const FEW_SLOTS = 8;
const LONGER_SLOTS = 'Raise settleUs and slotUs, or use a faster amplifier.';

const milliseconds = (seconds: number): string => `${Number((1000 * seconds).toPrecision(2))} ms`;

function tailText({ share, seconds }: Tail): string {
  return share > 0
    ? `${percent(share)} of the light arrives late, over ${milliseconds(seconds)}.`
    : `A held light sags by ${percent(-share)}, over ${milliseconds(seconds)}.`;
}

const isLong = ({ tails = [], slotSeconds }: Fitted): boolean =>
  tails.some(({ seconds }) => seconds > FEW_SLOTS * slotSeconds);

/** A sample holds some of the light of earlier slots, in proportion. */
export const settling: Flaw = {
  name: 'settling',
  memory: [leakModel, tailModel('tails', (share) => share > COUPLED_SHARE)],
  findings: [
    (measured) => {
      const { leak, tails = [], gains, sigma } = measured;
      const leaks = Math.abs(sum(leak)) * Math.max(...gains) > 0.5 * sigma;
      const texts = [
        ...(leaks ? [`${percent(sum(leak))} of each sample comes from earlier slots.`] : []),
        ...tails.map(tailText),
      ];
      return (
        texts.length > 0 &&
        general(
          'settling',
          texts.join(' '),
          `cabm removes it, at some cost in noise. ${isLong(measured) ? 'A longer slot will not cure it: look for a filter in the receiver, a slow phosphor, or an LED supply that sags.' : LONGER_SLOTS}`,
        )
      );
    },
  ],
  summary: ({ tails }) => tails?.map(tailText).join(' '),
  // The equaliser needs no decisions, but undoes only a short leak of under a half.
  needsDecisions: ({ leak, tails, survey }) =>
    tails !== undefined || (survey !== undefined && removableLeak(leak).length < leak.length),
  absent: () => ({ leak: [], tails: undefined }),
  trace: ({ part, figures, sizeOf, residuals: { compensation } }) =>
    part && {
      shift: part,
      evidence:
        figures.length > 0
          ? `${percent(Math.abs(sum(figures)))} of each sample comes from earlier slots.`
          : `Earlier slots move each sample by ${sizeOf(part)}.`,
      remedy: `Raise settleUs and slotUs in the rig file, or ${compensation ? 'calibrate again' : 'turn compensation on'}.`,
    },
};
