/** What a fit leaves of a sweep: checked on the slots that it did not see, and summed up for charts. */

import { mean, sum, tabulate } from '../../base/numbers.js';
import { spectrumOf, stretchSlots } from '../../dsp/spectrum.js';
import { affine, mixed, standardised, zeroFlagged } from '../../dsp/vectors.js';
import { clippedShares } from '../fit/cells.js';
import { misfitsOf } from '../fit/check/check.js';
import { missingCodes } from '../fit/check/distribution.js';
import { brief, isOfShape } from '../fit/check/misfit.js';
import type { SweepFit } from '../fit/sweep-fit.js';
import { Whitening } from '../fit/whitening.js';
import type { Misfit, Survey } from '../model/calibration.js';

// Rounding is not plain noise until the noise's variance is this many squared steps.
const DITHERED = 0.5;
const CLIPPED_CELL = 0.002;
const BANDS_PER_OCTAVE = 16;
const TAIL_STEPS = { size: 0.5, even: 14, factor: 1.3 };

/** 1 for each slot whose residual should be noise alone. */
function clearSlots(fit: SweepFit): Float64Array {
  const { ignored, unsure, whitening, slots } = fit;
  const { censored } = clippedShares(fit);
  const clear = new Float64Array(ignored.length);
  for (let i = 0; i < clear.length; i++) {
    const cell = slots.cells[i];
    const settled = !whitening || whitening.scales[i] > 0.5;
    clear[i] = Number(settled && !ignored[i] && !unsure[i] && censored[cell] < CLIPPED_CELL);
  }
  return clear;
}

export function heldOutMisfits(fit: SweepFit): Misfit[] {
  const { slots, adc, variances, levels, fitted } = fit;
  if (mean(variances) < DITHERED * adc.step ** 2) return [];
  const usable = clearSlots(fit);
  for (const [first, end] of fit.blocks(false)) usable.fill(0, first, end);
  const { cells, leds } = slots;
  const check = (left: Float64Array): Misfit[] =>
    misfitsOf({
      left,
      usable,
      cells,
      cellCount: levels.length,
      leds,
      light: fit.presentLight(),
      slotSeconds: fitted.slotSeconds,
    });
  let misfits = check(fit.left);
  if (fitted.colour && misfits.some(isOfShape)) {
    const plain = { ...fit.physics.motionOf(fitted, mean(variances)), taps: undefined };
    const before = check(new Whitening(plain, fit.series(fit.residual)).apply(fit.residual));
    misfits = misfits.filter(
      (misfit) => !isOfShape(misfit) || before.some(({ test }) => test === misfit.test),
    );
  }
  const codes = mean(variances) > 4 * adc.step ** 2 ? missingCodes(slots.samples, adc) : undefined;
  return codes ? [codes, ...misfits] : misfits;
}

function banded(
  { slots: { times }, fitted: { slotSeconds } }: SweepFit,
  values: Float64Array,
): [number, number][] {
  const { binHz, power } = spectrumOf({ times, values }, slotSeconds, stretchSlots(times.length));
  const bands: [number, number][] = [];
  for (let first = 1, end = 2; first < power.length; first = end) {
    end = Math.min(power.length, Math.ceil(first * 2 ** (1 / BANDS_PER_OCTAVE)));
    bands.push([
      Number(((binHz * (first + end - 1)) / 2).toPrecision(4)),
      brief(mean(power.subarray(first, end))),
    ]);
  }
  return bands;
}

/** By slot: the residual in deviations of the noise, or 0 where it says nothing. */
export function deviationsOf(fit: SweepFit): { deviations: Float64Array; clear: Float64Array } {
  const { left, variances } = fit;
  const clear = clearSlots(fit);
  return { deviations: standardised(left, variances, clear), clear };
}

function exceedance(fit: SweepFit): [number, number][] {
  const { deviations, clear } = deviationsOf(fit);
  const { size, even, factor } = TAIL_STEPS;
  const counts: number[] = [];
  for (const deviation of deviations) {
    const steps = Math.abs(deviation) / size;
    const step = Math.floor(steps < even ? steps : even + Math.log(steps / even) / Math.log(factor));
    counts[step] = (counts[step] ?? 0) + 1;
  }
  const [total, all] = [sum(clear), Array.from(counts, (count) => count ?? 0)];
  return tabulate(total > 0 ? counts.length - 1 : 0, (k) => [
    brief(size * (k < even ? k + 1 : even * factor ** (k + 1 - even))),
    brief(sum(all.slice(k + 1)) / total),
  ]);
}

export function surveyOf(fit: SweepFit, misfits: Misfit[]): Survey {
  const { values, signal, ignored, offset, left } = fit;
  const disturbance = zeroFlagged(affine(mixed(1, values, -1, signal), 1, -offset), ignored);
  return {
    spectrum: { before: banded(fit, disturbance), after: banded(fit, left) },
    exceedance: exceedance(fit),
    misfits,
  };
}
