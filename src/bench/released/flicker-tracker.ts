import { clamp, dot, periodicAt } from '../../base/numbers.js';
import type { Harmonics, Signal } from '../../dsp/harmonics.js';
import { analyse, denoised, flickerRms, middle, scaled, synthesise } from '../../dsp/harmonics.js';
import { ImmTracker } from '../../dsp/imm-tracker.js';
import { centre } from '../../dsp/moments.js';
import { addScaled } from '../../dsp/vectors.js';
import type { Flicker } from '../model/calibration.js';

const MEMORY_BLOCKS = 128;
const SEARCH_STEPS = 96;
// In variances of one sample.
const CLEARLY_BETTER = 16;
const DERIVATIVE_CYCLES = 1 / 512;
// Below this share of its first strength the lamp counts as off, and teaches nothing about phase or shape.
const FAINT = 0.25;

/** Follows a flicker's phase and strength from block to block, and slowly refines its shape. */
export class FlickerTracker {
  private readonly mainsHz: number;
  private readonly strength: ImmTracker;
  /** Cycles ahead of `mainsHz · time`. Not trusted until the first block. */
  private phase?: ImmTracker;
  private measured: Harmonics;
  private shape: Harmonics;
  private readonly table: Float64Array;
  private weight: number;
  // The wave for the current block: size · table(hz · time + cycles).
  private hz: number;
  private cycles: number;
  private size = 1;

  constructor(
    { mainsHz, cycles, cos, sin, weight }: Flicker,
    private readonly blockSeconds: number,
  ) {
    this.mainsHz = mainsHz;
    this.hz = mainsHz;
    this.cycles = cycles;
    this.shape = { cos, sin };
    this.measured = this.shape;
    this.table = synthesise(this.shape);
    this.weight = weight;
    this.strength = new ImmTracker(1, 1, blockSeconds);
  }

  at(seconds: number): number {
    return this.size * periodicAt(this.table, this.hz * seconds + this.cycles);
  }

  /** Takes the wave out of a signal, in place. */
  cancel({ times, values }: Signal): void {
    const { size, table, hz, cycles } = this;
    for (let i = 0; i < values.length; i++) values[i] -= size * periodicAt(table, hz * times[i] + cycles);
  }

  get rms(): number {
    return Math.abs(this.size) * flickerRms(this.shape);
  }

  get flicker(): Flicker {
    return {
      mainsHz: this.hz,
      cycles: this.cycles,
      ...scaled(this.shape, () => this.size),
      weight: this.weight,
    };
  }

  /** Fits the wave to a block of samples whose noise has this variance. */
  update(block: Signal, variance: number): void {
    const seconds = middle(block);
    const signal = { times: block.times, values: block.values.slice() };
    centre(signal.values);
    this.lock(signal, seconds, variance);
    const wave = this.wave(signal, 0);
    const energy = dot(wave, wave);
    if (energy > 0) this.strength.update(seconds, dot(wave, signal.values) / energy, variance / energy);
    this.size = this.strength.value;
    addScaled(signal.values, wave, -this.size);
    if (this.size > FAINT) this.learn(signal);
  }

  /** The shape at the block's times, shifted by some cycles, about its mean. */
  private wave({ times }: Signal, shift: number): Float64Array {
    const wave = new Float64Array(times.length);
    for (let i = 0; i < times.length; i++)
      wave[i] = periodicAt(this.table, this.hz * times[i] + this.cycles + shift);
    centre(wave);
    return wave;
  }

  /** How much of the signal's energy the wave explains at this shift, at its best positive size. */
  private match(signal: Signal, shift: number): number {
    const wave = this.wave(signal, shift);
    return Math.max(0, dot(wave, signal.values)) ** 2 / (dot(wave, wave) || 1);
  }

  /** The shift that matches best, or 0 if none betters the present match by the margin. */
  private search(signal: Signal, matched: number, margin: number): number {
    let [best, shift] = [matched + margin, 0];
    for (let step = 1 - SEARCH_STEPS / 2; step <= SEARCH_STEPS / 2; step++) {
      const match = this.match(signal, step / SEARCH_STEPS);
      if (match > best) [best, shift] = [match, step / SEARCH_STEPS];
    }
    // Most lamps repeat every half cycle. Slipping to that opposite would hide a frequency error behind jumps.
    const opposite = shift - Math.sign(shift) / 2;
    return Math.abs(opposite) < Math.abs(shift) && this.match(signal, opposite) > best - margin
      ? opposite
      : shift;
  }

  private lock(signal: Signal, seconds: number, variance: number): void {
    if (this.phase) this.follow(this.phase.predict(seconds), seconds);
    const matched = this.match(signal, 0);
    const unexplained = dot(signal.values, signal.values) - matched;
    const adrift = !this.phase || this.size < 0.5 || unexplained > 2 * variance * signal.values.length;
    const shift = adrift ? this.search(signal, matched, CLEARLY_BETTER * variance) : 0;
    const fresh = !this.phase || shift !== 0;
    if (!fresh && this.size <= FAINT) return;
    const { error, steepness } = this.phaseError(signal, shift, fresh ? 1 : this.size);
    if (!(steepness > 0)) return;
    const measured = (this.hz - this.mainsHz) * seconds + this.cycles + shift + error;
    this.phase ??= new ImmTracker(measured, 1, this.blockSeconds);
    this.phase.update(seconds, measured, variance / steepness);
    this.follow(this.phase.value, seconds);
  }

  /** One Gauss-Newton step on the phase. */
  private phaseError(signal: Signal, shift: number, size: number): { error: number; steepness: number } {
    const slope = this.wave(signal, shift + DERIVATIVE_CYCLES);
    addScaled(slope, this.wave(signal, shift - DERIVATIVE_CYCLES), -1);
    const left = signal.values.slice();
    addScaled(left, this.wave(signal, shift), -size);
    const perCycle = size / (2 * DERIVATIVE_CYCLES);
    const steepness = perCycle * perCycle * dot(slope, slope);
    return { error: clamp((perCycle * dot(slope, left)) / steepness, -0.1, 0.1), steepness };
  }

  private follow(cyclesAhead: number, seconds: number): void {
    const hzAhead = clamp(this.phase?.slopePerSecond ?? 0, -1, 1);
    this.hz = this.mainsHz + hzAhead;
    this.cycles = cyclesAhead - hzAhead * seconds;
  }

  /** Averages what the wave left unexplained into its shape. */
  private learn(left: Signal): void {
    const { length } = left.values;
    const { shape, measured, size } = this;
    this.weight = Math.min(this.weight + length, MEMORY_BLOCKS * length);
    const rate = length / this.weight;
    const missed = analyse(left, this.hz, this.cycles, shape.cos.length);
    const averaged = (part: keyof Harmonics): number[] =>
      measured[part].map((old, k) => old + rate * (shape[part][k] + missed[part][k] / size - old));
    this.measured = { cos: averaged('cos'), sin: averaged('sin') };
    this.shape = denoised(this.measured, dot(left.values, left.values) / length / size ** 2 / this.weight);
    synthesise(this.shape, this.table);
  }
}
