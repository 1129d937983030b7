import { percent, sum } from '../../../base/numbers.js';
import { removableLeak } from '../../../dsp/zero-forcing.js';
import type { Fitted, Tail } from '../../model/calibration.js';
import { COUPLED_SHARE } from '../coupling.js';
import { general } from '../finding.js';
import { type Flaw, RECALIBRATE } from '../flaw.js';
import { echoModel } from './echo.js';
import { leakModel } from './leak.js';
import { fitEqualiser } from './precursor.js';
import { tailModel } from './tail.js';

// A longer slot cures a tail that lasts only a few.
const FEW_SLOTS = 8;
const LONGER_SLOTS = 'Raise slotUs, and on a board settleUs. Or use a faster amplifier.';

const milliseconds = (seconds: number): string => `${Number((1000 * seconds).toPrecision(2))} ms`;

function tailText({ share, seconds }: Tail): string {
  return share > 0
    ? `${percent(share)} of the light arrives late, over ${milliseconds(seconds)}.`
    : `A held light sags by ${percent(-share)}, over ${milliseconds(seconds)}.`;
}

function longerTexts({ tails = [], echoes = [], equaliser }: Fitted): string[] {
  const [loudest] = echoes.toSorted((a, b) => Math.abs(b.share) - Math.abs(a.share));
  const others = echoes.length > 1 ? `, the loudest of ${echoes.length}` : '';
  return [
    ...tails.map(tailText),
    ...(loudest
      ? [
          loudest.slots > FEW_SLOTS
            ? `An echo of ${percent(loudest.share)} comes ${loudest.slots} slots later${others}.`
            : `A sample holds up to ${percent(loudest.share)} of an earlier slot's light.`,
        ]
      : []),
    ...(equaliser
      ? [
          `A slot's light is spread over samples before its strongest, and an FFE of ${equaliser.length} taps gathers it.`,
        ]
      : []),
  ];
}

function remedyOf({ tails = [], echoes = [], equaliser, slotSeconds }: Fitted): string {
  if (equaliser)
    return 'Check when each sample is taken: it should be late in its own slot, and before the next is lit. If it is, lengthen the slot.';
  if (echoes.some(({ slots }) => slots > FEW_SLOTS))
    return 'Look for a digital filter or a buffer in the receiver, or a cable that is not terminated.';
  return tails.some(({ seconds }) => seconds > FEW_SLOTS * slotSeconds)
    ? 'A longer slot will not cure it: look for a filter in the receiver, a slow phosphor, or an LED supply that sags.'
    : LONGER_SLOTS;
}

/** A sample holds some of the light of earlier slots, in proportion. */
export const settling: Flaw = {
  name: 'settling',
  memory: [leakModel, tailModel('tails', (share) => share > COUPLED_SHARE), echoModel],
  condition: fitEqualiser,
  findings: [
    (measured) => {
      const { leak, gains, sigma } = measured;
      const leaks = Math.abs(sum(leak)) * Math.max(...gains) > 0.5 * sigma;
      const texts = [
        ...(leaks ? [`${percent(sum(leak))} of each sample comes from earlier slots.`] : []),
        ...longerTexts(measured),
      ];
      return (
        texts.length > 0 &&
        general('settling', texts.join(' '), `cabm removes it, at some cost in noise. ${remedyOf(measured)}`)
      );
    },
  ],
  summary: (measured) => longerTexts(measured).join(' ') || undefined,
  // Zero forcing needs no decisions, but undoes only a short leak of under a half.
  needsDecisions: ({ leak, tails, echoes, equaliser }) =>
    (tails ?? echoes ?? equaliser) !== undefined || removableLeak(leak).length < leak.length,
  absent: () => ({ leak: [], tails: undefined, echoes: undefined, equaliser: undefined }),
  trace: ({ part, figures, sizeOf, residuals: { compensation } }) =>
    part && {
      shift: part,
      evidence:
        figures.length > 0
          ? `${percent(Math.abs(sum(figures)))} of each sample comes from earlier slots.`
          : `Earlier slots move each sample by ${sizeOf(part)}.`,
      remedy:
        figures.length > 0 || !compensation
          ? `Raise slotUs, and on a board settleUs. Or ${compensation ? 'calibrate again' : 'turn compensation on'}.`
          : RECALIBRATE,
    },
};
