/**
 * Turns a recording into one value a symbol, by a fractionally spaced FFE inside a timing loop. The FFE is designed to
 * work with decision feedback, so it leaves the postcursor ISI for the receiver's DFE.
 */

import { clamp, mean, sum, tabulate } from '../base/numbers.js';
import { designEqualisers, type Equaliser, type Span, shortestOf } from '../dsp/ffe.js';
import { centre, moments, regress } from '../dsp/moments.js';
import { addScaled } from '../dsp/vectors.js';
import { createDetector, decisionRegions } from '../link/detector.js';
import { BLOCK_SYMBOLS, type SymbolClock } from './symbol-clock.js';

const REACHES = [1, 2, 4, 8, 14, 24];
const FEEDBACKS = [0, 1, 2, 4, 8, 12];
const ROUGH_SPAN = { before: 4, after: 4, feedback: 4 };
// Each tap needs so many symbols to train on, and more taps must raise the SNR by this share.
const SYMBOLS_PER_TAP = 10;
const MARGIN = 0.005;
// Feedback spreads errors, so it must raise the SNR by this factor.
const FEEDBACK_GAIN = 1.05;
// After training, the timing error is measured on this many symbols of each block.
const TIMED_SYMBOLS = 96;
const NUDGE = 0.02;
// Each block moves the timing detector's own gain and offset this share of the way to what it shows.
const FOLLOW = 0.25;

/** One channel's FFE, with the levels that its output gives the symbols. */
export class Filter {
  /** Samples that the FFE needs beyond those of the symbols themselves. */
  readonly extra: number;
  /** Its output for a steady input of 1. */
  readonly gain: number;
  private readonly taps: Float64Array;
  private readonly samples: Float64Array;

  constructor(readonly design: Equaliser) {
    const { length: phases } = design.taps;
    this.taps = new Float64Array(phases * design.taps[0].length).map(
      (_, k) => design.taps[k % phases][Math.floor(k / phases)],
    );
    this.extra = this.taps.length - phases;
    this.gain = sum(this.taps);
    this.samples = new Float64Array(phases * (BLOCK_SYMBOLS + 3) + this.extra);
  }

  /** Writes the outputs for symbols from `first` on, a block at most. Four share each pass over the taps. */
  apply(clock: SymbolClock, channel: number, first: number, output: Float64Array, late = 0): Float64Array {
    const { taps, samples } = this;
    const { phases } = clock;
    clock.read(
      channel,
      first,
      this.design.before,
      samples.subarray(0, phases * output.length + this.extra),
      late,
    );
    for (let i = 0; i < output.length; i += 4) {
      let a = 0;
      let b = 0;
      let c = 0;
      let d = 0;
      for (let k = 0, at = phases * i; k < taps.length; k++, at++) {
        const tap = taps[k];
        a += tap * samples[at];
        b += tap * samples[at + phases];
        c += tap * samples[at + 2 * phases];
        d += tap * samples[at + 3 * phases];
      }
      output[i] = a;
      if (i + 1 < output.length) output[i + 1] = b;
      if (i + 2 < output.length) output[i + 2] = c;
      if (i + 3 < output.length) output[i + 3] = d;
    }
    return output;
  }
}

/** What the feedback takes from symbol `i`, given the symbols up to it. */
export function postcursorsAt({ postcursors }: Equaliser, symbols: ArrayLike<number>, i: number): number {
  let total = 0;
  for (let k = 0; k < postcursors.length; k++) total += postcursors[k] * (symbols[i - 1 - k] ?? 0);
  return total;
}

/** How late a block's symbols are, in symbols, and the variance of that. */
type Lateness = [error: number, variance: number];

export interface Detector {
  /** How many symbols from the first are known, and worth timing in full. */
  readonly trained: number;
  /** From a block's outputs, and the first few of them a little later. */
  measure(first: number, outputs: Float64Array, later: Float64Array): Lateness;
}

