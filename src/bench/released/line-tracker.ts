import { clamp, dot, mean, periodicAt } from '../../base/numbers.js';
import { middle, type Signal } from '../../dsp/harmonics.js';
import { ImmTracker } from '../../dsp/imm-tracker.js';
import { centre } from '../../dsp/moments.js';
import { hasEdges, rmsOf, slopesOf } from '../../dsp/periodic.js';
import type { NoisySignal } from '../../dsp/pll.js';
import type { Line } from '../model/calibration.js';

const GRID = { search: 128, near: 24, zooms: 4 };
// The cost of one residual stops growing here, since it may be an impulse.
const MOST_COST = 16;
// Below this share of its calibrated strength the source counts as off, and teaches nothing about its phase.
const FAINT = 0.25;
// In variances of one pilot.
const CLEARLY_BETTER = 20;
const FEWEST_PILOTS = 12;

/** Follows the phase and the strength of a periodic source, whose shape the calibration gave, from the pilots. */
export class LineTracker {
  /** The wave for the current frame is `size · table(hz · time + cycles)`. It is 0 until the phase is found. */
  size = 0;
  private hz: number;
  private cycles = 0;
  private readonly table: Float64Array;
  /** By phase, where the wave has edges: its slope squared. */
  private readonly steepness?: Float64Array;
  private readonly height: number;
  /** The rms slope, in counts per cycle. */
  private readonly slope: number;
  /** Cycles ahead of the calibrated frequency's. */
  private phase?: ImmTracker;
  private readonly strength: ImmTracker;
  /** Pilots of earlier frames, without this wave taken out, where one frame has too few. */
  private waiting?: NoisySignal;

  constructor(
    private readonly line: Line,
    private readonly blockSeconds: number,
  ) {
    this.hz = line.hz;
    this.table = new Float64Array(line.wave);
    const slopes = slopesOf(this.table);
    if (hasEdges(line)) this.steepness = slopes.map((slope) => slope * slope);
    this.slope = Math.sqrt(dot(slopes, slopes) / slopes.length);
    this.height = Math.max(...line.wave) - Math.min(...line.wave);
    this.strength = new ImmTracker(1, 0.01, blockSeconds);
  }

  get rms(): number {
    return Math.abs(this.size) * rmsOf(this.line);
  }

  get isFound(): boolean {
    return this.phase !== undefined;
  }

  /** Moves on to the frame whose middle is at this time. */
  advance(seconds: number): void {
    if (this.phase) this.follow(this.phase.predict(seconds), seconds);
  }

  /** Takes the wave from the values, and adds to `edgeVariances` the variance that an unsure edge leaves. */
  cancel({ times, values }: Signal, edgeVariances?: Float64Array): void {
    const { size, table, steepness, hz, cycles } = this;
    for (let i = 0; i < values.length; i++) values[i] -= size * periodicAt(table, hz * times[i] + cycles);
    if (!steepness || !edgeVariances) return;
    const blur = size * size * (this.line.jitter ** 2 + (this.phase?.variance ?? 0));
    const most = (size * this.height) ** 2 / 4;
    for (let i = 0; i < values.length; i++)
      edgeVariances[i] += Math.min(most, blur * periodicAt(steepness, hz * times[i] + cycles));
  }

  /** Looks over the whole cycle if the pilots fit badly. Says whether the phase leapt; then `residuals` are mended. */
  search(residuals: NoisySignal): boolean {
    const pilots = this.withWave(residuals);
    if (pilots.values.length < FEWEST_PILOTS) return false;
    const unfit = mean(
      residuals.values.map((residual, k) =>
        Math.min(MOST_COST, (residual * residual) / residuals.variances[k]),
      ),
    );
    if (this.phase && unfit < 2 && this.size > FAINT) return false;
    const noise = Math.max(
      1,
      mean(pilots.values.map((value, k) => (value * value) / pilots.variances[k])) / 4,
    );
    const size = Math.max(this.size, 1);
    const costs = new Float64Array(GRID.search).map((_, step) =>
      this.cost(pilots, step / GRID.search, size, noise),
    );
    const least = Math.min(...costs);
    const heat = Math.max(1 / noise, least / pilots.values.length);
    if (this.phase && !(this.cost(pilots, 0, this.size, noise) - least > CLEARLY_BETTER * heat)) return false;
    const seconds = middle(pilots);
    const { shift, variance } = this.nearby(pilots, costs.indexOf(least) / GRID.search, size, noise * heat);
    const ahead = this.aheadAt(seconds) + shift - Math.round(shift);
    this.mend(residuals, () => {
      if (this.phase) this.phase.update(seconds, ahead, variance);
      else this.phase = new ImmTracker(ahead, 1, this.blockSeconds);
      this.follow(ahead, seconds);
      this.size = size;
    });
    return true;
  }

