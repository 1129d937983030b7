import { CabmError } from '../../../base/errors.js';
import { tabulate } from '../../../base/numbers.js';
import { Random } from '../../../base/random.js';
import type { RigInfo } from '../../../rig/rig.js';
import { photodiodeIds, photodiodeLabel, type Rig } from '../../../rig/rig.js';
import {
  couplingOpinion,
  directionsOpinion,
  type Examined,
  ledOpinion,
  levelsOpinion,
  linkOpinion,
  type Opinion,
  photodiodeOpinion,
  rangeOpinion,
  recordingOpinion,
  SLUGGISH,
  settlingOpinion,
  timingOpinion,
} from './checks.js';
import { CLIPPED, isSeen, measureLevels } from './levels.js';
import { probe } from './probe.js';

export interface Check {
  name: string;
  /** After `fail` a measurement would mean nothing; after `warn` it would be worse than it need be. */
  status: Opinion[0];
  finding: string;
  /** What to do about it, where the finding does not say. */
  fix: string | null;
  /** On a rig with several, the one that this is about, from 1. */
  photodiode?: number;
}

const PLAN = { seconds: 3, fewestRepeats: 16 };

const named = (name: string, [status, finding, fix]: Opinion): Check => ({
  name,
  status,
  finding,
  fix: fix ?? null,
});

const INVERTED: Opinion = ['ok', 'The receiver is inverted: light lowers the reading. cabm allows for that.'];

const saturates = ({ leds }: Examined): boolean => leds.some(({ full }) => full.clipped > CLIPPED);

/** Behind AC coupling, clipping at either end bends every level and hides what one slot leaves to the next. */
const isBent = (one: Examined): boolean => Boolean(one.cornerHz) && (saturates(one) || one.floored > CLIPPED);

/** A photodiode that fails is left out of the later checks, which go on with the rest. */
function* judge(all: Examined[], { driver, details = {} }: RigInfo): Generator<Check> {
  const about = (one: Examined, name: string, opinion: Opinion): Check =>
    all.length > 1
      ? { ...named(`${name} ${photodiodeLabel(one)}`, opinion), photodiode: one.photodiode }
      : named(name, opinion);
  const working: Examined[] = [];
  for (const one of all) {
    if (one.lateSlots || one.reordered) yield about(one, 'Timing', timingOpinion(one));
    if (one.cornerHz) yield about(one, 'Coupling', couplingOpinion(one.cornerHz));
    const check = about(one, 'Photodiode', photodiodeOpinion(one, all));
    yield check;
    if (check.status === 'fail') continue;
    working.push(one);
    if (one.inverted) yield about(one, 'Polarity', INVERTED);
  }
  if (working.length === 0) return;
  const { leds } = working[0];
  for (const m of leds.keys()) yield named(`LED ${m + 1}`, ledOpinion(m, all));
  if (driver === 'waveform') yield named('Range', recordingOpinion(details));
  else for (const one of working) yield about(one, 'Range', rangeOpinion(one));
  for (const one of working) if (!isBent(one)) yield about(one, 'Settling', settlingOpinion(one, all));
  const seen = leds.filter((_, m) => working.some((one) => isSeen(one.leds[m].full)));
  if (seen.length < 2 || working.some((one) => isBent(one) || saturates(one) || one.carryOver >= SLUGGISH))
    return;
  if (working.length > 1) yield named('Directions', directionsOpinion(working));
  yield named('Levels', levelsOpinion(working));
}

async function examine(rig: Rig, signal?: AbortSignal): Promise<Check[]> {
  const { info } = rig;
  const plan = {
    ...PLAN,
    leds: tabulate(info.leds, (m) => m + 1),
    codes: [...new Set([Math.ceil(info.maxCode / 2), info.maxCode])],
  };
  const probes = await probe(rig, plan, new Random(1), signal);
  const link = named('Link', linkOpinion(probes[0].slotsLost, probes[0].sweep.leds.length, info));
  if (link.status === 'fail') return [link];
  const all = probes.flatMap((probed, n): Examined[] => {
    const levels = measureLevels(probed, plan, info);
    if (!levels) return [];
    const { lateSlots, reordered } = probed;
    const leds = levels.lit.map((each) => ({ half: each[0], full: each[each.length - 1] }));
    return [{ ...levels, ...photodiodeIds(info)[n], leds, lateSlots, reordered, maxSample: info.maxSample }];
  });
  return [link, ...judge(all, info)];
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
