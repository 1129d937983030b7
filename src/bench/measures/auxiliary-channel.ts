/**
 * The auxiliary channel q(y | label): the detector's own model, refitted to what the receiver really leaves.
 * Information reckoned with any q is a lower bound, and is tight when q is the true channel.
 */
import { mean, sum } from '../../base/numbers.js';
import { Gaussians } from '../../link/points/gaussians.js';
import { missesOf, type Observed } from './observed.js';
import { fitTails, logHeight, MissCounts, missWeights, type Part } from './tails.js';

export interface AuxiliaryChannel {
  /** N for each label: how far its values lie from its point, on average. */
  shifts: Float64Array;
  /** Each label's variance, against that of the others. */
  scales: Float64Array;
  parts: Part[];
}

// The first round's weights are blurred by the shifts that it finds.
const SHIFT_ROUNDS = 2;
const SCALE_ROUNDS = 5;
const SETTLED = 0.05;
const LEAST_SCALE = 0.1;
export const NEGLIGIBLE_NATS = 30;

function joined<T extends Float64Array | Uint16Array>(pieces: T[], kind: new (length: number) => T): T {
  const all = new kind(sum(pieces.map(({ length }) => length)));
  let at = 0;
  for (const piece of pieces) {
    all.set(piece, at);
    at += piece.length;
  }
  return all;
}

const gaussiansOf = ({ points, noise }: Observed, shifts: Float64Array): Gaussians =>
  new Gaussians(
    points.map((level, i) => level + shifts[i]),
    noise,
  );

/** The squared distance from a symbol's values to a label's point, in units of the calibrated noise. */
const squareOf = (gaussians: Gaussians, label: number, values: Float64Array, symbol: number): number =>
  2 * (gaussians.cost(label, values, symbol * gaussians.size, Infinity) - gaussians.logWidths[label]);

function squaresOf(frame: Observed, shifts: Float64Array): Float64Array {
  const { labels, values } = frame;
  const gaussians = gaussiansOf(frame, shifts);
  const squares = new Float64Array(labels.length);
  for (let i = 0; i < labels.length; i++) squares[i] = squareOf(gaussians, labels[i], values, i);
  return squares;
}

/** Each label's weighted mean, shrunk towards zero by as much as chance explains, or the fit would flatter itself. */
function labelMeans(
  count: number,
  labels: Uint16Array,
  value: (symbol: number) => number,
  weights?: Float64Array,
): Float64Array {
  const [masses, totals] = [new Float64Array(count), new Float64Array(count)];
  let squares = 0;
  for (let i = 0; i < labels.length; i++) {
    const [weight, one] = [weights ? weights[i] : 1, value(i)];
    masses[labels[i]] += weight;
    totals[labels[i]] += weight * one;
    squares += weight * one * one;
  }
  const seen = masses.filter((mass) => mass > 0).length;
  const between = sum(totals.map((total, label) => total && total ** 2 / masses[label]));
  if (labels.length < 2 * seen) return totals.fill(0);
  const within = Math.max(0, squares - between) / (labels.length - seen);
  const spread = Math.max(0, between - seen * within) / sum(masses);
  return totals.map((total, label) => spread && total && total / (masses[label] + within / spread));
}

/** Wide tails first pass for some labels' wide noise, so each round gives back a part of it. */
function labelScales(count: number, labels: Uint16Array, squares: Float64Array, size: number): Float64Array {
  let scales = new Float64Array(count).fill(1);
  for (let round = 0; round < SCALE_ROUNDS; round++) {
    const scaled = squares.map((square, i) => square / scales[labels[i]]);
    const tamed = missWeights(scaled, size).map((weight, i) => weight * scaled[i]);
    const usual = mean(tamed) || 1;
    const excess = labelMeans(count, labels, (i) => tamed[i] / usual - 1);
    scales = scales.map((scale, label) => Math.max(LEAST_SCALE, scale * (1 + excess[label])));
    if (excess.every((one) => Math.abs(one) < SETTLED)) break;
  }
  return scales;
}

/** @param frames With at least one symbol among them. */
export function fitChannel(frames: Observed[]): AuxiliaryChannel {
  const size = frames[0].noise.photodiodes.length;
  const count = frames[0].points.length / size;
  const labels = joined(
    frames.map((frame) => frame.labels),
    Uint16Array,
  );
  const misses = joined(frames.map(missesOf), Float64Array);
  const shifts = new Float64Array(count * size);
  const measure = (): Float64Array =>
    joined(
      frames.map((frame) => squaresOf(frame, shifts)),
      Float64Array,
    );
  let squares = measure();
  for (let round = 0; round < SHIFT_ROUNDS; round++) {
    const weights = missWeights(squares, size);
    for (let n = 0; n < size; n++) {
      const means = labelMeans(count, labels, (i) => misses[i * size + n], weights);
      for (const [label, shift] of means.entries()) shifts[label * size + n] = shift;
    }
    squares = measure();
  }
  const scales = labelScales(count, labels, squares, size);
  const scaled = squares.map((square, i) => square / scales[labels[i]]);
  return { shifts, scales, parts: fitTails(new MissCounts().add(scaled), size) };
}

/** The squared misses of a frame, as a channel's tails describe them. */
export function scaledSquares(frame: Observed, { shifts, scales }: AuxiliaryChannel): Float64Array {
  return squaresOf(frame, shifts).map((square, i) => square / scales[frame.labels[i]]);
}

/** Gives ln q(y | label) for every label, less a constant, for one symbol of a frame. The array is used again. */
export function logLikelihoods(
  frame: Observed,
  { shifts, scales, parts }: AuxiliaryChannel,
): (symbol: number) => Float64Array {
  const gaussians = gaussiansOf(frame, shifts);
  const { size, count, logWidths } = gaussians;
  const widths = scales.map((scale, label) => logWidths[label] + 0.5 * size * Math.log(scale));
  const heights = Float64Array.from(parts, (part) => logHeight(part, size));
  const slopes = Float64Array.from(parts, ({ scale }) => 0.5 / scale);
  const logs = new Float64Array(count);
  return (symbol) => {
    for (let label = 0; label < count; label++) {
      const square = squareOf(gaussians, label, frame.values, symbol) / scales[label];
      let log = heights[0] - slopes[0] * square;
      for (let k = 1; k < heights.length; k++) {
        const other = heights[k] - slopes[k] * square;
        const gap = Math.abs(log - other);
        log = Math.max(log, other) + (gap < NEGLIGIBLE_NATS ? Math.log(1 + Math.exp(-gap)) : 0);
      }
      logs[label] = log - widths[label];
    }
    return logs;
  };
}
