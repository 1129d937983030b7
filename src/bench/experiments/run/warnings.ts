import { toDb } from '../../../base/power.js';
import { darkWarnings } from '../../../link/design-checks.js';
import { sameDesignWarnings } from '../../../link/same-designs.js';
import type { RigInfo } from '../../../rig/rig.js';
import { crowding } from '../../calibration/crowding.js';
import type { Calibration, Finding } from '../../model/calibration.js';
import type { Epoch } from '../../model/epoch.js';
import type { RunSettings } from '../../model/settings.js';
import { clipsSum } from '../../receiver/link-model.js';
import type { RunEvent } from './events.js';

const SOUND_BER = 1e-4;

/** A calibration knows nothing of the run that uses it, and may advise a flag that is already on. */
function remedyFor({ kind, remedy }: Finding, { adapt }: RunSettings, { lossAdvice }: RigInfo): string {
  if (kind === 'lost' && lossAdvice) return lossAdvice;
  const sentences = remedy.split(/(?<=\.) /);
  return sentences.filter((sentence) => !(adapt && sentence.includes('--adapt'))).join(' ');
}

const warningOf = (finding: Finding, settings: RunSettings, info: RigInfo): RunEvent => ({
  type: 'warning',
  message: `${finding.message} ${remedyFor(finding, settings, info)}`.trimEnd(),
});

/** What a later calibration finds that the one before did not, such as a photodiode that has died. */
export function newWarnings(
  before: Calibration,
  after: Calibration,
  settings: RunSettings,
  info: RigInfo,
): RunEvent[] {
  const lostOne = after.unused?.some((number) => !before.unused?.includes(number));
  const isNew = ({ kind, message }: Finding): boolean =>
    !before.findings.some((old) => old.kind === kind && (!lostOne || old.message === message));
  return after.findings
    .filter((finding) => finding.kind !== 'crowded' && isNew(finding))
    .map((finding) => warningOf(finding, settings, info));
}

export function epochWarnings(...given: Parameters<typeof warningsOf>): RunEvent[] {
  return [...warningsOf(...given)];
}

/** The calibration's findings, and each kind of warning that a scheme's designs gave, once. */
function* warningsOf(
  { calibration, plans }: Epoch,
  settings: RunSettings,
  info: RigInfo,
): Generator<RunEvent> {
  // A calibration judges the levels for the default K and schemes, which this run need not use.
  // One that works at some power of this run needs no design at its greatest.
  const schemes = [...new Set(settings.points.map(({ scheme }) => scheme))].filter(
    (scheme) =>
      !plans.some(({ design, prediction }) => design.scheme === scheme && prediction.ber < SOUND_BER),
  );
  const crowded = crowding(calibration, { ...settings, schemes });
  const findings = calibration.findings.filter(({ kind }) => kind !== 'crowded').concat(crowded || []);
  for (const finding of findings) yield warningOf(finding, settings, info);
  const clipped = plans.find((plan) =>
    clipsSum(plan, { calibration, compensation: settings.compensation, maxCode: info.maxCode }),
  );
  if (clipped)
    yield {
      type: 'warning',
      message: `The sum clips: at ${toDb(clipped.design.power).toFixed(1)} dBFS, the LEDs that ${clipped.design.scheme} lights together pass the ADC's ceiling. Lower the power or the amplifier's gain.`,
    };
  for (const message of sameDesignWarnings(plans.map(({ design }) => design)))
    yield { type: 'warning', message };
  const said = new Set<string>();
  for (const { design } of plans) {
    const covered = darkWarnings(design.gains);
    for (const warning of design.warnings.filter((text) => !covered.includes(text))) {
      const kind = design.scheme + warning.replace(/[\d.e-]/g, '');
      if (!said.has(kind)) yield { type: 'warning', message: `${design.scheme}: ${warning}` };
      said.add(kind);
    }
  }
}
