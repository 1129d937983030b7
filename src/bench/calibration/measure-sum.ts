/** Lights the LEDs in random mixtures, and fits what their levels lack of the sum. */

import { bisect } from '../../base/bisect.js';
import { clamp, mean, sum, tabulate } from '../../base/numbers.js';
import type { Random } from '../../base/random.js';
import { groupMeans } from '../../dsp/moments.js';
import { Regression } from '../../dsp/regression.js';
import { CLEAR_SIGMAS } from '../../dsp/significance.js';
import { liveLeds } from '../../link/mapping.js';
import { type Rig, type RigInfo, slotsOfDrives } from '../../rig/rig.js';
import { LEVEL_FLAWS } from '../flaws/list.js';
import { sag } from '../flaws/sag.js';
import type { BranchCalibration, Calibration, Sum } from '../model/calibration.js';
import { eachPhotodiode, inUse, usedPhotodiodes } from '../model/photodiodes.js';
import { upright } from '../model/polarity.js';
import { lightAt } from '../model/predistortion.js';
import { columnOf, type Sweep } from '../model/recording.js';
import { lightTogether, PLAIN_SUM } from '../model/sum.js';
import { ownFindings } from './combine.js';
import { fitUpright } from './estimate.js';
import { type CalibratingEvent, playSweep } from './sweep.js';

const PATTERNS = { least: 8, most: 40, slotsEach: 32 };
const DARK_SHARE = 0.15;
// Of the mean gain, as when LEDs are lit singly and fully in half of the slots.
const COUPLED_MEAN_LIGHT = 0.5;
// Mixtures stay within this share of the ADC's range above darkness.
const HEADROOM = 0.9;
const TERMS = PLAIN_SUM.supply.length + PLAIN_SUM.compression.length;
const STEPS = 5;
const NUDGE = 1e-5;
// Residuals of more than this many times the variance of chance are a misfit.
const MISFIT = 3;

const sumOf = (terms: number[]): Sum => ({
  ...PLAIN_SUM,
  supply: terms.slice(0, PLAIN_SUM.supply.length),
  compression: terms.slice(PLAIN_SUM.supply.length),
});

/** Each LED's part of one photodiode's level. */
function partsOf(own: BranchCalibration, drives: number[], terms: Sum = PLAIN_SUM): number[] {
  const alone = drives.map((drive, m) => lightAt(own, m + 1, drive));
  return lightTogether(alone, drives, own.gains, terms).map((light, m) => light * own.gains[m]);
}

/** How far these drives can be scaled, up to full drive, and stay within a share of every ADC's range. */
function roomFor(branches: BranchCalibration[], drives: number[], share: number): number {
  const fits = (scale: number): boolean =>
    branches.map(upright).every(
      (own) =>
        sum(
          partsOf(
            own,
            drives.map((drive) => scale * drive),
            own.sum,
          ),
        ) <
        share * (own.adc.max - own.offset),
    );
  const most = 1 / Math.max(...drives);
  return fits(most) ? most : bisect(0, most, fits, 1e-3)[0];
}

/** Drives by LED: darkness, each LED alone, and then mixtures from dim to as bright as fits. */
function patternsOf(calibration: Calibration, mixtures: number, random: Random): number[][] {
  const { gains } = calibration;
  const live = liveLeds(gains);
  const scaled = (drives: number[], share: number): number[] => {
    const scale = share * roomFor(usedPhotodiodes(calibration), drives, HEADROOM);
    return drives.map((drive) => scale * drive);
  };
  const mixture = (k: number): number[] => {
    const count = k % 2 === 1 ? live.length : 2 + random.below(live.length - 1);
    const keys = gains.map(() => random.uniform());
    const lit = live.toSorted((a, b) => keys[a] - keys[b]).slice(0, count);
    return gains.map((_, m) => (lit.includes(m) ? 0.15 + random.uniform() : 0));
  };
  return [
    gains.map(() => 0),
    ...live.map((led) =>
      scaled(
        gains.map((_, m) => Number(m === led)),
        0.7,
      ),
    ),
    ...tabulate(mixtures, (k) => scaled(mixture(k), Math.min(1, (1.2 * (k + 1)) / mixtures) ** 1.5)),
  ];
}

/** AC coupling lowers darkness by the mean light, so more slots stay dark where that could take it out of range. */
function darkShare(calibration: Calibration, lit: number[][]): number {
  const coupled = usedPhotodiodes(calibration).filter(({ coupling }) => coupling);
  const shares = coupled.map((own) => {
    const light = mean(lit.map((drives) => sum(partsOf(own, drives))));
    return 1 - (COUPLED_MEAN_LIGHT * mean(own.gains)) / light;
  });
  return Math.max(DARK_SHARE, ...shares);
}

/**
 * Forward selection among the model's terms, each set tuned by Gauss-Newton steps. Every gain is left free, since
 * it may have drifted since the calibration.
 */
