import { clamp, dot, mean } from '../../base/numbers.js';
import type { Motion } from '../../dsp/kalman-baseline.js';
import { groupMeans, groupSlopes, meanUnflagged } from '../../dsp/moments.js';
import { Regression } from '../../dsp/regression.js';
import { addScaled, affine, gathered, quotients, unflagged, zeroFlagged } from '../../dsp/vectors.js';
import type { Adc } from '../model/adc.js';
import type { Fitted } from '../model/calibration.js';
import type { Cause } from '../model/cause.js';
import { type IsiStage, SlotLight, type Traffic, through } from '../model/isi.js';
import { GAP, type Observations } from './observations.js';
import { byLight, tame, trimmedVariances } from './screen.js';
import { type Range, type SlotSeries, Whitening } from './whitening.js';

/** What the flaws, as fitted so far, do to the light and to the baseline. */
export interface Physics {
  stagesOf(fitted: Fitted): IsiStage[];
  motionOf(fitted: Fitted, variance: number): Motion;
}

// So many slots after one that overflowed may hold some of its unknown light.
const OVERFLOW_SLOTS = 2;
// By these factors in variance: of the noise, and of the residual before it is whitened.
const CLEARLY_WORSE = { noise: 1.1, residual: 2 };
const BLOCK_SLOTS = { least: 16, most: 2048 };

function writeLight(
  { light, unseenLight }: Traffic,
  { cells, times, leds, gaps }: Observations,
  levels: Float64Array,
  rates: Float64Array,
): void {
  const halfway = (times[0] + times[times.length - 1]) / 2;
  for (let i = 0; i < light.length; i++)
    light[i] = levels[cells[i]] * (1 + rates[leds[i]] * (times[i] - halfway));
  // A lost frame was either played or never heard.
  const unseen = mean(light) / 2;
  for (const gap of [GAP.lost, GAP.upset])
    for (let i = gaps.indexOf(gap, 1); i > 0; i = gaps.indexOf(gap, i + 1)) unseenLight[i] = unseen;
}

/** Flags the slots of pinned cells, `reach` slots after a loss, and `shadow` slots after an overflow. */
function flagIgnored(
  ignored: Uint8Array,
  { cells, gaps }: Observations,
  pinned: Uint8Array,
  overflowing: Uint8Array,
  reach: number,
  shadow: number,
): void {
  for (let i = 0, blind = 0; i < cells.length; i++, blind--) {
    if (gaps[i] > GAP.idle) blind = reach;
    ignored[i] = pinned[cells[i]] || blind > 0 ? 1 : 0;
    if (overflowing[cells[i]]) blind = Math.max(blind, 1 + shadow);
  }
}

/**
 * A sweep split into the level of each cell, what disturbs it, and noise. It is fitted by backfitting: each flaw in
 * turn takes its part from what the others leave.
 */
export class SweepFit {
  readonly fitted: Fitted;
  /** While this holds, flaws look for more than they have found, and every other block of slots is held out. */
  searching = true;
  /** By cell: counts above darkness, once settled, in the middle of the sweep. */
  readonly levels: Float64Array;
  /** By cell: whether so many samples are clipped that the rest say too little. */
  readonly pinned: Uint8Array;
  /** By cell: whether it is pinned at the ceiling, so that its light is only a guess. */
  readonly overflowing: Uint8Array;
  offset = Number.NaN;
  /** The samples, with a guess in place of each clipped one, and the variance that the guess hides. */
  readonly values: Float64Array;
  readonly hidden: Float64Array;
  readonly traffic: Traffic;
  /** The light as the samples show it, and what is left of them without it, the offset and the parts. */
  signal: Float64Array;
  readonly residual: Float64Array;
  /** The residual less what its past foretells, and the same with its outliers drawn in. */
  left: Float64Array;
  tamed: Float64Array;
  readonly variances: Float64Array;
  readonly outliers: Uint8Array;
  /** Samples that the model is known not to describe: of pinned cells, and just after a gap or an overflow. */
  readonly ignored: Uint8Array;
  /** Samples whose part is unsure, as at a dimmer's edge. They say nothing about the noise. */
  readonly unsure: Uint8Array;
  /** Each sample's share of belonging to the noise's Gaussian core, where there is more to the noise than that. */
  core?: Float64Array = undefined;
  whitening?: Whitening = undefined;
  private readonly parts = new Map<Cause, Float64Array>();
  private readonly blockSlots: number;
  /** The factor by which changes of memory have raised the residual's energy above its least. */
  private growth = 1;

