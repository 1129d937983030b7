import { mean } from '../../../base/numbers.js';
import { gaussianTail } from '../../../base/special.js';
import { ownRegions } from '../../../link/detector.js';
import { varianceAt } from '../../../link/noise.js';
import type { Effect, Residuals } from '../../fit/inquiry.js';
import type { Cause } from '../../model/cause.js';
import { Neighbours } from '../../receiver/neighbours.js';
import type { FrameRange } from './residuals.js';

/** One photodiode's residuals, and what each cause did to them. */
export interface Evidence {
  all: Residuals;
  traces: Map<Cause, Effect>;
}

/** The chance that a symbol is wrong, given where its samples lie and their noise over the calibrated one. */
type Judge = (
  slot: number,
  label: number,
  means: Float64Array,
  noiseFactor: number,
  clips: boolean,
) => number;

/** Exact, for one photodiode. */
function byRegions(
  { frame: { tally, constellation, receiver } }: FrameRange,
  all: Residuals,
  follows: boolean,
): Judge | undefined {
  const regions = follows ? constellation.regions : tally.regions;
  if (!regions) return undefined;
  const { low, high } = ownRegions(regions, tally.levels.length);
  const { adc } = receiver.branches[0].model.calibration;
  const deviations = tally.levels.map((level) => Math.sqrt(varianceAt(tally.noise.photodiodes[0], level)));
  return (slot, label, [level], noiseFactor, clips) => {
    const beyond = (bound: number): number => {
      if (clips && bound + all.removed[slot] > adc.max) return Infinity;
      return clips && bound + all.removed[slot] <= adc.min
        ? -Infinity
        : (bound - level) / (noiseFactor * deviations[label]);
    };
    return gaussianTail(-beyond(low[label])) + gaussianTail(beyond(high[label]));
  };
}

function byNeighbours(
  { frame: { tally, constellation } }: FrameRange,
  branches: Evidence[],
  follows: boolean,
): Judge {
  const neighbours = new Neighbours(follows ? constellation.levels : tally.levels, tally.noise);
  const { points, size } = neighbours;
  const place = (label: number, into: Float64Array): void => {
    for (let n = 0; n < size; n++) into[n] = points[label * size + n];
  };
  return (slot, label, means, noiseFactor, clips) => {
    for (let n = 0; clips && n < size; n++) {
      const { clipped, errors, drift } = branches[n].all;
      if (clipped[slot]) means[n] = tally.levels[label * size + n] + drift[slot] + errors[slot];
    }
    return neighbours.errors(label, means, place, noiseFactor).symbols;
  };
}

/** Gives the symbol error rate that these frames would have had with only some of the causes at work. */
export function counterfactual(branches: Evidence[], frames: FrameRange[]): (causes: Cause[]) => number {
  const [{ all }] = branches;
  const size = branches.length;
  const prepared = frames.map((range) => {
    const [calibrated, followed] = [false, true].map(
      (follows) => byRegions(range, all, follows) ?? byNeighbours(range, branches, follows),
    );
    // What the receiver's own corrections add to the noise is there whatever else is.
    const { tally, variances } = range.frame;
    const noise = mean(tally.branches.map(({ levels, noise }) => varianceAt(noise, mean(levels))));
    const added = variances
      ? mean(variances.filter((_, at) => all.labels[range.first + Math.floor(at / size)] >= 0))
      : 0;
    return { ...range, calibrated, followed, base: Math.sqrt(1 + added / noise || 1) };
  });
  const means = new Float64Array(size);
  return (causes) => {
    const active = branches.map(({ traces }) => causes.flatMap((cause) => traces.get(cause) ?? []));
    const shifts = active.map((traces) => traces.flatMap(({ shift }) => (shift ? [shift] : [])));
    const [follows, clips] = (['follows', 'clips'] as const).map((key) =>
      active.flat().some((trace) => trace[key]),
    );
    const noiseFactor = Math.sqrt(
      mean(active.map((traces) => traces.reduce((all, trace) => all * (trace.noiseFactor ?? 1) ** 2, 1))),
    );
    let [errors, symbols] = [0, 0];
    for (const { frame, weight, first, end, calibrated, followed, base } of prepared) {
      const judge = follows ? followed : calibrated;
      for (let slot = first; slot < end; slot++) {
        const label = all.labels[slot];
        if (label < 0) continue;
        for (let n = 0; n < size; n++) {
          means[n] = frame.tally.levels[label * size + n];
          for (const shift of shifts[n]) means[n] += shift[slot];
        }
        symbols += weight;
        errors += weight * judge(slot, label, means, base * noiseFactor, clips);
      }
    }
    return errors / (symbols || 1);
  };
}
