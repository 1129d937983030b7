/** What calibration's own fit makes of a probe, in the doctor's terms. */

import { mean, median, tabulate } from '../../../base/numbers.js';
import { moments } from '../../../dsp/moments.js';
import { rmsOf } from '../../../dsp/periodic.js';
import { CLEAR_SIGMAS } from '../../../dsp/significance.js';
import type { RigInfo } from '../../../rig/rig.js';
import { fitUpright } from '../../calibration/estimate.js';
import { observe } from '../../fit/observations.js';
import { mainsOf } from '../../flaws/flicker/find-flicker.js';
import { flicker } from '../../flaws/flicker/flicker.js';
import { LEVEL_FLAWS, stagesOf } from '../../flaws/list.js';
import type { Fitted } from '../../model/calibration.js';
import { through, unbroken } from '../../model/isi.js';
import { mirrored } from '../../model/polarity.js';
import type { Probe, ProbePlan } from './probe.js';

/** In ADC counts. */
export interface Level {
  /** How far light takes the reading from darkness, whichever way that is. */
  mean: number;
  error: number;
  /** The spread of its samples, without what is explained. */
  sd: number;
  /** The share of its samples at the end of the range that light drives them to. */
  clipped: number;
}

export interface Levels {
  /** Whether light lowers the reading. */
  inverted: boolean;
  darkness: Level;
  /** By the plan's LED, and then by its code. */
  lit: Level[][];
  /** The reading once the LEDs have long been dark. */
  dark: number;
  /** The share of dark samples at the other end of the range. */
  floored: number;
  /** The share of a slot's light that is still there in the next, where that is more than chance. */
  carryOver: number;
  /** Of AC coupling. */
  cornerHz?: number;
  /** In counts rms: lamps on the mains, other periodic sources from the strongest, and slow changes. */
  flickerRms: number;
  tones: { hz: number; rms: number }[];
  slowRms: number;
}

/** With a greater share of its samples at the range's end, a level is clipped. Strays make less. */
export const CLIPPED = 0.02;
// With fewer samples than this for each cell, only the levels are fitted.
const FEWEST_PER_CELL = 12;
// A rail-to-rail amplifier stops a few counts short of the ADC's full scale.
const CLIPPING_SHARE = 0.99;
// Without noise every standard error is zero, and this much is still only rounding.
const LEAST_GAIN_COUNTS = 1;

/** Whether a cell's light can be told from darkness. */
export const isSeen = ({ mean, error }: Level): boolean =>
  mean > Math.max(CLEAR_SIGMAS * error, LEAST_GAIN_COUNTS);

export const seesAny = ({ lit }: Levels): boolean => lit.flat().some(isSeen);

/** The spread without strays. Their limit rests on the ninth decile, which two-valued readings do not fool. */
function spreadOf(residuals: number[]): number {
  const middle = median(residuals);
  const sizes = residuals.map((value) => Math.abs(value - middle)).sort((a, b) => a - b);
  const limit = Math.max(1, 3 * sizes[Math.floor(0.9 * sizes.length)]);
  const kept = Float64Array.from(residuals.filter((value) => Math.abs(value - middle) <= limit));
  return Math.sqrt(moments(kept).scatter / Math.max(1, kept.length - 1));
}

/** The second sample of a fall from a held light, without AC coupling, is what carries over. */
function carryOverOf(fitted: Fitted): number {
  const light = Float64Array.of(1, 0);
  const [own, next] = through(
    stagesOf({ ...fitted, coupling: undefined }),
    unbroken(light, new Int32Array(2), light),
  );
  return Math.max(0, next / own);
}

/** Undefined if lost frames took all the slots of some cell with them. */
export function measureLevels(
  { sweep, slotsLost }: Probe,
  plan: ProbePlan,
  info: RigInfo,
): Levels | undefined {
  const { maxSample, slotSeconds, maxCode } = info;
  const cellCount = 1 + plan.leds.length * plan.codes.length;
  if (new Set(observe(sweep, slotSeconds, maxCode, []).cells).size < cellCount) return undefined;
  const enough = sweep.leds.length - slotsLost >= FEWEST_PER_CELL * cellCount;
  const { fit, inverted } = fitUpright(sweep, info, { flaws: enough ? LEVEL_FLAWS : [] });
  const { fitted, slots, adc, levels, pinned, left, values } = fit;
  const members = tabulate(levels.length, (): number[] => []);
  for (const [i, cell] of slots.cells.entries()) members[cell].push(i);
  const shareOf = (cell: number, test: (sample: number) => boolean): number =>
    mean(members[cell].map((i) => Number(test(slots.samples[i]))));
  const ceiling = Math.min(adc.max, CLIPPING_SHARE * maxSample);
  const noiseOf = (cell: number): number =>
    spreadOf(members[cell].map((i) => (fit.ignored[i] ? values[i] : left[i])));
  const [darkSd, response] = [noiseOf(0), fit.response()];
  const levelOf = (cell: number): Level => {
    const sd = noiseOf(cell);
    return {
      mean: Math.min(response * levels[cell], pinned[cell] ? adc.max - fit.offset : Infinity),
      // A few samples may by chance scatter less than darkness does.
      error: Math.hypot(
        Math.max(sd, darkSd) / Math.sqrt(members[cell].length),
        darkSd / Math.sqrt(members[0].length),
      ),
      sd,
      clipped: shareOf(cell, (sample) => sample >= ceiling),
    };
  };
  const lines = (fitted.lines ?? []).filter((line) => !mainsOf(line));
  return {
    inverted,
    darkness: levelOf(0),
    lit: plan.leds.map((led) => plan.codes.map((_, k) => levelOf(1 + (led - 1) * plan.codes.length + k))),
    dark: inverted ? mirrored(fit.offset, adc) : fit.offset,
    floored: shareOf(0, (sample) => sample <= adc.min),
    carryOver: carryOverOf(fitted),
    cornerHz: fitted.coupling && Math.max(...fitted.coupling.map(({ seconds }) => 0.5 / Math.PI / seconds)),
    flickerRms: flicker.size?.(fitted) ?? 0,
    tones: lines.map((line) => ({ hz: line.hz, rms: rmsOf(line) })).sort((a, b) => b.rms - a.rms),
    slowRms: fitted.wander?.rms ?? 0,
  };
}
