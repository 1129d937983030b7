import { percent } from '../../../base/numbers.js';
import { about, largest, ledsWhere } from '../../calibration/finding.js';
import type { Flaw } from '../flaw.js';

export const drift: Flaw = {
  name: 'drift',
  findings: [
    ({ gains, driftPerSecond }) =>
      about(
        'drift',
        ledsWhere(gains, (m) => driftPerSecond[m] !== 0),
        `drifted by up to ${percent(largest(driftPerSecond))} a second.`,
        'Let the LEDs warm up first. For long runs, use --adapt.',
      ),
  ],
  explain: ({ size, compensation }) => ({
    evidence: `The pilots show gains or room light moving the levels by ${size} since calibration.`,
    remedy: `${compensation ? 'Run' : 'Turn compensation on, or run'} with --adapt. Let the LEDs warm up, and fix the photodiode in place.`,
  }),
};
