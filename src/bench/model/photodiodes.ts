import { InputError } from '../../base/errors.js';
import { strengths } from '../../link/channel.js';
import type { BranchCalibration, Calibration } from './calibration.js';

/** Every photodiode's own calibration. One photodiode's is the calibration itself. */
export const eachPhotodiode = (calibration: Calibration): BranchCalibration[] =>
  calibration.photodiodes ?? [calibration];

/** The photodiodes that the receiver listens to, from 0. */
export function inUse(calibration: Calibration): number[] {
  return [...eachPhotodiode(calibration).keys()].filter((n) => !calibration.unused?.includes(n + 1));
}

export const usedPhotodiodes = (calibration: Calibration): BranchCalibration[] =>
  inUse(calibration).map((n) => eachPhotodiode(calibration)[n]);

/** The calibration of a bench that had only these photodiodes, from 1. */
export function withOnly(calibration: Calibration, numbers: number[]): Calibration {
  const all = eachPhotodiode(calibration);
  const missing = numbers.find((number) => number > all.length);
  if (missing) {
    const count = all.length > 1 ? `${all.length} photodiodes` : 'one photodiode';
    throw new InputError(`There is no photodiode ${missing}: the run had ${count}.`, 'photodiodes');
  }
  if (all.length === 1) return calibration;
  const kept = inUse(calibration).filter((n) => numbers.includes(n + 1));
  if (kept.length === 0)
    throw new InputError(
      `The calibration found no use for photodiode ${numbers.join(' or ')}.`,
      'photodiodes',
    );
  return {
    ...calibration,
    gains: strengths(kept.map((n) => all[n].gains)),
    unused: all.flatMap((_, n) => (kept.includes(n) ? [] : [n + 1])),
  };
}

/** Changes each photodiode's calibration in the same way. */
export function amended(
  calibration: Calibration,
  change: (own: BranchCalibration) => Partial<BranchCalibration>,
): Calibration {
  const amend = (own: BranchCalibration): BranchCalibration => ({ ...own, ...change(own) });
  const { photodiodes } = calibration;
  return photodiodes ? { ...amend(calibration), photodiodes: photodiodes.map(amend) } : amend(calibration);
}