  constructor(
    readonly slots: Observations,
    readonly adc: Adc,
    leds: number,
    slotSeconds: number,
    readonly physics: Physics,
  ) {
    const { length } = slots.samples;
    const zeros = (): number[] => new Array(leds).fill(0);
    const column = (): Float64Array => new Float64Array(length);
    this.fitted = { gains: zeros(), slotSeconds, flicker: null, leak: [], driftPerSecond: zeros() };
    this.levels = new Float64Array(1 + leds * slots.codes.length);
    this.pinned = new Uint8Array(this.levels.length);
    this.overflowing = this.pinned.slice();
    this.values = slots.values.slice();
    this.hidden = column();
    const { leds: lit, drives, skipped } = slots;
    this.traffic = { light: column(), leds: lit, drives, skipped, unseenLight: column() };
    this.signal = this.traffic.light;
    this.left = this.tamed = this.residual = this.values.slice();
    this.variances = column().fill(1);
    this.outliers = new Uint8Array(length);
    this.ignored = new Uint8Array(length);
    this.unsure = new Uint8Array(length);
    this.blockSlots = clamp(length >> 4, BLOCK_SLOTS.least, BLOCK_SLOTS.most);
  }

  /** The blocks of slots that are held out during the search, or the others. */
  blocks(held: boolean): Range[] {
    const { blockSlots, values } = this;
    const blocks: Range[] = [];
    for (let first = held ? blockSlots : 0; first < values.length; first += 2 * blockSlots)
      blocks.push([first, Math.min(first + blockSlots, values.length)]);
    return blocks;
  }

  /** 1 for each slot that a flaw may be fitted to now. */
  usable(withOutliers = false): Float64Array {
    const usable = unflagged(this.ignored, withOutliers ? undefined : this.outliers);
    if (this.searching) for (const [first, end] of this.blocks(true)) usable.fill(0, first, end);
    return usable;
  }

  regression(): Regression {
    const { left, variances, slots, levels, whitening } = this;
    const weights = quotients(this.usable(), variances);
    const cells = { cells: slots.cells, cellCount: levels.length };
    return new Regression(left, weights, cells, whitening && ((values) => whitening.apply(values)));
  }

  /** A copy of some residuals with a flaw's own part put back. */
  withPart(name: Cause, residuals: Float64Array): Float64Array {
    const [part, result] = [this.parts.get(name), residuals.slice()];
    if (part) addScaled(result, part, 1);
    return result;
  }

  setPart(name: Cause, part?: Float64Array): void {
    if (!part && !this.parts.has(name)) return;
    if (part) this.parts.set(name, part);
    else this.parts.delete(name);
    this.refresh();
  }

  /** How much of a change in a slot's light shows in its own sample, on average. */
  response(fitted: Fitted = this.fitted): number {
    const stages = this.physics.stagesOf(fitted);
    if (stages.length === 0) return 1;
    const { light, leds, drives } = this.traffic;
    const count = Math.min(light.length, 256);
    let total = 0;
    const slot = new SlotLight();
    for (let i = 0; i < count; i++) {
      total += slot.set(light[i] + 1, leds[i], drives[i]).peek(stages).level;
      total -= slot.set(light[i], leds[i], drives[i]).push(stages).level;
    }
    return Math.max(0.02, total / count);
  }

  /** Takes on other memory, with the levels scaled so that each shows in its own sample as much as before. */
  remember(change: Partial<Fitted>): void {
    const before = this.response();
    Object.assign(this.fitted, change);
    const scale = before / this.response();
    this.levels.set(this.levels.map((level) => level * scale));
    this.fitted.gains = this.fitted.gains.map((gain) => gain * scale);
    this.refresh();
    this.refitLevels();
    this.screen();
  }

