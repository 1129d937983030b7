import { percent, sum } from '../../../base/numbers.js';
import { general } from '../../calibration/finding.js';
import type { Flaw } from '../flaw.js';

export const settling: Flaw = {
  name: 'settling',
  findings: [
    ({ leak, gains, sigma }) =>
      Math.abs(sum(leak)) * Math.max(...gains) > 0.5 * sigma &&
      general(
        'settling',
        `${percent(sum(leak))} of each sample comes from earlier slots.`,
        'The receiver removes up to a half, at some cost in noise. Raise settleUs and slotUs, or use a faster amplifier.',
      ),
  ],
  explain: ({ leak, compensation }) => ({
    evidence: `${percent(Math.abs(leak))} of each sample comes from earlier slots.`,
    remedy: `Raise settleUs and slotUs in the rig file${compensation ? '' : ', or turn compensation on'}.`,
  }),
};
