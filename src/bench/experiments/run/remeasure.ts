import { InputError } from '../../../base/errors.js';
import type { Rig } from '../../../rig/rig.js';
import { measureCalibration } from '../../calibration/calibrate.js';
import type { Calibration } from '../../model/calibration.js';
import { planEpoch } from '../../prediction/plan-epoch.js';
import type { Scoreboard } from '../../scoring/scoreboard.js';
import type { RunEvent } from './events.js';
import { steadyCalibration } from './steady-calibration.js';
import { newWarnings } from './warnings.js';

const SURE_ERRORS = 4;
const MOST_NAMED = 8;

/** The gains that differ between two calibrations, in words, from the greatest change in proportion. */
function gainChanges(before: Calibration, after: Calibration): string[] {
  return before.gains
    .map((from, m) => ({ m, from, to: after.gains[m], change: Math.abs(after.gains[m] - from) }))
    .filter(
      ({ m, change }) =>
        change > SURE_ERRORS * Math.hypot(before.uncertainty.gains[m], after.uncertainty.gains[m]),
    )
    .sort((a, b) => b.change * a.from - a.change * b.from)
    .map(({ m, from, to }) => `LED ${m + 1} went from ${from.toFixed(1)} to ${to.toFixed(1)}`);
}

function changesText(changes: string[]): string {
  if (changes.length === 0) return 'As calibrated, the gains are as they were.';
  const rest = changes.length > MOST_NAMED ? `, and ${changes.length - MOST_NAMED} more changed` : '';
  return `As calibrated, in counts: ${changes.slice(0, MOST_NAMED).join(', ')}${rest}.`;
}

/** Calibrates again and starts a new epoch. A point that the new gains cannot carry keeps its old design. */
export async function* remeasure(
  rig: Rig,
  board: Scoreboard,
  reason: string,
  seconds: number,
  signal?: AbortSignal,
): AsyncGenerator<RunEvent, void> {
  const { settings, rules } = board;
  const calibrate = settings.adapt && rules.setsApart ? steadyCalibration : measureCalibration;
  const { calibration, sweep } = yield* calibrate(rig, {
    seconds,
    seed: settings.seed,
    flaws: rules.flaws,
    ordinal: board.epoch + 1,
    signal,
  });
  const obstacles = new Set<string>();
  const before = board.receiver.epoch.calibration;
  const changes = gainChanges(before, calibration);
  const because =
    settings.adapt && changes.length > 0 ? `${reason}: the gain of ${changes[0]} counts` : reason;
  const epoch = planEpoch(because, calibration, settings, rig.info, (point, error) => {
    if (!(error instanceof InputError)) throw error;
    obstacles.add(error.message);
    return board.receiver.epoch.plans[point];
  });
  board.beginEpoch(epoch);
  yield { type: 'epoch', number: board.epoch, epoch, sweep };
  yield { type: 'warning', message: changesText(changes) };
  yield* newWarnings(before, calibration, settings, rig.info);
  if (board.isRestless)
    yield {
      type: 'warning',
      message:
        'The gains will not hold still, so frames count as they are for now. Fix the photodiode in place.',
    };
  for (const obstacle of obstacles) yield { type: 'warning', message: `Kept an earlier design: ${obstacle}` };
}
