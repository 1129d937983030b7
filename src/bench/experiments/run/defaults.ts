import { clamp } from '../../../base/numbers.js';
import { fromDb, toDb } from '../../../base/power.js';
import { type Design, maxPower, type Scheme, scaledDesign } from '../../../link/design.js';
import { ruleOf, schemesOf } from '../../../link/schemes.js';
import type { RigInfo } from '../../../rig/rig.js';
import { defaultSweepSeconds } from '../../calibration/sweep.js';
import type { Calibration } from '../../model/calibration.js';
import type { Codebook } from '../../model/epoch.js';
import { frameSlots, frameSymbols, PAYLOAD_SHARE } from '../../model/frame.js';
import { inUse } from '../../model/photodiodes.js';
import { codebookOf } from '../../model/predistortion.js';
import type { LinkSettings, RunOptions, RunSettings } from '../../model/settings.js';
import { roughBer } from '../../prediction/ber.js';
import { makeCodebook } from '../../prediction/plan-epoch.js';
import { type BenchModel, branchModels, calibratedLevels, clipsSum } from '../../receiver/link-model.js';
import { RECEIVER_VERSION } from '../../receiver/receiver.js';
import { bitsOf } from './request.js';

const HIGHEST_BER = 0.15;
const LOWEST_DBFS = -40;
// The last point of a curve is still expected to show this many errors.
const FEWEST_ERRORS = 10;

// Fewer random symbols than this would scatter a point's light about its power. Later ones are left random, since
// balanced frames would spare an AC-coupled receiver the slow swings that real data has.
const BALANCED_SYMBOLS = 8000;

const MOST_POWERS = 12;
// With the one or two of a calibration, a run then takes at most eight exchanges, unless its blocks are small.
const BLOCKS = { most: 6, fewestSymbols: 20_000 };

/** Per point: about 7 s of a board's time, a minute of a slow one's, half a minute of a simulated one's, or a share of a few blocks. */
function defaultMaxSymbols(
  { realTime, slotSeconds, blockSlots = Infinity }: RigInfo,
  points: number,
): number {
  const share = (BLOCKS.most * (blockSlots - frameSlots(slotSeconds)) * PAYLOAD_SHARE) / points;
  if (!realTime) return clamp(1000 * Math.floor(share / 1000), BLOCKS.fewestSymbols, 200_000);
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
  const { gains } = model.calibration;
  const { standIn: scheme = asked } = ruleOf({ ...link, scheme: asked }, gains.length);
  let last: Design | undefined;
  let curve: { decibels: number; ber: number }[] = [];
  for (let decibels = Math.floor(toDb(Math.min(1, maxPower({ ...link, scheme, gains })))); ; decibels--) {
    const power = fromDb(decibels);
    // A search for several photodiodes is slow, and its result only scales once the peak has let go of it.
    const scales = last && inUse(model.calibration).length > 1 && last.peakIntensity < 0.99 * link.peak;
    const codebook: Codebook =
      scales && last
        ? codebookOf(
            scaledDesign(last, power),
            model.maxCode,
            model.compensation ? model.calibration : undefined,
          )
        : makeCodebook({ scheme, power }, link, model);
    last = codebook.design;
    if (decibels > LOWEST_DBFS && clipsSum(codebook, model)) continue;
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
    scheme: _,
    power: powers,
    bits: _bits,
    pilots = options.adapt ? 'full' : 'matched',
    maxSymbols = defaultMaxSymbols(info, schemesOf(options).length * (powers?.length ?? MOST_POWERS + 1)),
    calibrationSeconds = defaultSweepSeconds(info),
    ...rest
  } = options;
  const bits = bitsOf(options, calibration.gains);
  const model = { calibration, compensation: options.compensation, maxCode: info.maxCode };
  const most = info.slotSeconds > 1e-3 ? 4 : MOST_POWERS;
  const points = schemesOf(options).flatMap((scheme) =>
    (powers ?? usefulPowers(scheme, { ...rest, bits }, model, FEWEST_ERRORS / (maxSymbols * bits), most)).map(
      (power) => ({ scheme, power }),
    ),
  );
  return {
    ...rest,
    bits,
    pilots,
    points,
    maxSymbols,
    calibrationSeconds,
    balancedFrames: points.length * Math.ceil(BALANCED_SYMBOLS / frameSymbols(info.slotSeconds)),
    scoring: 2,
    receiver: RECEIVER_VERSION,
  };
}
