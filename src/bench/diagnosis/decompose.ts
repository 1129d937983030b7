/** Splits what the samples missed by into the parts that each cause would leave. A part within chance is zero. */
import { dot, sum } from '../../base/numbers.js';
import { groupMeans } from '../signal/moments.js';
import type { FrameRange, Residuals } from './residuals.js';
import { beyondChance, cellMeans, fitRipple } from './ripple.js';

export interface Parts {
  /** By symbol, in counts. */
  nonlinearity: Float64Array;
  flicker: Float64Array;
  settling: Float64Array;
  drift: Float64Array;
  /** The noise that is left, over the calibrated noise. */
  noiseFactor: number;
  mainsHz: number;
  leak: number;
  /** Frames during which the channel changed. */
  upset: FrameRange[];
}

// Clipping pulls a cell's mean and spread inwards; past this share of its samples, the cell is set aside.
const CLIPPED_CELL = 0.02;

/** Noise is white. A frame far noisier than the rest, whose errors resemble the same LED's last, saw a change. */
function upsetFrames({ frames, labels }: Residuals, left: Float64Array): FrameRange[] {
  const energies = frames.map(
    ({ first, end }) => dot(left.subarray(first, end), left.subarray(first, end)) / (end - first),
  );
  const usual = energies.toSorted((a, b) => a - b)[(energies.length - 1) >> 1];
  return frames.filter(({ frame, first, end }, i) => {
    if (energies[i] <= 2 * usual) return false;
    const last = new Map<number, number>();
    let likeness = 0;
    for (let n = first; n < end; n++) {
      const { led } = frame.tally.plan.design.symbols[labels[n]];
      likeness += left[n] * (last.get(led) ?? 0);
      last.set(led, left[n]);
    }
    return likeness > 0.3 * energies[i] * (end - first);
  });
}

/** A slow amplifier also draws each level towards the mean of those before it, which is not nonlinearity. */
function settlingPart({ frames, labels, drift, lags }: Residuals, leak: number[]): Float64Array {
  const part = new Float64Array(labels.length);
  for (const { frame, first, end } of frames) {
    for (let n = first; n < end; n++) {
      const level = frame.tally.levels[labels[n]] + drift[n] - frame.uncancelled;
      for (let k = 0; k < leak.length; k++) part[n] += leak[k] * (lags[k][n] - level);
    }
  }
  return part;
}

export function decompose(all: Residuals, slotSeconds: number): Parts {
  const { cells, errors, variances } = all;
  const clippedShares = groupMeans(all.clipped, cells, all.cellCount).means;
  const mask = new Float64Array(cells).map((cell) => Number(clippedShares[cell] <= CLIPPED_CELL));
  const rough = fitRipple(all, mask, slotSeconds);
  const upset = upsetFrames(all, rough.left);
  for (const { first, end } of upset) mask.fill(0, first, end);
  const { flicker, fitted, leak, left } = upset.length > 0 ? fitRipple(all, mask, slotSeconds) : rough;
  const settling = settlingPart(all, leak);

  const { counts, means: offsets } = cellMeans(
    all,
    errors.map((error, n) => error - flicker[n] - settling[n]),
    mask,
  );
  const used = [...counts.keys()].filter((cell) => counts[cell] > 0);
  const dof = Math.max(1, sum(counts) - used.length - fitted);
  const noiseRatio = sum(left.map((value, n) => (value * value) / variances[n])) / dof;
  const { uncertainty, sigma } = all.frames[0].frame.receiver.epoch.calibration;
  const noiseError = Math.hypot(Math.sqrt(2 / dof), (2 * uncertainty.sigma) / sigma);
  const cellVariances = cellMeans(all, variances, mask).means;
  const bent = beyondChance(
    sum(used.map((cell) => (counts[cell] * offsets[cell] ** 2) / (noiseRatio * cellVariances[cell]))),
    used.length,
  );
  const nonlinearity = new Float64Array(cells).map((cell) => bent * offsets[cell]);

  // All that an upset frame missed by goes to its change: a lamp switched on or off, or else a move.
  const drift = all.drift.slice();
  for (const { first, end } of upset) {
    const energy = (values: Float64Array): number =>
      dot(values.subarray(first, end), values.subarray(first, end));
    const culprit = energy(rough.flicker) > 0.25 * energy(rough.left) ? flicker : drift;
    for (let n = first; n < end; n++) culprit[n] += errors[n] - nonlinearity[n] - settling[n];
  }
  const noiseFactor =
    used.length > 0 && Math.abs(noiseRatio - 1) > 4 * noiseError ? Math.sqrt(noiseRatio) : 1;
  return {
    nonlinearity,
    flicker,
    settling,
    drift,
    noiseFactor,
    mainsHz: rough.mainsHz,
    leak: sum(leak),
    upset,
  };
}
