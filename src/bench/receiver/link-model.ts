/** The levels and the noise that a calibration gives a design. */

import { clamp, mean, sum } from '../../base/numbers.js';
import { clamped } from '../../dsp/vectors.js';
import { noiseGain, removableLeak } from '../../dsp/zero-forcing.js';
import type { Design } from '../../link/design.js';
import type { Noise, ReceiverNoise } from '../../link/noise.js';
import { needsDecisions } from '../flaws/list.js';
import { roundingVariance } from '../model/adc.js';
import type { BranchCalibration, Calibration } from '../model/calibration.js';
import type { Codebook } from '../model/epoch.js';
import { inUse, usedPhotodiodes } from '../model/photodiodes.js';
import { upright } from '../model/polarity.js';
import { lightAt } from '../model/predistortion.js';
import { lightTogether, PLAIN_SUM } from '../model/sum.js';

/** What the bench takes itself to be. */
export interface BenchModel {
  calibration: Calibration;
  compensation: boolean;
  /** Set where the codes were predistorted, whatever a replay now does about compensation. */
  predistorted?: boolean;
  /** Whether the DFE is on, where that does not follow from the calibration. */
  feedback?: boolean;
  maxCode: number;
}

/** The same for one photodiode, turned upright. */
export interface BranchModel extends BenchModel {
  calibration: BranchCalibration;
  feedback: boolean;
}

/** One model for each photodiode in use. */
export function branchModels(model: BenchModel): BranchModel[] {
  const calibrations = usedPhotodiodes(model.calibration);
  const { feedback = calibrations.some(needsDecisions) } = model;
  return calibrations.map((own) => ({ ...model, calibration: upright(own), feedback }));
}

/** The fraction of full light that an LED, from 1, gives at a drive. */
export type LightCurve = (calibration: BranchCalibration, led: number, drive: number) => number;

/**
 * Each label's fraction of full light: of its one LED, or of every LED in turn where the design lights several. Without
 * compensation the LEDs are taken to be linear, and to add.
 */
export function lightOf(
  { design, codes, drives }: Codebook,
  { calibration, compensation, predistorted, maxCode }: BenchModel,
  curve: LightCurve = lightAt,
): Float64Array {
  const {
    symbols,
    gains: { length: count },
  } = design;
  if (!(compensation || predistorted)) return Float64Array.from(drives ?? codes, (code) => code / maxCode);
  const { gains, sum = PLAIN_SUM } = calibration;
  const factorOf = (label: number): number => sum.factors?.[label] ?? 1;
  if (!drives)
    return Float64Array.from(
      symbols,
      ({ led, label }) => factorOf(label) * curve(calibration, led ?? 1, codes[label] / maxCode),
    );
  const light = new Float64Array(drives.length);
  for (const { label } of symbols) {
    const own = drives.slice(label * count, (label + 1) * count).map((code) => code / maxCode);
    const alone = own.map((drive, m) => drive && factorOf(label) * curve(calibration, m + 1, drive));
    light.set(lightTogether(alone, own, gains, sum), label * count);
  }
  return light;
}

/** @param light As `lightOf` gives it. */
export function levelsOf({ symbols }: Design, light: Float64Array, gains: ArrayLike<number>): Float64Array {
  const levels = new Float64Array(symbols.length);
  const several = light.length > symbols.length;
  for (let label = 0, at = 0; label < levels.length; label++)
    if (several) for (let m = 0; m < gains.length; m++) levels[label] += gains[m] * light[at++];
    else levels[label] = gains[(symbols[label].led ?? 1) - 1] * light[label];
  return levels;
}

/** Each branch's level for each label, as calibrated. */
export const calibratedLevels = (codebook: Codebook, branches: BenchModel[]): Float64Array[] =>
  branches.map((branch) => levelsOf(codebook.design, lightOf(codebook, branch), branch.calibration.gains));

/** Writes a column, less an offset, into every `stride`th place from `first`. */
export function interleave(
  column: Float64Array,
  offset: number,
  values: Float64Array,
  first: number,
  stride: number,
): void {
  for (let i = 0, at = first; i < column.length; i++, at += stride) values[at] = column[i] - offset;
}

/** Lists of one length as one list, with an entry from each in turn. */
export function interleaved(columns: Float64Array[]): Float64Array {
  const size = columns.length;
  if (size === 1) return columns[0];
  const all = new Float64Array(size * columns[0].length);
  for (let n = 0; n < size; n++) interleave(columns[n], 0, all, n, size);
  return all;
}

/** The noise at the detector, rounding included, after a slot of this level. */
export function detectorNoise(
  { calibration, compensation, feedback }: Omit<BranchModel, 'maxCode'>,
  earlierLevel = 0,
): Noise {
  const { sigma, varsigma, adc, leak } = calibration;
  const equalised = compensation && !feedback;
  // Under a leak, a sample's noise grows partly with its own level and partly with those before it.
  const earlier = equalised ? clamp(sum(removableLeak(leak)), 0, 1) : 0;
  const growth = (sigma * varsigma) ** 2;
  const variance = sigma ** 2 + growth * earlier * earlierLevel + roundingVariance(adc);
  return {
    variance: variance * (equalised ? noiseGain(leak) : 1),
    varsigma: Math.sqrt((growth * (1 - earlier)) / variance),
  };
}

/** Joins the noises of the photodiodes in use. */
export function jointNoise(calibration: Calibration, photodiodes: Noise[]): ReceiverNoise {
  const used = inUse(calibration);
  const { correlation } = calibration;
  const shared = correlation && used.some((i) => used.some((j) => i !== j && correlation[i][j] !== 0));
  return shared
    ? { photodiodes, correlation: used.map((i) => used.map((j) => correlation[i][j])) }
    : { photodiodes };
}

/** The noise at the detector, among these levels of each branch. */
export function noiseAmong(levels: Float64Array[], model: BenchModel): ReceiverNoise {
  const noises = branchModels(model).map((branch, n) => detectorNoise(branch, mean(levels[n])));
  return jointNoise(model.calibration, noises);
}

/** The points that a detector is to look for. Where another photodiode still sees, a clipped one reads its ceiling. */
export function visiblePoints(levels: Float64Array[], branches: BranchModel[]): Float64Array {
  if (levels.length === 1 || branches[0].feedback) return interleaved(levels);
  return interleaved(
    branches.map(({ calibration: { adc, offset } }, n) => clamped(levels[n], -Infinity, adc.max - offset)),
  );
}

/** The paper's model: the gains and the white noise, and nothing else. */
export function idealChannel(calibration: Calibration): { channel: number[][]; noise: ReceiverNoise } {
  const used = usedPhotodiodes(calibration);
  return {
    channel: used.map(({ gains }) => gains),
    noise: jointNoise(
      calibration,
      used.map(({ sigma, varsigma }) => ({ variance: sigma * sigma, varsigma })),
    ),
  };
}

/** Whether the LEDs that some symbol lights together pass the ceiling of an ADC. */
export function clipsSum(codebook: Codebook, model: BenchModel): boolean {
  if (!codebook.drives) return false;
  const branches = branchModels(model);
  return calibratedLevels(codebook, branches).some((levels, n) => {
    const { adc, offset, coupling } = branches[n].calibration;
    return Math.max(...levels) - (coupling ? mean(levels) : 0) > adc.max - offset;
  });
}
