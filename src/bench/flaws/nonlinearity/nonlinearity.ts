import { percent } from '../../../base/numbers.js';
import { about, largest, ledsWhere } from '../../calibration/finding.js';
import { COMPENSATE, type Flaw } from '../flaw.js';

export const nonlinearity: Flaw = {
  name: 'nonlinearity',
  findings: [
    ({ gains, curves }) =>
      about(
        'nonlinearity',
        ledsWhere(gains, (m) => Math.abs(curves[m].bend) > 0.01),
        `bent by up to ${percent(largest(curves.map(({ bend }) => bend)))} of full light.`,
        'Predistortion corrects this while compensation is on.',
      ),
  ],
  explain: ({ size, compensation }) => ({
    evidence: `Levels miss their targets by ${size}, in a way that no change of gain explains.`,
    remedy: compensation
      ? 'Calibrate again, for longer, with the LEDs warm. Check that the DAC resolves the lowest levels.'
      : COMPENSATE,
  }),
};
