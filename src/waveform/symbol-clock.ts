import { clamp, tabulate } from '../base/numbers.js';
import { ImmTracker } from '../dsp/imm-tracker.js';
import { lineThrough } from '../dsp/moments.js';
import { Resampler } from '../dsp/resampler.js';
import type { Timing } from './acquire.js';

/** Symbols between two steps of the timing loop. */
export const BLOCK_SYMBOLS = 256;

/** Reads a recording at one or two samples a symbol, and keeps those samples in step with the symbols. */
export class SymbolClock {
  /** Samples a symbol that it gives. A recording with one has been timed already, and is left as it is. */
  readonly phases: number;
  /** How far each block's symbols lie after the steady line, in symbols, as far as is yet known. */
  private readonly delays: number[] = [];
  private readonly resamplers: Resampler[];
  private loop = new ImmTracker(0, 0, BLOCK_SYMBOLS);

  /** @param timing Of symbol 0. */
  constructor(
    channels: ArrayLike<number>[],
    private timing: Timing,
  ) {
    this.phases = timing.period === 1 ? 1 : 2;
    this.resamplers = channels.map((samples) => new Resampler(samples, timing.period / this.phases));
  }

  /** The place in the recording at which a symbol starts. */
  startOf(symbol: number): number {
    const block = Math.max(0, Math.floor(symbol / BLOCK_SYMBOLS));
    const delay =
      this.delays[block] ?? (this.delays.length > 0 ? this.loop.predict((block + 0.5) * BLOCK_SYMBOLS) : 0);
    return this.timing.origin + (symbol + delay) * this.timing.period;
  }

  /** Writes one channel's samples for symbols from `first - lead` on, all timed as `first` is, and `late` symbols later. */
  read(channel: number, first: number, lead: number, output: Float64Array, late = 0): Float64Array {
    const { period } = this.timing;
    const step = period / this.phases;
    return this.resamplers[channel].read(
      this.startOf(first) + (late - lead) * period + step / 2 - 0.5,
      step,
      output,
    );
  }

  /** The same for so many symbols from 0, as a series for each phase. */
  series(channel: number, count: number): Float64Array[] {
    const { phases } = this;
    const series = tabulate(phases, () => new Float64Array(count));
    for (let first = 0; first < count; first += BLOCK_SYMBOLS) {
      const block = this.read(
        channel,
        first,
        0,
        new Float64Array(phases * Math.min(BLOCK_SYMBOLS, count - first)),
      );
      for (let i = 0; i < block.length; i++) series[i % phases][first + Math.floor(i / phases)] = block[i];
    }
    return series;
  }

  /** Takes in how much later a block's symbols were than it was read at, and the variance of that. Blocks come in turn. */
  correct(first: number, error: number, variance: number): void {
    const { origin, period } = this.timing;
    const delay = (this.startOf(first) - origin) / period - first;
    const block = first / BLOCK_SYMBOLS;
    if (block === 0) this.loop = new ImmTracker(delay, 0.01, BLOCK_SYMBOLS);
    if (variance > 0 && Number.isFinite(error + variance))
      this.loop.update(first + BLOCK_SYMBOLS / 2, delay + clamp(error, -0.25, 0.25), variance);
    this.delays[block] = this.loop.predict(first + BLOCK_SYMBOLS / 2);
  }

  /** Moves the steady line to where the loop found the symbols, and forgets the rest. */
  straighten(): void {
    const { origin, period } = this.timing;
    const points = this.delays
      .splice(0)
      .map((delay, block): [number, number] => [(block + 0.5) * BLOCK_SYMBOLS, delay]);
    if (points.length < 4) return;
    const { intercept, slope } = lineThrough(points, 0);
    this.timing = { origin: origin + intercept * period, period: period * (1 + slope) };
  }
}
