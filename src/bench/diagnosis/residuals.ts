import { varianceAt } from '../../link/noise.js';
import { isClipped } from '../adc.js';
import { earlier } from '../flaws/settling/fit-leak.js';
import { DARK, PAYLOAD } from '../frame.js';
import { levelsOf } from '../prediction/prediction.js';
import type { EpochTally } from '../results/epoch-tally.js';
import { eachSymbol, type KeptFrame, type SampledFrame } from '../results/point-tally.js';

/** A frame, how many of the run's frames it stands for, and its range of symbols. */
export interface FrameRange extends SampledFrame {
  first: number;
  end: number;
}

/** The symbols of the kept frames, end to end, beside what the bench expected of each. */
export interface Residuals {
  frames: FrameRange[];
  labels: Int32Array;
  /** One cell for each label of each design, and how many there are. */
  cells: Int32Array;
  cellCount: number;
  times: Float64Array;
  /** The sample less its level at the gains and room light that the pilots showed. */
  errors: Float64Array;
  /** That level less the calibrated one. */
  drift: Float64Array;
  /** The calibrated noise. */
  variances: Float64Array;
  /** What the receiver subtracted from the raw sample. */
  removed: Float64Array;
  clipped: Float64Array;
  /** The level one slot earlier, two slots earlier, and so on. */
  lags: Float64Array[];
}

const FEWEST_LAGS = 3;

/** The level of every slot of a frame, pilots too, at the gains that the pilots showed. */
function slotLevels({ layout, labels, trackedGains, tally, receiver, point }: KeptFrame): Float64Array {
  const levels = levelsOf(tally.plan.design, receiver.light[point], trackedGains);
  let symbol = 0;
  return new Float64Array(layout).map((role) => {
    if (role === PAYLOAD) return levels[labels[symbol++]];
    return role === DARK ? 0 : trackedGains[role - 1] * receiver.channel.pilotLight[role - 1];
  });
}

export function residualsOf(kept: SampledFrame[], slotSeconds: number): Residuals {
  let size = 0;
  for (const { frame } of kept) eachSymbol(frame, () => size++);
  const column = (): Float64Array => new Float64Array(size);
  const all: Residuals = {
    frames: [],
    labels: new Int32Array(size),
    cells: new Int32Array(size),
    cellCount: 0,
    times: column(),
    errors: column(),
    drift: column(),
    variances: column(),
    removed: column(),
    clipped: column(),
    lags: Array.from(
      {
        length: Math.max(
          FEWEST_LAGS,
          ...kept.map(({ frame }) => frame.receiver.epoch.calibration.leak.length),
        ),
      },
      column,
    ),
  };
  const firstCells = new Map<EpochTally, number>();
  let n = 0;
  for (const { frame, weight, worst } of kept) {
    const { tally, times, values, samples, uncancelled, receiver } = frame;
    const firstCell = firstCells.get(tally) ?? all.cellCount;
    firstCells.set(tally, firstCell);
    all.cellCount = Math.max(all.cellCount, firstCell + tally.levels.length);
    const levels = slotLevels(frame);
    const lags = all.lags.map((_, k) => earlier({ times, values: levels }, k + 1, slotSeconds));
    const first = n;
    eachSymbol(frame, (label, slot) => {
      all.labels[n] = label;
      all.cells[n] = firstCell + label;
      all.times[n] = times[slot];
      all.errors[n] = values[slot] - levels[slot] - uncancelled;
      all.drift[n] = levels[slot] + uncancelled - tally.levels[label];
      all.variances[n] = varianceAt(tally.noise, levels[slot]);
      all.removed[n] = samples[slot] - values[slot];
      all.clipped[n] = Number(isClipped(samples[slot], receiver.epoch.calibration.adc));
      for (let k = 0; k < lags.length; k++) all.lags[k][n] = lags[k][slot];
      n++;
    });
    if (n > first) all.frames.push({ frame, weight, worst, first, end: n });
  }
  return all;
}
