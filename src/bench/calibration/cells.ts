/** Splits a sweep into the mean of each cell (darkness, or one LED at one drive), what disturbs it, and noise. */

import { dot, sum } from '../../base/numbers.js';
import type { RigInfo } from '../../rig/rig.js';
import { type Adc, inspectAdc, isClipped, roundingVariance, unclip } from '../adc.js';
import { fitDrift } from '../flaws/drift/fit-drift.js';
import type { Flicker } from '../flaws/flicker/find-flicker.js';
import { fitAmbient } from '../flaws/flicker/fit-ambient.js';
import { earlier, fitLeak, MOST_LEAK_SLOTS } from '../flaws/settling/fit-leak.js';
import { addScaled, groupMeans, moments } from '../signal/moments.js';
import { observe, type Stretch, upsetStretches } from './observations.js';
import type { Sweep } from './sweep.js';

export interface Cell {
  count: number;
  /** Counts above darkness, once settled, at the end of the sweep. */
  level: number;
  /** The light that its samples really held, on average: unsettled, and with what earlier slots left. */
  present: number;
  /** The mean square of the noise about the cell's mean. */
  meanSquare: number;
  /** The shares of samples at the ADC's floor and at its ceiling. */
  floored: number;
  ceiled: number;
}

export interface Cells {
  /** The drive codes swept, ascending, without 0. */
  codes: number[];
  dark: Cell;
  /** By LED, then by code. */
  lit: Cell[][];
  offset: number;
  flicker: Flicker | null;
  leak: number[];
  leakError: number;
  driftPerSecond: number[];
  adc: Adc;
  /** When something that the fit cannot follow happened. */
  upset: Stretch[];
}

/** A cell with more than this share of clipped samples says too little about its level. */
export const MOSTLY_CLIPPED = 0.6;
const PASSES = { quiet: 1, disturbed: 4, clipped: 10 };

/** Backfitting: each part in turn is fitted to what the others leave, and clipped samples are imputed. */
export function fitCells(
  sweep: Sweep,
  { leds, maxSample, slotSeconds }: RigInfo,
  without: Stretch[] = [],
): Cells {
  const codes = [...new Set(sweep.codes)].filter((code) => code > 0).sort((a, b) => a - b);
  const { samples, times, lit, cells } = observe(sweep, codes, slotSeconds, without);
  const adc = inspectAdc(samples, cells, maxSample);
  const byCell = (values: Float64Array): ReturnType<typeof groupMeans> =>
    groupMeans(values, cells, 1 + leds * codes.length);
  const values = new Float64Array(samples);
  const { counts, means: floored } = byCell(values.map((value) => Number(value <= adc.min)));
  const ceiled = byCell(values.map((value) => Number(value >= adc.max))).means;
  const pinned = floored.map((share, cell) => Number(share + ceiled[cell] > MOSTLY_CLIPPED));
  const clipping = floored.some((share, cell) => share + ceiled[cell] > 0.01);

  const means = new Float64Array(counts.length);
  const overflow: Record<number, number> = {};
  const left = values.slice();
  const hiddenVariance = new Float64Array(values.length);
  const meanSquares = (): Float64Array =>
    byCell(left.map((value, i) => value * value + hiddenVariance[i])).means;
  const none = new Float64Array(values.length);
  let ambient: ReturnType<typeof fitAmbient> = { part: none, flicker: null };
  let leak: ReturnType<typeof fitLeak> = { part: none, slopes: [], error: 0 };
  let drift: ReturnType<typeof fitDrift> = { part: none, perSecond: [] };

  function refitMeans(): Float64Array {
    const change = byCell(left).means;
    addScaled(means, change, 1);
    for (let i = 0; i < left.length; i++) left[i] -= change[cells[i]];
    const levels = means.map((mean, cell) => (cell in overflow ? overflow[cell] : mean - means[0]));
    return left.map((_, i) => levels[cells[i]]);
  }

  /** Light past the ceiling cannot be read, but still leaks into the next slot, and that tells how much there was. */
  function refitOverflow(): void {
    const [share] = leak.slopes;
    const after = share
      ? groupMeans(left.subarray(1), cells.subarray(0, -1), counts.length).means
      : undefined;
    for (let cell = 1; cell < counts.length; cell++) {
      const step = (cell - 1) % codes.length;
      if (ceiled[cell] <= MOSTLY_CLIPPED || step === 0) continue;
      const proportional =
        ((overflow[cell - 1] ?? means[cell - 1] - means[0]) * codes[step]) / codes[step - 1];
      overflow[cell] = after ? overflow[cell] + after[cell] / share : proportional;
    }
  }

  function refit<Fit extends { part: Float64Array }>(old: Fit, fit: () => Fit): Fit {
    addScaled(left, old.part, 1);
    const fresh = fit();
    addScaled(left, fresh.part, -1);
    return fresh;
  }

  function impute(): void {
    const variances = meanSquares();
    for (let i = 0; i < left.length; i++) {
      if (pinned[cells[i]]) left[i] = 0;
      else if (isClipped(samples[i], adc)) {
        const expected = values[i] - left[i];
        const { mean, variance } = unclip(
          samples[i],
          expected,
          Math.sqrt(variances[cells[i]]) || adc.step,
          adc,
        );
        [values[i], left[i], hiddenVariance[i]] = [mean, mean - expected, variance];
      }
    }
  }

  refitMeans();
  refitOverflow();
  let light = refitMeans();
  for (let pass = 0, passes = PASSES.quiet; pass < passes; pass++) {
    const variance = Math.max(dot(left, left) / left.length, roundingVariance(adc));
    ambient = refit(ambient, () =>
      fitAmbient({ times, values: left }, ambient.flicker, variance, slotSeconds),
    );
    leak = refit(leak, () =>
      fitLeak(left, (k) => earlier({ times, values: light }, k + 1, slotSeconds), MOST_LEAK_SLOTS),
    );
    drift = refit(drift, () => fitDrift({ times, values: left }, light, lit, leds));
    if (clipping) {
      impute();
      refitOverflow();
    }
    light = refitMeans();
    if (ambient.flicker || [...leak.slopes, ...drift.perSecond].some((slope) => slope !== 0))
      passes = PASSES.disturbed + leak.slopes.length;
    if (clipping) passes = Math.max(passes, PASSES.clipped);
  }

  // A slow amplifier shows only part of a slot's light in that slot; the rest arrives in the next ones.
  const settled = 1 + sum(leak.slopes);
  const halfSeconds = (times[times.length - 1] - times[0]) / 2;
  const squares = meanSquares();
  const offset = means[0] - (settled - 1) * moments(light).mean;
  const cell = (index: number, scale: number): Cell => ({
    count: counts[index],
    level: (means[index] - means[0]) * scale,
    present: means[index] - offset,
    meanSquare: squares[index],
    floored: floored[index],
    ceiled: ceiled[index],
  });
  return {
    codes,
    dark: cell(0, 1),
    lit: drift.perSecond.map((rate, m) =>
      codes.map((_, k) => cell(1 + m * codes.length + k, settled * (1 + rate * halfSeconds))),
    ),
    offset,
    flicker: ambient.flicker,
    leak: leak.slopes.map((slope) => slope / settled),
    leakError: Math.min(1, leak.error),
    driftPerSecond: drift.perSecond,
    adc,
    upset: upsetStretches(times, left, slotSeconds, roundingVariance(adc)),
  };
}
