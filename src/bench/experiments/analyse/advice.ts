import type { Calibration } from '../../model/calibration.js';
import { amended } from '../../model/photodiodes.js';
import { CURRENT_RULES, type Rules } from '../../scoring/rules.js';

/** What to do about each flaw of a lab's own link, which has no rig file, no pilots and no predistortion of ours. */
const REMEDIES: Record<string, string> = {
  nonlinearity:
    'cabm decides by the levels as they arrive. To even them out, predistort the levels sent, or drive the source less hard.',
  settling:
    'The equalisers remove it, at a cost in noise. A lower symbol rate, pre-emphasis or a wider bandwidth would cost less.',
  asymmetry:
    'cabm allows for it, at a cost in noise. Raise the bias of the source, or lower the symbol rate.',
  coupling: 'cabm restores the level. A bias tee or amplifier with a lower corner would cost less.',
  drift: 'cabm follows it from its decisions. Let the source warm up, and fix the optics in place.',
  wander: 'cabm follows it from its decisions. Look for AC coupling, a supply, or a beam that moves.',
  coloured: 'cabm cancels that part. It is usual after an equaliser, and more training may lessen it.',
  clipping: 'Record it again, with a wider range.',
  noise: 'The link changed after its training. Train on more symbols, or record for a shorter time.',
  unexplained: 'The measured BER stands, but the simulated one may not. See the chart "unexplained".',
};
// These judge a bench for the schemes that cabm would design on it.
const UNCONCERNED = ['weak', 'crowded', 'quantisation', 'no-offset', 'inverted'];

const advised = <Item extends { remedy?: string }>(item: Item, cause: string): Item => ({
  ...item,
  remedy:
    REMEDIES[cause] ??
    item.remedy?.replace(/ while compensation is on|^Calibrate again, so that the receiver learns it\. /, ''),
});

export function withRecordingFindings(calibration: Calibration): Calibration {
  return amended(calibration, ({ findings }) => ({
    findings: findings
      .filter(({ kind }) => !UNCONCERNED.includes(kind))
      .map((finding) => advised(finding, finding.kind)),
  }));
}

export const RECORDING_RULES: Rules = {
  ...CURRENT_RULES,
  conclude: ({ diagnosis, losses, ...results }) => ({
    ...results,
    diagnosis: diagnosis && {
      ...diagnosis,
      causes: diagnosis.causes.map((cause) => advised(cause, cause.cause)),
    },
    losses: losses?.map((loss) => advised(loss, loss.flaw)),
  }),
};
