import { InputError } from '../../../base/errors.js';
import { schemesOf } from '../../../link/schemes.js';
import type { Rig } from '../../../rig/rig.js';
import { measureCalibration } from '../../calibration/calibrate.js';
import type { Calibration } from '../../model/calibration.js';
import type { Codebook } from '../../model/epoch.js';
import type { Scoreboard } from '../../scoring/scoreboard.js';
import { inWorkshop, planEpoch, workOutModels } from './designing.js';
import type { RunEvent } from './events.js';
import { lightsSeveral, withTables } from './request.js';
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
    together:
      board.receiver.epoch.plans.some(({ drives }) => drives) || settings.design?.some(({ make }) => make),
    ordinal: board.epoch + 1,
    signal,
  });
  const obstacles = new Set<string>();
  const before = board.receiver.epoch.calibration;
  const changes = gainChanges(before, calibration);
  // A reason that names an LED goes on to speak of that one.
  const change = changes.find((text) => text.startsWith(/LED \d+ /.exec(reason)?.[0] ?? ''));
  const because = settings.adapt && change ? `${reason}: the gain of ${change} counts` : reason;
  const tabled = withTables(settings, calibration);
  lightsSeveral(schemesOf({ design: tabled.design }, []), tabled, rig.info);
  const fallback = (point: number, error: unknown): Codebook => {
    if (!(error instanceof InputError)) throw error;
    obstacles.add(error.message);
    return board.receiver.epoch.plans[point];
  };
  const epoch = yield* inWorkshop({ ...settings, calibration, signal }, settings.points.length, (workshop) =>
    planEpoch(workshop, because, calibration, tabled, rig.info, fallback),
  );
  board.beginEpoch(epoch);
  yield { type: 'epoch', number: board.epoch, epoch, sweep };
  yield* inWorkshop({ ...settings, calibration, signal }, 2 * settings.points.length, (workshop) =>
    workOutModels(workshop, board),
  );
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
