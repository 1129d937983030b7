import type { Fitted } from '../model/calibration.js';
import { general } from './finding.js';
import { type Flaw, shifting } from './flaw.js';
import { tailModel } from './settling/tail.js';

/** A held light that sags by more than this share is taken to be blocked. */
export const COUPLED_SHARE = -0.5;

const MEND =
  'To be rid of it, bridge the coupling capacitor or fit a larger one. A longer slot makes it worse.';

const corners = ({ coupling = [] }: Fitted): string =>
  coupling.map(({ seconds }) => `${Number((0.5 / Math.PI / seconds).toPrecision(2))} Hz`).join(' and ');

/** AC coupling: a held light fades to nothing, so darkness has no reading of its own. */
export const coupling: Flaw = {
  name: 'coupling',
  memory: [tailModel('coupling', (share) => share <= COUPLED_SHARE)],
  findings: [
    (measured) =>
      measured.coupling !== undefined &&
      general(
        'coupling',
        `The receiver is AC-coupled, with a high-pass corner at ${corners(measured)}: a held light fades away.`,
        `cabm restores the level while compensation is on. ${MEND}`,
      ),
  ],
  summary: (measured) => measured.coupling && `high-pass at ${corners(measured)}`,
  needsDecisions: (fitted) => fitted.coupling !== undefined,
  absent: () => ({ coupling: undefined }),
  trace: shifting(
    (size) => `AC coupling takes the recent mean of the light from each sample, by ${size}.`,
    MEND,
  ),
};
