/** Finds the motion of the baseline that foretells the samples best, or else follows it a frame at a time. */

import { mean, median, tabulate } from '../../../base/numbers.js';
import { middle } from '../../../dsp/harmonics.js';
import { ImmTracker } from '../../../dsp/imm-tracker.js';
import { centre, moments } from '../../../dsp/moments.js';
import { addScaled, mixed } from '../../../dsp/vectors.js';
import type { SweepFit } from '../../fit/sweep-fit.js';
import { predictionCost } from '../../fit/whitening.js';
import type { Wander } from '../../model/calibration.js';
import { frameSlots } from '../../model/frame.js';

// The unknowns are shares of the white noise's variance: the walk, the bend, and a part at each time constant.
const PART_SLOTS = [1.2, 4, 12, 40, 150];
const SEEDS = [3e-4, 1e-9, 0.1, 0.05, 0.05, 0.1, 0.2];
const FACTORS = { first: [8], second: [4, 2, 1.4], later: [1.3] };
// What an unknown must add to twice the log-likelihood, and a change of one.
const COST = { unknown: 10, change: 0.5 };
// Wander is followed if that takes this share off the variance of slots that it was not fitted to.
const LEAST_GAIN = 0.008;
const LEAST_EVIDENCE = 40;
const BLOCK_SLOTS = [2, 16, 128, 512];

interface Search {
  shares: number[];
  visits: number;
}
const searches = new WeakMap<SweepFit, Search>();

/** Whether the means of neighbouring blocks differ by more than white noise would make them. One step does not count. */
function isRestless(values: Float64Array): boolean {
  const scatters = [1, ...BLOCK_SLOTS].flatMap((size) => {
    const pairs = Math.min(2048, Math.floor(values.length / size / 2));
    const stride = Math.floor(values.length / pairs);
    const contrast = (k: number): number => {
      let total = 0;
      for (let i = k * stride, end = i + size; i < end; i++) total += values[i] - values[i + size];
      return (total * total) / size;
    };
    if (pairs < 8) return [];
    const squares = tabulate(pairs, contrast);
    const most = Math.max(20 * median(squares), 1e-9);
    return [{ pairs, scatter: mean(squares.map((square) => Math.min(square, most))) }];
  });
  const [white] = scatters;
  return scatters.some(
    ({ pairs, scatter }) => scatter > white.scatter * Math.exp(4 * Math.sqrt(2 / pairs + 2 / white.pairs)),
  );
}

function wanderOf([walk, bend, ...parts]: number[], variance: number, slotSeconds: number): Wander {
  return {
    walk: walk * variance,
    bend: bend * variance,
    parts: parts.flatMap((share, k) =>
      share > 0 ? [{ seconds: PART_SLOTS[k] * slotSeconds, variance: share * variance }] : [],
    ),
    rms: 0,
  };
}

/** A search along one unknown at a time. The first is rough, as memory that is yet to be found looks like wander. */
function tune(
  sweep: SweepFit,
  values: Float64Array,
  search: Search,
): { wander: Wander; scale: number } | undefined {
  const { fitted, physics } = sweep;
  const series = sweep.series(values);
  const usual = mean(sweep.variances);
  const [training, held] = [sweep.blocks(false), sweep.blocks(true)];
  let scale = 1;
  const judge = (shares: number[], ranges = training): ReturnType<typeof predictionCost> => {
    const wander = wanderOf(shares, scale * usual, fitted.slotSeconds);
    const judged = predictionCost(
      physics.motionOf({ ...fitted, wander }, scale * usual),
      series,
      scale,
      ranges,
    );
    return { ...judged, cost: judged.cost + COST.unknown * shares.filter(Boolean).length };
  };
  let best = judge(search.shares);
  const rescale = (): void => {
    if (Math.abs(Math.log(best.factor)) < 0.2) return;
    scale *= best.factor;
    best = judge(search.shares);
  };
  const attempt = (k: number, share: number): boolean => {
    const shares = search.shares.with(k, share);
    const judged = judge(shares);
    if (!(judged.cost < best.cost - COST.change)) return false;
    [search.shares, best] = [shares, judged];
    rescale();
    return true;
  };
  rescale();
  const visit = search.visits++;
  for (const factor of [FACTORS.first, FACTORS.second][visit] ?? FACTORS.later) {
    for (let k = 0; k < (visit === 0 ? 1 : SEEDS.length); k++) {
      if (search.shares[k] === 0 && !(visit < 3 && attempt(k, SEEDS[k]))) continue;
      for (const way of [factor, 1 / factor])
        while (search.shares[k] < 1e4 && attempt(k, search.shares[k] * way));
      attempt(k, 0);
    }
  }
  const [still, moving] = [search.shares.map(() => 0), search.shares].map((shares) => judge(shares, held));
  if (!(still.cost - moving.cost > Math.max(LEAST_EVIDENCE, LEAST_GAIN * moving.count))) return undefined;
  scale *= Math.sqrt(best.factor * moving.factor);
  return { wander: wanderOf(search.shares, scale * usual, fitted.slotSeconds), scale };
}

/** The level of each frame, as the receiver's dark pilots would show it. */
function steadyPart(
  { slots: { times }, fitted: { slotSeconds } }: SweepFit,
  values: Float64Array,
): Float64Array {
  const size = frameSlots(slotSeconds);
  const variance = Math.max(1e-3, moments(values).scatter / values.length);
  const tracker = new ImmTracker(0, variance / values.length, size * slotSeconds);
  const part = new Float64Array(values.length);
  for (let first = 0; first < values.length; first += size) {
    const block = {
      times: times.subarray(first, first + size),
      values: values.subarray(first, first + size),
    };
    const { mean: level, scatter } = moments(block.values);
    const { length } = block.values;
    tracker.update(
      middle(block),
      level,
      Math.min(variance, Math.max(scatter / length, variance / 1e3)) / length,
    );
    part.fill(tracker.value, first, first + size);
  }
  centre(part);
  return part;
}

export function fitWander(sweep: SweepFit): void {
  const { fitted, left, tamed, residual, variances } = sweep;
  const values = sweep.withPart('wander', residual);
  addScaled(values, mixed(1, tamed, -1, left), 1);
  if (sweep.searching) {
    const search = searches.get(sweep) ?? { shares: SEEDS.map(() => 0), visits: 0 };
    searches.set(sweep, search);
    const found =
      fitted.wander || isRestless(sweep.whitening ? tamed : values) ? tune(sweep, values, search) : undefined;
    for (let i = 0; found && i < variances.length; i++) variances[i] *= found.scale;
    const rms = Math.sqrt(Math.max(0, moments(values).scatter / values.length - mean(variances)));
    fitted.wander = found && { ...found.wander, rms };
    if (found) sweep.setPart('wander');
    sweep.rewhiten();
  }
  sweep.setPart('wander', sweep.whitening ? undefined : steadyPart(sweep, values));
  sweep.screen();
}