function fitSum(
  own: BranchCalibration,
  patterns: number[][],
  levels: Float64Array,
  weights: Float64Array,
): Sum {
  const levelsWith = (terms: number[]): Float64Array =>
    Float64Array.from(patterns, (drives) => sum(partsOf(own, drives, sumOf(terms))));
  const plain = patterns.map((drives) => partsOf(own, drives));
  const byGain = liveLeds(own.gains).map((m) => Float64Array.from(plain, (parts) => parts[m]));
  const tune = (free: number[], start: number[]): { free: number[]; terms: number[]; chiSquare: number } => {
    for (let [step, terms] = [0, start]; ; step++) {
      const model = levelsWith(terms);
      const residuals = levels.map((level, k) => level - model[k]);
      const regression = new Regression(residuals, weights, {
        cells: new Int32Array(levels.length),
        cellCount: 1,
      });
      if (step === STEPS || free.length === 0)
        return {
          free,
          terms,
          chiSquare: regression.on(byGain).left,
        };
      const columns = free.map((j) =>
        levelsWith(terms.with(j, terms[j] + NUDGE)).map((level, k) => (level - model[k]) / NUDGE),
      );
      const { slopes } = regression.on([...columns, ...byGain]);
      terms = terms.map((term, j) => term + (slopes[free.indexOf(j)] ?? 0));
    }
  };
  const freedom = (count: number): number =>
    Math.max(1, weights.filter(Boolean).length - 1 - byGain.length - count);
  let best = tune(
    [],
    tabulate(TERMS, () => 0),
  );
  while (best.free.length < TERMS) {
    const { free, terms, chiSquare } = best;
    const [next] = [...terms.keys()]
      .filter((j) => !free.includes(j))
      .map((j) => tune([...free, j], terms))
      .filter((one) => one.chiSquare < chiSquare)
      .sort((a, b) => a.chiSquare - b.chiSquare);
    if (
      !next ||
      chiSquare - next.chiSquare < CLEAR_SIGMAS ** 2 * Math.max(1, next.chiSquare / freedom(next.free.length))
    )
      break;
    best = next;
  }
  const losses = levelsWith(best.terms).map((level, k) => (weights[k] > 0 && 1 - level / sum(plain[k])) || 0);
  const excess = best.chiSquare / freedom(best.free.length);
  return {
    ...sumOf(best.terms),
    loss: best.free.length > 0 ? losses.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a)) : 0,
    misfit: excess > MISFIT ? Math.sqrt((excess - 1) / mean(weights.filter(Boolean))) : 0,
  };
}

/** One photodiode's sum. Each pattern passes for an LED, so that the usual fit takes memory and interference out. */
function branchSum(
  own: BranchCalibration,
  patterns: number[][],
  sweep: Sweep,
  info: RigInfo,
): BranchCalibration {
  const { fit } = fitUpright(sweep, { ...info, leds: patterns.length - 1 }, { flaws: LEVEL_FLAWS });
  const { means, counts } = groupMeans(fit.variances, fit.slots.cells, patterns.length);
  const weights = counts.map((count, k) => {
    const ofCurves = sum(patterns[k].map((drive, m) => (drive > 0 ? own.uncertainty.gains[m] ** 2 : 0)));
    return count > 0 && !fit.pinned[k] ? 1 / (means[k] / count / fit.response() ** 2 + ofCurves) : 0;
  });
  // Only the sum may reach the level at which the amplifier saturates.
  const adc = {
    ...own.adc,
    min: Math.max(own.adc.min, fit.adc.min),
    max: Math.min(own.adc.max, fit.adc.max),
  };
  const fitted = { ...own, adc, sum: fitSum(own, patterns, fit.levels, weights) };
  const measured = {
    ...fitted,
    sum: {
      ...fitted.sum,
      unclippedDrive: roomFor(
        [fitted],
        own.gains.map(() => 1),
        1,
      ),
    },
  };
  return {
    ...measured,
    findings: [...own.findings, ...sag.findings.flatMap((check) => check(measured) || [])],
  };
}

/** The calibration, with how its LEDs add. It takes so many slots, or more on a slow rig. */
export async function* measureSum(
  rig: Rig,
  calibration: Calibration,
  slots: number,
  random: Random,
  signal?: AbortSignal,
): AsyncGenerator<CalibratingEvent, Calibration> {
  const { info } = rig;
  const { leds, maxCode, photodiodes = 1 } = info;
  const { length: live } = liveLeds(calibration.gains);
  if (live < 2 || calibration.lateSlots || calibration.reordered) return calibration;
  const mixtures = clamp(Math.floor(slots / PATTERNS.slotsEach) - live, PATTERNS.least, PATTERNS.most + live);
  const codes = patternsOf(calibration, mixtures, random).map((drives) =>
    drives.map((drive) => Math.round(drive * maxCode)),
  );
  const patterns = codes.map((row) => row.map((code) => code / maxCode));
  const dark = darkShare(calibration, patterns.slice(1));
  const fewest = Math.round((PATTERNS.slotsEach * codes.length * (1 - DARK_SHARE)) / (1 - dark));
  const order = new Uint8Array(Math.max(slots, fewest)).map(() =>
    random.uniform() < dark ? 0 : 1 + random.below(codes.length - 1),
  );
  const drives = new Uint16Array(order.length * leds);
  for (let i = 0; i < order.length; i++) drives.set(codes[order[i]], i * leds);
  const { samples, spans, framesLost } = yield* playSweep(rig, slotsOfDrives(drives, leds), signal);
  const played = { leds: order, codes: Uint16Array.from(order, (k) => k && maxCode), spans, framesLost };
  const used = inUse(calibration);
  const all = eachPhotodiode(calibration).map((own, n) =>
    used.includes(n)
      ? branchSum(own, patterns, { ...played, samples: columnOf(samples, n, photodiodes) }, info)
      : own,
  );
  if (photodiodes === 1) return all[0];
  const added = all.map(({ findings }, n) => findings.slice(eachPhotodiode(calibration)[n].findings.length));
  const { adc, sum: first } = all[used[0]];
  return {
    ...calibration,
    adc,
    sum: first,
    photodiodes: all,
    findings: [...calibration.findings, ...ownFindings(added, used)],
  };
}