  /** Takes in a frame's pilots, and mends their residuals. Gives the mean square by which that moved the wave. */
  update(residuals: NoisySignal): number {
    const pilots = this.withWave(residuals);
    this.waiting = pilots.values.length < FEWEST_PILOTS ? pilots : undefined;
    const { phase } = this;
    if (this.waiting || !phase) return 0;
    const seconds = middle(pilots);
    const before = { ahead: this.aheadAt(seconds), size: this.size };
    this.mend(residuals, () => {
      if (this.size > FAINT) {
        const { shift, variance } = this.nearby(pilots, 0, this.size, 1);
        phase.update(seconds, before.ahead + shift, variance);
        this.follow(phase.value, seconds);
      }
      this.weigh(pilots, seconds);
    });
    const moved = Math.abs(this.aheadAt(seconds) - before.ahead);
    // Each sample that an edge passes over moves by the wave's whole height.
    const byPhase = this.steepness ? moved * this.height ** 2 : (moved * this.slope) ** 2;
    return this.size ** 2 * byPhase + ((this.size - before.size) * rmsOf(this.line)) ** 2;
  }

  private at(seconds: number): number {
    return periodicAt(this.table, this.hz * seconds + this.cycles);
  }

  private aheadAt(seconds: number): number {
    return (this.hz - this.line.hz) * seconds + this.cycles;
  }

  private follow(cyclesAhead: number, seconds: number): void {
    const most = 0.4 / this.blockSeconds;
    const hzAhead = clamp(this.phase?.slopePerSecond ?? 0, -most, most);
    this.hz = this.line.hz + hzAhead;
    this.cycles = cyclesAhead - hzAhead * seconds;
  }

  /** The pilots with this wave put back, after any that were waiting. */
  private withWave({ times, values, variances }: NoisySignal): NoisySignal {
    const own = {
      times,
      variances,
      values: values.map((residual, k) => residual + this.size * this.at(times[k])),
    };
    const { waiting } = this;
    if (!waiting) return own;
    const join = (key: keyof NoisySignal): Float64Array => Float64Array.of(...waiting[key], ...own[key]);
    return { times: join('times'), values: join('values'), variances: join('variances') };
  }

  private mend({ times, values }: NoisySignal, change: () => void): void {
    for (let k = 0; k < times.length; k++) values[k] += this.size * this.at(times[k]);
    change();
    for (let k = 0; k < times.length; k++) values[k] -= this.size * this.at(times[k]);
  }

  /** Twice the negative log-likelihood of a shift, under `noise` times the expected variances. */
  private cost(
    { times, values, variances }: NoisySignal,
    shift: number,
    size: number,
    noise: number,
  ): number {
    const { table, hz, cycles } = this;
    let total = 0;
    for (let k = 0; k < times.length; k++) {
      const residual = values[k] - size * periodicAt(table, hz * times[k] + cycles + shift);
      const cost = (residual * residual) / (noise * variances[k]);
      total += Math.min(cost, MOST_COST);
    }
    return total;
  }

  /** The mean and variance of the shift near a guess. A grid serves where a slope would not: between edges. */
  private nearby(
    pilots: NoisySignal,
    guess: number,
    size: number,
    noise: number,
  ): { shift: number; variance: number } {
    const { length } = pilots.values;
    const spread = Math.sqrt((noise * mean(pilots.variances)) / length) / (size * this.slope);
    let [shift, variance] = [guess, 0];
    let step = clamp(Math.max(spread / 2, this.steepness ? 0.25 / length : 0), 1 / 1024, 1 / GRID.near);
    for (let zoom = 0; zoom < GRID.zooms; zoom++) {
      const offsets = new Float64Array(GRID.near + 1).map((_, k) => (k - GRID.near / 2) * step);
      const costs = offsets.map((offset) => this.cost(pilots, shift + offset, size, noise));
      const least = Math.min(...costs);
      const heat = 2 * Math.max(1, least / length);
      const weights = costs.map((cost) => Math.exp((least - cost) / heat));
      const total = mean(weights) * weights.length;
      const move = dot(weights, offsets) / total;
      shift += move;
      variance =
        dot(
          weights,
          offsets.map((offset) => (offset - move) ** 2),
        ) /
          total +
        (step * step) / 12;
      if (Math.abs(move) > (GRID.near / 3) * step && step < 1 / GRID.near) continue;
      if (variance > (step * step) / 2) break;
      step /= 6;
    }
    return { shift, variance };
  }

  private weigh({ times, values, variances }: NoisySignal, seconds: number): void {
    const wave = times.map((time) => this.at(time));
    centre(wave);
    const fits = wave.map((height, k) =>
      Number((values[k] - this.size * height) ** 2 < MOST_COST * variances[k]),
    );
    // A few pilots that miss are impulses, or on the wrong side of an edge. Many mean that the source has changed.
    const all = mean(fits) < 0.75;
    const weighted = wave.map((height, k) => (all || fits[k] ? height / variances[k] : 0));
    const energy = dot(weighted, wave);
    if (energy > 0) this.strength.update(seconds, dot(weighted, values) / energy, 1 / energy);
    this.size = this.strength.value;
  }
}
