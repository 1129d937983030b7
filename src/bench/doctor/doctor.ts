import { CabmError } from '../../base/errors.js';
import { tabulate } from '../../base/numbers.js';
import { Random } from '../../base/random.js';
import type { Rig } from '../../rig/rig.js';
import {
  couplingOpinion,
  darkOpinion,
  ledOpinion,
  levelsOpinion,
  linkOpinion,
  type Opinion,
  rangeOpinion,
  SLUGGISH,
  settlingOpinion,
  timingOpinion,
} from './checks.js';
import { findCornerHz } from './coupling.js';
import { CLIPPED, isSeen, measureLevels } from './levels.js';
import { cellOf, probe } from './probe.js';

export interface Check {
  name: string;
  /** After `fail` a measurement would mean nothing; after `warn` it would be worse than it need be. */
  status: Opinion[0];
  finding: string;
  /** What to do about it, where the finding does not say. */
  fix: string | null;
}

const PLAN = { seconds: 3, fewestRepeats: 16 };

const named = (name: string, [status, finding, fix]: Opinion): Check => ({
  name,
  status,
  finding,
  fix: fix ?? null,
});

async function examine(rig: Rig, signal?: AbortSignal): Promise<Check[]> {
  const { info } = rig;
  const plan = {
    ...PLAN,
    leds: tabulate(info.leds, (m) => m + 1),
    codes: [Math.ceil(info.maxCode / 2), info.maxCode],
  };
  const probed = await probe(rig, plan, new Random(1), signal);
  const link = named('Link', linkOpinion(probed.slotsLost, probed.cells.length, info));
  if (link.status === 'fail') return [link];
  const bench = { ...info, cornerHz: await findCornerHz(rig, plan, probed, signal) };
  const levels = measureLevels(probed, bench, true);
  const leds = plan.leds.map((led, m) => ({
    led,
    half: levels.cells[cellOf(plan, m, 0)],
    full: levels.cells[cellOf(plan, m, 1)],
  }));
  const examined = { ...bench, ...levels, leds };

  const checks = [link];
  if (probed.lateSlots !== 0) checks.push(named('Timing', timingOpinion(probed.lateSlots)));
  if (bench.cornerHz) checks.push(named('Coupling', couplingOpinion(bench.cornerHz)));
  const photodiode = named('Photodiode', darkOpinion(examined));
  checks.push(photodiode);
  if (photodiode.status === 'fail') return checks;
  if (levels.inverted)
    checks.push(
      named('Polarity', ['ok', 'The receiver is inverted: light lowers the reading. cabm allows for that.']),
    );
  checks.push(
    ...leds.map((led) => named(`LED ${led.led}`, ledOpinion(led, examined))),
    named('Range', rangeOpinion(examined)),
  );
  const saturated = leds.some(({ full }) => full.clipped > CLIPPED);
  // Behind AC coupling, clipping at either end bends every level and hides what one slot leaves to the next.
  if (bench.cornerHz && (saturated || levels.floored > CLIPPED)) return checks;
  checks.push(named('Settling', settlingOpinion(examined)));
  if (!saturated && levels.carryOver < SLUGGISH && leds.filter(({ full }) => isSeen(full)).length > 1)
    checks.push(named('Levels', levelsOpinion(examined)));
  return checks;
}

/** Opens a rig, checks it from the port to the photodiode as far as it can get, and closes it. */
export async function checkRig(open: () => Promise<Rig>, signal?: AbortSignal): Promise<Check[]> {
  const checks: Check[] = [];
  let rig: Rig | undefined;
  try {
    rig = await open();
    const { driver, firmware = 'no firmware', slotSeconds } = rig.info;
    const rate = Number((1 / slotSeconds).toPrecision(3));
    checks.push(
      named('Port and firmware', ['ok', `Opened as ${driver}, with ${firmware}, at ${rate} slots/s.`]),
    );
    checks.push(...(await examine(rig, signal)));
  } catch (error) {
    if (!(error instanceof CabmError)) throw error;
    checks.push(named(rig ? 'Link' : 'Port and firmware', ['fail', error.message]));
  } finally {
    await rig?.close();
  }
  return checks;
}