  /**
   * The same, unless that leaves clearly more residual, or more noise by over a factor. Says whether it did. Whitening
   * hides what is slow, so the noise alone would let a long tail of any size be cancelled by wander of its own making.
   */
  tryMemory(change: Partial<Fitted>, mostNoise = CLEARLY_WORSE.noise): boolean {
    const [fitted, levels, offset] = [{ ...this.fitted }, this.levels.slice(), this.offset];
    const [variance, energy] = [mean(this.variances), dot(this.residual, this.residual)];
    this.remember(change);
    // Where darkness is pinned the offset is not refitted, so the residual may rightly grow.
    const judged = fitted.wander && !this.pinned[0];
    const growth = judged ? (this.growth * dot(this.residual, this.residual)) / energy : 1;
    if (mean(this.variances) < mostNoise * variance && growth < CLEARLY_WORSE.residual) {
      this.growth = Math.max(1, growth);
      return true;
    }
    for (const key of Object.keys(change)) Reflect.deleteProperty(this.fitted, key);
    Object.assign(this.fitted, fitted);
    this.levels.set(levels);
    this.offset = offset;
    this.refresh();
    this.screen();
    return false;
  }

  /** Moves each level by what its samples still miss by. */
  refitLevels(): void {
    const { levels, left, pinned, whitening } = this;
    const { cells, codes } = this.slots;
    const shifts = groupSlopes(left, whitening?.scales, cells, levels.length, this.usable());
    const response = this.response();
    // Where darkness is pinned, the floor stands for it.
    for (let cell = 1; cell < levels.length; cell++)
      if (!pinned[cell]) levels[cell] += (shifts[cell] - shifts[0]) / response;
    this.fitted.gains = this.fitted.gains.map((_, m) => levels[(m + 1) * codes.length]);
    this.refresh();
  }

  /** Starts each level from its cell's mean. */
  startLevels(): void {
    const { means } = groupMeans(this.values, this.slots.cells, this.levels.length);
    this.levels.set(means.map((level) => level - means[0]));
    this.offset = means[0];
    this.refresh();
  }

  /** Works the residuals out again, after anything has changed. */
  refresh(): void {
    const { residual, ignored, fitted, traffic } = this;
    writeLight(traffic, this.slots, this.levels, Float64Array.of(0, ...fitted.driftPerSecond));
    this.signal = through(this.physics.stagesOf(fitted), traffic);
    affine(this.values, 1, -this.offset, residual);
    for (const part of [this.signal, ...this.parts.values()]) addScaled(residual, part, -1);
    const shift = this.pinned[0] ? 0 : meanUnflagged(residual, ignored, this.outliers);
    this.offset += shift;
    zeroFlagged(affine(residual, 1, -shift, residual), ignored);
    this.left = this.tamed = this.whitening?.apply(residual) ?? residual;
  }

  /** By slot, the light that makes noise. AC coupling hides light from the ADC, but not its noise. */
  presentLight(): Float64Array {
    const { fitted, physics, traffic, signal } = this;
    return fitted.coupling ? through(physics.stagesOf({ ...fitted, coupling: undefined }), traffic) : signal;
  }

  /** Finds the noise's variance and its outliers afresh. `tamed` holds until the next change. */
  screen(): void {
    const { ignored, variances, adc } = this;
    const { cells } = this.slots;
    const reach = Math.max(0, ...this.physics.stagesOf(this.fitted).map((stage) => stage.reach));
    const shadow = this.searching ? OVERFLOW_SLOTS : Math.min(reach, OVERFLOW_SLOTS);
    flagIgnored(ignored, this.slots, this.pinned, this.overflowing, reach, shadow);
    // What earlier slots leave makes noise too, so the slots of one cell may differ in theirs.
    const present = this.presentLight();
    const alike = present === this.traffic.light ? { cells, levels: this.levels } : byLight(present);
    const byCell = trimmedVariances(this.left, ignored, alike.cells, alike.levels, adc.step ** 2 / 4);
    gathered(byCell, alike.cells, variances);
    this.tamed = tame(this.left, variances, this.outliers);
  }

  series(values: Float64Array): SlotSeries {
    const { skipped, gaps } = this.slots;
    const variances = zeroFlagged(this.variances.slice(), this.ignored);
    return { values, variances, skipped, gaps, lightVariance: mean(this.traffic.light) ** 2 };
  }

  /** Makes the filter anew for the flaws as they are now fitted; none if the baseline holds still. */
  rewhiten(): void {
    const motion = this.physics.motionOf(this.fitted, mean(this.variances));
    const moves = this.fitted.wander !== undefined || motion.parts.length > 0 || motion.taps !== undefined;
    if (!moves && !this.whitening) return;
    this.whitening = moves ? new Whitening(motion, this.series(this.residual)) : undefined;
    this.refresh();
  }
}
