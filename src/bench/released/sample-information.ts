/** The information of runs of the first release, so that they replay to the figure that they logged. */
import { clamp, median, sum } from '../../base/numbers.js';
import { varianceAt } from '../../link/noise.js';
import { eachSymbol, type KeptFrame } from '../scoring/point-tally.js';

// A label's own mean is trusted once it rests on this many samples; with fewer, the fit would flatter itself.
const ENOUGH_SAMPLES = 100;
// A frame this many times noisier than most gets a variance of its own, so that it does not blur the rest.
const OUTLYING = 3;
const NEGLIGIBLE_NATS = 25;

/** The mean square of a frame's samples about these levels, over the modelled variance. */
function scatterOf(frame: KeptFrame, levels: Float64Array): { symbols: number; ratio: number } {
  let [symbols, total] = [0, 0];
  eachSymbol(frame, (label, slot) => {
    symbols++;
    total +=
      (frame.values[slot] - levels[label]) ** 2 / varianceAt(frame.tally.noise.photodiodes[0], levels[label]);
  });
  return { symbols, ratio: total / symbols };
}

/** How far each label's samples lie from its level, on average. */
function biases(frames: KeptFrame[], labels: number): Float64Array {
  const counts = new Float64Array(labels);
  const sums = new Float64Array(labels);
  for (const frame of frames) {
    eachSymbol(frame, (label, slot) => {
      counts[label]++;
      sums[label] += frame.values[slot] - frame.constellation.levels[label];
    });
  }
  return sums.map((total, label) => (counts[label] >= ENOUGH_SAMPLES ? total / counts[label] : 0));
}

/** The sum over a frame's symbols of ln Σ_j q(y|j) / q(y|sent). */
function doubtOf(frame: KeptFrame, means: Float64Array, scale: number): number {
  const variances = means.map(
    (level) => Math.max(1e-6, scale) * varianceAt(frame.tally.noise.photodiodes[0], level),
  );
  const heights = variances.map((variance) => -0.5 * Math.log(variance));
  const logs = new Float64Array(means.length);
  let nats = 0;
  eachSymbol(frame, (label, slot) => {
    let best = -Infinity;
    for (let j = 0; j < logs.length; j++) {
      logs[j] = heights[j] - (0.5 * (frame.values[slot] - means[j]) ** 2) / variances[j];
      if (logs[j] > best) best = logs[j];
    }
    let total = 0;
    for (let j = 0; j < logs.length; j++)
      if (logs[j] > best - NEGLIGIBLE_NATS) total += Math.exp(logs[j] - best);
    nats += Math.log(total) + best - logs[label];
  });
  return nats;
}

/**
 * Mutual information in bits per symbol, by the auxiliary-channel bound: K − mean log2 Σ_j q(y|j) / q(y|sent).
 * It is a lower bound for any q, and tight when q is the true channel. Here q is Gaussian, fitted to the samples.
 */
export function sampleInformation(kept: KeptFrame[], bits: number): number | null {
  const rough = kept
    .map((frame) => ({ frame, ...scatterOf(frame, frame.constellation.levels) }))
    .filter(({ symbols }) => symbols > 0);
  if (rough.length === 0) return null;
  const limit = OUTLYING * median(rough.map(({ ratio }) => ratio));
  const bias = biases(
    rough.flatMap(({ frame, ratio }) => (ratio <= limit ? [frame] : [])),
    2 ** bits,
  );
  const fits = rough.map(({ frame, ratio }) => {
    const means = frame.constellation.levels.map((level, label) => level + bias[label]);
    return { frame, means, usual: ratio <= limit, ...scatterOf(frame, means) };
  });
  const symbolsIn = (some: typeof fits): number => sum(some.map(({ symbols }) => symbols));
  const usual = fits.filter((fit) => fit.usual);
  const pooled = sum(usual.map(({ symbols, ratio }) => symbols * ratio)) / symbolsIn(usual);
  const nats = sum(fits.map((fit) => doubtOf(fit.frame, fit.means, fit.usual ? pooled : fit.ratio)));
  return clamp(bits - nats / symbolsIn(fits) / Math.LN2, 0, bits);
}
