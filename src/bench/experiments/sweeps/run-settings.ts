/** The runs of a sweep must differ in nothing but their place, so what a lone run settles by itself is settled once. */

import { InputError } from '../../../base/errors.js';
import { tabulate } from '../../../base/numbers.js';
import { fromDb, toDb } from '../../../base/power.js';
import { maxPower, type Scheme } from '../../../link/design.js';
import { checkPower } from '../../../link/design-checks.js';
import { type BuiltInScheme, ruleOf, schemesOf } from '../../../link/schemes.js';
import type { RigInfo } from '../../../rig/rig.js';
import type { Calibration } from '../../model/calibration.js';
import type { PointPlan } from '../../model/epoch.js';
import type { RunOptions, RunSettings } from '../../model/settings.js';
import { planPoint } from '../../prediction/plan-epoch.js';
import { settle } from '../run/defaults.js';
import { bitsOf, checkRequest, tabledOnly } from '../run/request.js';

// Under the usual FEC threshold, and still quick to measure.
const AIM_BER = 1e-3;
const LOWEST_DBFS = -40;
const HELD = "The design is held from the sweep's first run, and is not made again for other gains.";

/** K suits all the rig's LEDs, since a place may see more of them than the first did. */
const commonBits = (options: RunOptions, { leds }: RigInfo): number =>
  bitsOf(
    options,
    tabulate(leds, () => 1),
  );

/** A scheme's greatest power, for each number of LEDs in view with which it can work. */
function powerLimits(scheme: Scheme, options: RunOptions, info: RigInfo): number[] {
  const link = { ...options, scheme, bits: commonBits(options, info) };
  const { leds: chosen = tabulate(info.leds, (m) => m + 1) } = options;
  let refusal: unknown;
  const limits = chosen.flatMap((_, seen) => {
    try {
      return maxPower({
        ...link,
        gains: tabulate(info.leds, (m) => Number(chosen.slice(0, seen + 1).includes(m + 1))),
      });
    } catch (error) {
      refusal = error;
      return [];
    }
  });
  if (limits.length === 0) throw refusal;
  return limits;
}

/** Refuses, before any light is sent, what no place could play. */
export function checkPlayable(given: RunOptions, info: RigInfo): void {
  checkRequest(given, info);
  const [schemes, options] = tabledOnly(given);
  for (const scheme of schemes) {
    const greatest = Math.max(...powerLimits(scheme, options, info));
    for (const power of options.power ?? []) checkPower({ power, scheme }, greatest, options.peak);
  }
}

const plansFor = (settings: RunSettings, calibration: Calibration, info: RigInfo): PointPlan[] =>
  settings.points.map((_, point) => planPoint(point, calibration, settings, info.maxCode));

/** The lowest whole dBFS at which some scheme's simulated BER is under the aim, within what any place can play. */
function commonPower(options: RunOptions, calibration: Calibration, info: RigInfo, aimBer: number): number {
  const ceiling = Math.min(1, ...schemesOf(options).flatMap((scheme) => powerLimits(scheme, options, info)));
  const scheme = options.scheme?.map(
    (asked) => (ruleOf({ scheme: asked }, info.leds).standIn ?? asked) as BuiltInScheme,
  );
  let [low, high] = [LOWEST_DBFS, Math.floor(toDb(ceiling))];
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    const settings = settle({ ...options, scheme, power: [fromDb(middle)] }, calibration, info);
    if (plansFor(settings, calibration, info).some(({ prediction }) => prediction.ber <= aimBer))
      high = middle;
    else low = middle + 1;
  }
  return fromDb(high);
}

/** What each point's design would give if it were made for this calibration; null where none can be. */
function adaptedBers(settings: RunSettings, calibration: Calibration, info: RigInfo): (number | null)[] {
  return settings.points.map((point) => {
    try {
      return plansFor({ ...settings, points: [point] }, calibration, info)[0].prediction.ber;
    } catch (error) {
      if (error instanceof InputError) return null;
      throw error;
    }
  });
}

/** @param first The settings of the sweep's first run, once there is one. */
export function settleStep(
  asked: RunOptions,
  calibration: Calibration,
  info: RigInfo,
  { hold, first, aimBer = AIM_BER }: { hold: boolean; first?: RunSettings; aimBer?: number },
): RunSettings {
  const options = { ...asked, bits: first?.bits ?? commonBits(asked, info) };
  const power = options.power ?? [first?.points[0].power ?? commonPower(options, calibration, info, aimBer)];
  const settings = settle({ ...options, power }, calibration, info);
  if (!hold) return settings;
  const codebooks =
    first?.held?.codebooks ??
    plansFor(settings, calibration, info).map(({ prediction: _, design, ...codebook }) => ({
      ...codebook,
      design: { ...design, warnings: [HELD] },
    }));
  return { ...settings, held: { codebooks, adaptedBer: adaptedBers(settings, calibration, info) } };
}