const [RESIDUALS, SLOPES] = tabulate(2, () => new Float64Array(BLOCK_SYMBOLS));

/** The minimum-mean-square-error timing detector: it regresses what `expected` does not explain on the outputs' slopes. */
export function latenessOf(
  outputs: Float64Array,
  later: Float64Array,
  expected: Float64Array,
): { gain: number; lateness: Lateness } {
  const residuals = RESIDUALS.subarray(0, outputs.length);
  residuals.set(outputs);
  centre(expected);
  centre(residuals);
  const gain = regress(residuals, expected).slope || 0;
  addScaled(residuals, expected, -gain);
  const slopes = SLOPES.subarray(0, later.length);
  for (let i = 0; i < slopes.length; i++) slopes[i] = (later[i] - outputs[i]) / NUDGE;
  centre(slopes);
  const fit = regress(residuals.subarray(0, later.length), slopes);
  return { gain, lateness: [-fit.slope, Math.max(fit.error ** 2, 1e-8)] };
}

/** Data-aided in the training, and decision-directed after it. */
class TimingDetector implements Detector {
  readonly trained: number;
  private gain = 1;
  private offset = Number.NaN;
  private slip = 0;
  private readonly mostSlip: number;
  private readonly usual: number;
  private readonly levels: Float64Array;
  private readonly decided: Float64Array;
  private readonly nearest: (value: number) => number;

  constructor(
    private readonly design: Equaliser,
    private readonly known: Float64Array,
  ) {
    this.trained = known.length;
    this.levels = Float64Array.from(new Set(known)).sort();
    this.nearest = createDetector(decisionRegions(this.levels, { variance: 1, varsigma: 0 }));
    const held = 1 + sum(design.postcursors);
    const { mean: level, scatter } = moments(known);
    this.usual = held * level;
    this.mostSlip =
      Math.abs(held) *
      Math.max(0.5 / this.levels.length, 2 * Math.sqrt(scatter / known.length / BLOCK_SYMBOLS));
    this.decided = new Float64Array(design.feedback + BLOCK_SYMBOLS);
  }

  measure(first: number, outputs: Float64Array, later: Float64Array): Lateness {
    const { design, known, decided, levels, gain, offset } = this;
    const { feedback } = design;
    decided.copyWithin(0, BLOCK_SYMBOLS);
    const expected = new Float64Array(outputs.length);
    for (let i = 0; i < outputs.length; i++) {
      const isi = postcursorsAt(design, decided, feedback + i);
      decided[feedback + i] =
        first + i < known.length
          ? known[first + i]
          : levels[this.nearest((outputs[i] - offset) / gain - isi)];
      expected[i] = decided[feedback + i] + isi;
    }
    const usual = mean(expected);
    const { gain: slope, lateness } = latenessOf(outputs, later, expected);
    const share = Number.isNaN(offset) ? 1 : FOLLOW;
    this.gain = clamp(gain + share * (slope - gain), 0.2, 5);
    this.offset = share * (mean(outputs) - this.gain * usual) + (1 - share) * (offset || 0);
    // Decisions that are all a level off look right, but their mean does not.
    this.slip += FOLLOW * (usual - this.usual - this.slip);
    if (Math.abs(this.slip) > this.mostSlip) {
      this.offset += this.gain * this.slip;
      this.slip = 0;
    }
    return lateness;
  }
}

/**
 * Equalises so many symbols of every channel, while one of them steers the clock. A block is read before its own timing is
 * measured. Each channel's outputs are given less its `zero`, so that single precision is enough.
 */
