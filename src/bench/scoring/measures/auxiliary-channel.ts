/**
 * The auxiliary channel q(y | label): the detector's own model, refitted to what the receiver really leaves.
 * Information reckoned with any q is a lower bound, and is tight when q is the true channel.
 */
import { dot, sum } from '../../../base/numbers.js';
import { logHeight, type Part } from '../../../dsp/gaussian-mixture.js';
import { Gaussians } from '../../../link/points/gaussians.js';
import { type Observed, residualsAt, weighedAs } from './observed.js';
import { fitTails, ResidualHistogram, robustWeights } from './tails.js';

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

/** The symbols of many frames, end to end. Each round of a fit writes over `squares` and `weights`. */
interface Sample {
  size: number;
  count: number;
  labels: Uint16Array;
  squares: Float64Array;
  weights: Float64Array;
}

const gaussiansOf = ({ points, noise }: Observed, shifts: Float64Array): Gaussians =>
  new Gaussians(
    points.map((level, i) => level + shifts[i]),
    noise,
  );

/** The squared distance to a label's point, in units of the calibrated noise, of a symbol's values under that label. */
function squareUnder(frame: Observed, gaussians: Gaussians, symbol: number, label: number): number {
  const { feedback, values } = frame;
  const k = feedback ? weighedAs(feedback, symbol, label) : -1;
  return feedback && k >= 0
    ? gaussians.square(label, feedback.values, k * gaussians.size)
    : gaussians.square(label, values, symbol * gaussians.size);
}

/** Writes the squared residual of each of a frame's symbols, as a channel's tails describe it. */
export function scaledSquares(
  frame: Observed,
  { shifts, scales }: Omit<AuxiliaryChannel, 'parts'>,
  squares: Float64Array = new Float64Array(frame.labels.length),
): Float64Array {
  const { labels, feedback } = frame;
  const gaussians = gaussiansOf(frame, shifts);
  for (let i = 0; i < labels.length; i++)
    squares[i] =
      squareUnder(frame, gaussians, i, labels[i]) / (scales[labels[i]] * (feedback?.spreads[i] ?? 1));
  return squares;
}

/** Each label's weighted mean, shrunk towards zero by as much as chance explains, or the fit would flatter itself. */
function labelMeans({ count, labels }: Sample, values: Float64Array, weights?: Float64Array): Float64Array {
  const [masses, totals] = [new Float64Array(count), new Float64Array(count)];
  let squares = 0;
  for (let i = 0; i < labels.length; i++) {
    const weight = weights ? weights[i] : 1;
    masses[labels[i]] += weight;
    totals[labels[i]] += weight * values[i];
    squares += weight * values[i] ** 2;
  }
  const seen = masses.filter((mass) => mass > 0).length;
  const between = sum(totals.map((total, label) => total && total ** 2 / masses[label]));
  if (labels.length < 2 * seen) return totals.fill(0);
  const within = Math.max(0, squares - between) / (labels.length - seen);
  const spread = Math.max(0, between - seen * within) / sum(masses);
  return totals.map((total, label) => spread && total && total / (masses[label] + within / spread));
}

/** Wide tails first pass for some labels' wide noise, so each round gives back a part of it. Rescales `squares`. */
function fitScales(sample: Sample, scales: Float64Array): void {
  const { size, labels, squares, weights: tamed } = sample;
  for (let round = 0; round < SCALE_ROUNDS; round++) {
    robustWeights(squares, size, tamed);
    const usual = dot(tamed, squares) / labels.length || 1;
    for (let i = 0; i < labels.length; i++) tamed[i] = (tamed[i] * squares[i]) / usual - 1;
    const factors = labelMeans(sample, tamed).map((excess, label) =>
      Math.max(LEAST_SCALE / scales[label], 1 + excess),
    );
    for (const [label, factor] of factors.entries()) scales[label] *= factor;
    for (let i = 0; i < labels.length; i++) squares[i] /= factors[labels[i]];
    if (factors.every((factor) => Math.abs(factor - 1) < SETTLED)) return;
  }
}

/** @param frames With at least one symbol among them. */
export function fitChannel(frames: Observed[]): AuxiliaryChannel {
  const size = frames[0].noise.photodiodes.length;
  const count = frames[0].points.length / size;
  const labels = new Uint16Array(sum(frames.map((frame) => frame.labels.length)));
  const [squares, weights] = [new Float64Array(labels.length), new Float64Array(labels.length)];
  const sample = { size, count, labels, squares, weights };
  const fit = { shifts: new Float64Array(count * size), scales: new Float64Array(count).fill(1) };
  const eachFrame = (visit: (frame: Observed, start: number) => unknown): void => {
    let start = 0;
    for (const frame of frames) {
      visit(frame, start);
      start += frame.labels.length;
    }
  };
  const measure = (): void => eachFrame((frame, start) => scaledSquares(frame, fit, squares.subarray(start)));
  eachFrame((frame, start) => labels.set(frame.labels, start));
  measure();
  for (let round = 0; round < SHIFT_ROUNDS; round++) {
    robustWeights(squares, size, weights);
    for (let n = 0; n < size; n++) {
      eachFrame((frame, start) => residualsAt(frame, n, squares.subarray(start)));
      for (const [label, shift] of labelMeans(sample, squares, weights).entries())
        fit.shifts[label * size + n] = shift;
    }
    measure();
  }
  fitScales(sample, fit.scales);
  return { ...fit, parts: fitTails(new ResidualHistogram().add(squares), size) };
}

/** ln q(y | label) for the symbols of one frame, less a constant. */
export class Likelihoods {
  private readonly gaussians: Gaussians;
  /** By label, and then by part of the noise. */
  private readonly widths: Float64Array;
  private readonly precisions: Float64Array;
  private readonly heights: Float64Array;
  private readonly slopes: Float64Array;
  private readonly logs: Float64Array;

  constructor(
    private readonly frame: Observed,
    { shifts, scales, parts }: AuxiliaryChannel,
  ) {
    this.gaussians = gaussiansOf(frame, shifts);
    const { size, logWidths } = this.gaussians;
    this.widths = scales.map((scale, label) => logWidths[label] + 0.5 * size * Math.log(scale));
    this.precisions = scales.map((scale) => 1 / scale);
    this.heights = Float64Array.from(parts, (part) => logHeight(part, size));
    this.slopes = Float64Array.from(parts, ({ variance }) => 0.5 / variance);
    this.logs = scales.slice();
  }

  /** By label. The array is used again. */
  of(symbol: number): Float64Array {
    const { gaussians, widths, precisions, heights, slopes, logs } = this;
    const { values, feedback } = this.frame;
    const { size } = gaussians;
    gaussians.squares(values, symbol * size, logs);
    if (feedback)
      for (let k = feedback.starts[symbol]; k < feedback.starts[symbol + 1]; k++)
        logs[feedback.labels[k]] = gaussians.square(feedback.labels[k], feedback.values, k * size);
    const narrowing = feedback ? 1 / feedback.spreads[symbol] : 1;
    for (let label = 0; label < logs.length; label++) {
      const square = logs[label] * precisions[label] * narrowing;
      let log = heights[0] - slopes[0] * square;
      for (let k = 1; k < heights.length; k++) {
        const other = heights[k] - slopes[k] * square;
        const gap = Math.abs(log - other);
        log = Math.max(log, other) + (gap < NEGLIGIBLE_NATS / 2 ? Math.log(1 + Math.exp(-gap)) : 0);
      }
      logs[label] = log - widths[label];
    }
    return logs;
  }
}
