/** The least-squares (MMSE) design of a feed-forward equaliser (FFE) that works with decision feedback. */

import { dot, sum, tabulate } from '../base/numbers.js';
import { centre } from './moments.js';
import { inverseOf } from './regression.js';

/** Known symbols, and the samples received: one series for each place within a symbol, a value a symbol in each. */
export interface Training {
  phases: Float64Array[];
  symbols: Float64Array;
}

/** How many symbols the FFE reaches back and ahead, and how many decisions are fed back. */
export interface Span {
  before: number;
  after: number;
  feedback: number;
}

export interface Equaliser extends Span {
  /** By phase, from `before` symbols back to `after` ahead. The symbol itself comes out with a gain of 1. */
  taps: Float64Array[];
  /** The share of each earlier symbol that is left in the output, for the feedback to remove. */
  postcursors: number[];
  /** Signal over noise and ISI after the feedback, in the symbols that it was not fitted to. */
  snr: number;
}

// Every fourth block of symbols is held out.
const HELD = { every: 4, blocks: 32 };
// Noise this far below the samples is assumed, so that bands with nothing in them get no gain.
const LOADING = 1e-6;

/** Sums of products of shifted series over some ranges. Each follows from the one a step before it on its diagonal. */
function gram(columns: { series: Float64Array; lag: number }[], ranges: number[][]): number[][] {
  const sums = columns.map(() => new Array<number>(columns.length));
  const follows = (i: number): boolean => i > 0 && columns[i - 1].series === columns[i].series;
  for (const [i, { series: a, lag: p }] of columns.entries()) {
    for (const [j, { series: b, lag: q }] of columns.slice(0, i + 1).entries()) {
      const stepped = follows(i) && follows(j);
      let total = stepped ? sums[i - 1][j - 1] : 0;
      for (const [first, end] of ranges)
        total += stepped
          ? a[end - 1 + p] * b[end - 1 + q] - a[first - 1 + p] * b[first - 1 + q]
          : dot(a.subarray(first + p, end + p), b.subarray(first + q, end + q));
      sums[i][j] = sums[j][i] = total;
    }
  }
  return sums;
}

/** Fits an equaliser of each span to the same symbols, and scores it on others. */
export function designEqualisers(training: Training, spans: Span[]): Equaliser[] {
  const [symbols, ...phases] = [training.symbols, ...training.phases].map((series) => series.slice());
  for (const series of [symbols, ...phases]) centre(series);
  const [before, after, feedback] = (['before', 'after', 'feedback'] as const).map((key) =>
    Math.max(...spans.map((span) => span[key])),
  );
  const columns = [
    ...phases.flatMap((series) => tabulate(before + 1 + after, (k) => ({ series, lag: k - before }))),
    ...tabulate(feedback + 1, (k) => ({ series: symbols, lag: k - feedback })),
  ];
  const [first, end] = [Math.max(before, feedback), symbols.length - after];
  const edge = (block: number): number => first + Math.floor(((end - first) * block) / HELD.blocks);
  const blocks = tabulate(HELD.blocks, (block) => [edge(block), edge(block + 1)]);
  const [fitted, held] = [false, true].map((out) =>
    gram(
      columns,
      blocks.filter((_, block) => (block % HELD.every === 1) === out),
    ),
  );
  const target = columns.length - 1;
  return spans.map((span) => {
    const used = [...columns.keys()].filter((i) => {
      const { series, lag } = columns[i];
      return series === symbols ? lag < 0 && lag >= -span.feedback : lag >= -span.before && lag <= span.after;
    });
    const inverse = inverseOf(used.map((i) => used.map((j) => fitted[i][j] * (i === j ? 1 + LOADING : 1))));
    const weights = inverse.map((row) => sum(row.map((value, k) => value * fitted[used[k]][target])));
    const along = (sums: number[][], i: number): number =>
      sum(weights.map((weight, k) => weight * sums[i][used[k]]));
    // MMSE taps shrink the symbol a little, and that is no noise.
    const gain = along(fitted, target) / fitted[target][target];
    const energy = sum(weights.map((weight, k) => weight * along(held, used[k])));
    const noise = energy - 2 * gain * along(held, target) + gain * gain * held[target][target];
    const length = span.before + 1 + span.after;
    const unbiased = weights.map((weight) => weight / gain);
    return {
      ...span,
      taps: phases.map((_, phase) => Float64Array.from(unbiased.slice(phase * length, (phase + 1) * length))),
      postcursors: unbiased
        .slice(phases.length * length)
        .map((weight) => -weight)
        .reverse(),
      snr: (gain * gain * held[target][target]) / Math.max(noise, 1e-12 * energy) || 0,
    };
  });
}

/** The one with the fewest taps of those that come within this share of the best. */
export function shortestOf(equalisers: Equaliser[], margin: number): Equaliser {
  const best = Math.max(...equalisers.map(({ snr }) => snr));
  const size = ({ before, after, feedback }: Span): number => before + after + 4 * feedback;
  return equalisers
    .filter(({ snr }) => snr >= (1 - margin) * best)
    .reduce((a, b) => (size(b) < size(a) ? b : a));
}
