import { percent } from '../../../base/numbers.js';
import { lightAt } from '../../model/predistortion.js';
import { about, largest, ledsWhere } from '../finding.js';
import { COMPENSATE, type Flaw } from '../flaw.js';

/** LEDs whose light is not in proportion to their drive. */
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
  absent: ({ curves, drives }) => ({ curves: curves.map((curve) => ({ ...curve, light: drives, bend: 0 })) }),
  untreatedLight: lightAt,
  trace: ({ offsets, sizeOf, residuals }) =>
    offsets && {
      shift: offsets,
      evidence: `Levels miss their targets by ${sizeOf(offsets)}, in a way that no change of gain explains.`,
      remedy: residuals.compensation
        ? 'Calibrate again, for longer, with the LEDs warm. Check that the DAC resolves the lowest levels.'
        : COMPENSATE,
    },
};
