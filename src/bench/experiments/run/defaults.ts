import { fromDb, toDb } from '../../../base/power.js';
import { defaultBits, maxPower, type Scheme } from '../../../link/design.js';
import { liveLeds } from '../../../link/mapping.js';
import type { RigInfo } from '../../../rig/rig.js';
import { defaultSweepSeconds } from '../../calibration/sweep.js';
import type { Calibration } from '../../model/calibration.js';
import type { RunOptions, RunSettings } from '../../model/settings.js';
import { roughBer } from '../../prediction/ber.js';
import { type LinkSettings, makeCodebook } from '../../prediction/plan-epoch.js';
import { type BenchModel, branchModels, calibratedLevels } from '../../receiver/link-model.js';
import { RECEIVER_VERSION } from '../../receiver/receiver.js';

const HIGHEST_BER = 0.15;
const LOWEST_DBFS = -40;
// The last point of a curve is still expected to show this many errors.
const FEWEST_ERRORS = 10;

/** Per point: about 7 s of a board's time, a minute of a slow one's, or half a minute of a simulated one's. */
function defaultMaxSymbols({ realTime, slotSeconds }: RigInfo): number {
  if (!realTime) return 200_000;
  return Number(Math.min(50_000, 50 / slotSeconds).toPrecision(1));
}

/** Whole decibels, from a BER of about 0.15 to the lowest that can be measured or reached. */
function usefulPowers(
  asked: Scheme,
  link: LinkSettings,
  model: BenchModel,
  lowestBer: number,
  most: number,
): number[] {
  // These two are slow, and land close enough to `optimal` for choosing a range.
  const scheme = asked === 'precoded' || asked === 'packed' ? 'optimal' : asked;
  const { gains, varsigma } = model.calibration;
  let curve: { decibels: number; ber: number }[] = [];
  for (let decibels = Math.floor(toDb(maxPower({ ...link, scheme, gains, varsigma }))); ; decibels--) {
    const codebook = makeCodebook({ scheme, power: fromDb(decibels) }, link, model);
    const ber = roughBer(calibratedLevels(codebook, branchModels(model)), model);
    // Above the power at which the peak stops the design from growing, every point would be the same.
    if (curve.length === 1 && ber === curve[0].ber) curve = [];
    curve.push({ decibels, ber });
    if ((ber > HIGHEST_BER && curve.length >= 3) || decibels <= LOWEST_DBFS) break;
  }
  const measurable = curve.filter(({ ber }, i) => ber >= lowestBer || i >= curve.length - 3);
  // Schemes share a grid, so that they can be compared at equal powers.
  const stride = Math.ceil(measurable.length / most);
  return measurable
    .filter(({ decibels }, i) => i === 0 || decibels % stride === 0)
    .map(({ decibels }) => fromDb(decibels))
    .reverse();
}

/** Fills in what the user left to the bench, from the rig's rate and its calibration. */
export function settle(options: RunOptions, calibration: Calibration, info: RigInfo): RunSettings {
  const {
    scheme: schemes,
    power: powers,
    bits: asked,
    maxSymbols = defaultMaxSymbols(info),
    calibrationSeconds = defaultSweepSeconds(info),
    ...rest
  } = options;
  const bits = asked ?? defaultBits(liveLeds(calibration.gains).length);
  const model = { calibration, compensation: options.compensation, maxCode: info.maxCode };
  const most = info.slotSeconds > 1e-3 ? 4 : 12;
  const points = schemes.flatMap((scheme) =>
    (powers ?? usefulPowers(scheme, { ...rest, bits }, model, FEWEST_ERRORS / (maxSymbols * bits), most)).map(
      (power) => ({ scheme, power }),
    ),
  );
  return { ...rest, bits, points, maxSymbols, calibrationSeconds, scoring: 2, receiver: RECEIVER_VERSION };
}