export function* track(
  clock: SymbolClock,
  filters: Filter[],
  { steering, detector }: { steering: number; detector: Detector },
  count: number,
): Generator<number, { outputs: Float32Array[]; zeros: number[] }> {
  const outputs = filters.map(() => new Float32Array(count));
  const filter = filters[steering];
  const order = [...[...filters.keys()].filter((channel) => channel !== steering), steering];
  const [block, nudged] = tabulate(2, () => new Float64Array(BLOCK_SYMBOLS));
  const zeros = filters.map((own, channel) => mean(own.apply(clock, channel, 0, block)));

  for (let first = 0; first < count; first += BLOCK_SYMBOLS) {
    const length = Math.min(BLOCK_SYMBOLS, count - first);
    for (const n of order) {
      filters[n].apply(clock, n, first, block);
      const [output, zero] = [outputs[n], zeros[n]];
      for (let i = 0; i < length; i++) output[first + i] = block[i] - zero;
    }
    if (clock.phases > 1) {
      const later = filter.apply(
        clock,
        steering,
        first,
        nudged.subarray(0, first < detector.trained ? BLOCK_SYMBOLS : TIMED_SYMBOLS),
        NUDGE,
      );
      clock.correct(first, ...detector.measure(first, block, later));
    }
    yield first / count;
  }
  return { outputs, zeros };
}

export interface Equalised {
  /** By channel. */
  filters: Filter[];
  outputs: Float32Array[];
  /** The channel whose symbols come out clearest, and which steered the clock. */
  best: number;
}

/** What an FFE is trained on: a channel's samples by phase, perhaps cleaned of what it is to leave alone. */
type Cleaner = (phases: Float64Array[], symbols: Float64Array) => Float64Array[];

/**
 * Settles the clock on each channel's known symbols, which are the first, and designs its FFE.
 * @param usable Which spans may be chosen.
 */
export function* train(
  clock: SymbolClock,
  trainings: Float64Array[],
  usable: (span: Span) => boolean,
  clean: Cleaner = (phases) => phases,
): Generator<number, Omit<Equalised, 'outputs'>> {
  const [{ length: channels }, [known]] = [trainings, trainings];
  const design = (channel: number, spans: Span[]): Filter => {
    const designs = designEqualisers(
      { phases: clean(clock.series(channel, known.length), trainings[channel]), symbols: trainings[channel] },
      spans,
    );
    const best = shortestOf(designs, MARGIN);
    const linear = designs.filter(({ feedback, snr }) => feedback === 0 && snr * FEEDBACK_GAIN > best.snr);
    return new Filter(linear.length > 0 ? shortestOf(linear, MARGIN) : best);
  };
  const taps = ({ before, after, feedback }: Span): number => clock.phases * (before + 1 + after) + feedback;
  const spans = REACHES.flatMap((reach) =>
    FEEDBACKS.map((feedback) => ({ before: reach, after: reach, feedback })),
  ).filter((span, k) => k === 0 || (SYMBOLS_PER_TAP * taps(span) <= known.length && usable(span)));
  const rough = tabulate(channels, (channel) => design(channel, [ROUGH_SPAN]));
  const best = rough.reduce((most, filter, n) => (filter.design.snr > rough[most].design.snr ? n : most), 0);
  for (let round = 0; clock.phases > 1 && round < 2; round++) {
    clock.straighten();
    const filters = round > 0 ? rough.with(best, design(best, [ROUGH_SPAN])) : rough;
    const detector = new TimingDetector(filters[best].design, trainings[best]);
    for (const _ of track(clock, filters, { steering: best, detector }, known.length)) yield 0;
  }
  return { filters: tabulate(channels, (channel) => design(channel, spans)), best };
}

/**
 * Trains, and then equalises `count` symbols. It yields the share done.
 * @param period After how many symbols the known ones repeat.
 */
export function* equalise(
  clock: SymbolClock,
  trainings: Float64Array[],
  period: number,
  count: number,
): Generator<number, Equalised> {
  const { filters, best } = yield* train(
    clock,
    trainings,
    ({ before, feedback }) => 2 * (2 * before + feedback) < period,
  );
  const detector = new TimingDetector(filters[best].design, trainings[best]);
  const { outputs } = yield* track(clock, filters, { steering: best, detector }, count);
  return { filters, outputs, best };
}
