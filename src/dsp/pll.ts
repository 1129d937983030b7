import { clamp, dot, mean, periodicAt, sum } from '../base/numbers.js';
import { middle, type Signal } from './harmonics.js';
import { ImmTracker } from './imm-tracker.js';
import { centre } from './moments.js';
import { hasEdges, type Periodic, slopesOf } from './periodic.js';

/** Samples of a wave in noise, with the variance of each one's noise. */
export interface NoisySignal extends Signal {
  variances: Float64Array;
}

const GRID = { search: 128, near: 24, zooms: 4 };
// The cost of one residual stops growing here, since it may be an impulse.
const MOST_COST = 16;
/** Below this share of its first strength a source counts as off, and teaches nothing about its phase. */
export const FAINT = 0.25;
// In variances of one sample.
const CLEARLY_BETTER = 20;
const KNOWN_CYCLES = 0.02;
const FEWEST_SAMPLES = 12;
// Where fewer samples than this share fit, it is the source that has changed. Otherwise the rest are outliers.
const USUAL_SHARE = 0.75;

export function joinSignals(blocks: NoisySignal[]): NoisySignal {
  const join = (key: keyof NoisySignal): Float64Array =>
    Float64Array.from(blocks.flatMap((block) => [...block[key]]));
  return { times: join('times'), values: join('values'), variances: join('variances') };
}

/**
 * A phase-locked loop (PLL) and canceller for one periodic source of any shape. It works a block at a time, on
 * residuals from which its own wave was taken, and keeps them so. The phase detector is least squares on the wave's
 * slope, or a likelihood grid for a wave with edges. The loop filter is an `ImmTracker`, so its bandwidth adapts.
 */
export class PhaseLockedLoop {
  /** The wave is `size · table(hz · time + cycles)`. */
  size = 0;
  hz: number;
  cycles = 0;
  protected table!: Float64Array;
  private slopes!: Float64Array;
  private edges = false;
  /** Of the table: from trough to crest, its rms, and its rms slope in counts per cycle. */
  private extent = { height: 0, rms: 0, slope: 0 };
  /** Cycles ahead of the nominal frequency's. Missing until the loop has locked. */
  private phase?: ImmTracker;
  private readonly strength: ImmTracker;
  /** Earlier blocks with the wave in them, where one has too few samples. */
  private waiting?: NoisySignal;
  private readonly nominalHz: number;
  private readonly jitter: number;

  /**
   * @param source Its `jitter` is in cycles rms.
   * @param cycles Its phase at time 0, if that is known.
   */
  constructor(
    source: Periodic & { hz: number; jitter: number },
    private readonly blockSeconds: number,
    cycles?: number,
  ) {
    this.hz = this.nominalHz = source.hz;
    this.jitter = source.jitter;
    this.strength = new ImmTracker(1, 0.01, blockSeconds);
    this.reshape(new Float64Array(source.wave));
    this.edges = hasEdges(source);
    if (cycles === undefined) return;
    [this.size, this.cycles] = [1, cycles];
    this.phase = new ImmTracker(cycles, KNOWN_CYCLES ** 2, blockSeconds);
  }

  get rms(): number {
    return Math.abs(this.size) * this.extent.rms;
  }

  get isLocked(): boolean {
    return this.phase !== undefined;
  }

  at(seconds: number): number {
    return this.size * periodicAt(this.table, this.hz * seconds + this.cycles);
  }

  /** Moves on to the block whose middle is at this time. */
  advance(seconds: number): void {
    if (this.phase) this.steer(this.phase.predict(seconds), seconds);
  }

  /** Takes the wave from the values, and adds to `variances` what an unsure edge leaves. */
  cancel({ times, values }: Signal, variances?: Float64Array, sign = 1): void {
    const { table, slopes, hz, cycles } = this;
    const size = sign * this.size;
    for (let i = 0; i < values.length; i++) values[i] -= size * periodicAt(table, hz * times[i] + cycles);
    if (!this.edges || !variances) return;
    const blur = size * size * (this.jitter ** 2 + (this.phase?.variance ?? 0));
    const most = (size * this.extent.height) ** 2 / 4;
    for (let i = 0; i < values.length; i++)
      variances[i] += Math.min(most, blur * periodicAt(slopes, hz * times[i] + cycles) ** 2);
  }

  /** Searches the whole cycle if the residuals fit badly. Says whether the phase leapt. */
  acquire(residuals: NoisySignal): boolean {
    const { values, variances } = residuals;
    let misfit = 0;
    for (let k = 0; k < values.length; k++)
      misfit += Math.min(MOST_COST, (values[k] * values[k]) / variances[k]);
    if (this.phase && misfit < 2 * values.length && this.size > FAINT) return false;
    const block = this.withWave(residuals);
    const { length } = block.values;
    if (length < FEWEST_SAMPLES) return false;
    centre(block.values);
    const noise = Math.max(1, mean(block.values.map((value, k) => (value * value) / block.variances[k])) / 4);
    const size = this.size > 2 * FAINT && this.phase ? this.size : 1;
    const costs = new Float64Array(GRID.search).map((_, step) =>
      this.cost(block, step / GRID.search, size, noise),
    );
    const least = Math.min(...costs);
    const heat = Math.max(1 / noise, least / length);
    if (this.phase && !(this.cost(block, 0, this.size, noise) - least > CLEARLY_BETTER * heat)) return false;
    // Most lamps repeat every half cycle. Slipping to the farther half would hide a frequency error behind jumps.
    const best = costs.indexOf(least);
    const opposite = (best + GRID.search / 2) % GRID.search;
    const far = Math.abs(best / GRID.search - 0.5) < 0.25;
    const step = far && costs[opposite] - least < CLEARLY_BETTER * heat ? opposite : best;
    const { shift, variance } = this.gridPhase(block, step / GRID.search, size, noise * heat);
    const seconds = middle(block);
    const ahead = this.aheadAt(seconds) + shift - Math.round(shift);
    this.cancel(residuals, undefined, -1);
    if (this.phase) this.phase.update(seconds, ahead, variance);
    else this.phase = new ImmTracker(ahead, 1, this.blockSeconds);
    this.steer(ahead, seconds);
    this.size = size;
    this.cancel(residuals);
    return true;
  }

  /** Refines the phase and the strength. Gives the mean square by which that moved the wave. */
  track(residuals: NoisySignal): number {
    const block = this.withWave(residuals);
    const { phase, size, extent } = this;
    this.waiting = block.values.length < FEWEST_SAMPLES ? block : undefined;
    if (this.waiting || !phase) return 0;
    const seconds = middle(block);
    const ahead = this.aheadAt(seconds);
    let fit = this.regress(block);
    if (Math.min(size, Math.hypot(fit.size, fit.lead)) > FAINT) {
      // A sinusoid turns through this angle in a cycle, and the arctangent is exact for one.
      const angle = extent.slope / extent.rms;
      const { shift, variance } = this.edges
        ? this.gridPhase(block, 0, size, 1)
        : { shift: Math.atan2(fit.lead, fit.size) / angle, variance: fit.leadVariance / (size * angle) ** 2 };
      phase.update(seconds, ahead + shift, variance);
      this.steer(phase.value, seconds);
      const turn = angle * (phase.value - ahead);
      fit = this.edges
        ? this.regress(block)
        : { ...fit, size: fit.size * Math.cos(turn) + fit.lead * Math.sin(turn) };
    }
    if (Number.isFinite(fit.size + fit.variance)) this.strength.update(seconds, fit.size, fit.variance);
    this.size = this.strength.value;
    residuals.values.set(block.values.subarray(block.values.length - residuals.values.length));
    this.cancel(residuals);
    const moved = Math.abs(this.aheadAt(seconds) - ahead);
    // Each sample that an edge passes over moves by the wave's whole height.
    const byPhase = this.edges ? moved * extent.height ** 2 : (moved * extent.slope) ** 2;
    return this.size ** 2 * byPhase + ((this.size - size) * extent.rms) ** 2;
  }

  protected reshape(table: Float64Array): void {
    const slopes = slopesOf(table);
    const rms = (values: Float64Array): number => Math.sqrt(dot(values, values) / values.length);
    [this.table, this.slopes] = [table, slopes];
    this.extent = {
      height: table.reduce((a, b) => Math.max(a, b)) - table.reduce((a, b) => Math.min(a, b)),
      rms: rms(table),
      slope: rms(slopes),
    };
  }

  private aheadAt(seconds: number): number {
    return (this.hz - this.nominalHz) * seconds + this.cycles;
  }

  private steer(cyclesAhead: number, seconds: number): void {
    const most = 0.4 / this.blockSeconds;
    const hzAhead = clamp(this.phase?.slopePerSecond ?? 0, -most, most);
    this.hz = this.nominalHz + hzAhead;
    this.cycles = cyclesAhead - hzAhead * seconds;
  }

  /** The residuals with the wave put back, after any that were waiting. */
  private withWave({ times, values, variances }: NoisySignal): NoisySignal {
    const own = { times, variances, values: values.slice() };
    this.cancel(own, undefined, -1);
    if (this.waiting) return joinSignals([this.waiting, own]);
    return values.length < FEWEST_SAMPLES ? joinSignals([own]) : own;
  }

  /** Weighted least squares on a constant, the wave (`size`) and its slope scaled to the same rms (`lead`). */
  private regress(
    block: NoisySignal,
    limit: number = MOST_COST,
  ): Record<'size' | 'variance' | 'lead' | 'leadVariance', number> {
    const { times, values, variances } = block;
    const { table, slopes, hz, cycles, size, extent } = this;
    const scale = this.edges ? 0 : extent.rms / extent.slope;
    let count = 0;
    let weights = 0;
    let w = 0;
    let s = 0;
    let r = 0;
    let ww = 0;
    let ws = 0;
    let ss = 0;
    let wr = 0;
    let sr = 0;
    let rr = 0;
    for (let k = 0; k < times.length; k++) {
      const wave = periodicAt(table, hz * times[k] + cycles);
      const residual = values[k] - size * wave;
      const weight = 1 / variances[k];
      if (residual * residual * weight > limit) continue;
      const slope = scale * periodicAt(slopes, hz * times[k] + cycles);
      count++;
      weights += weight;
      w += weight * wave;
      s += weight * slope;
      r += weight * residual;
      ww += weight * wave * wave;
      ws += weight * wave * slope;
      ss += weight * slope * slope;
      wr += weight * wave * residual;
      sr += weight * slope * residual;
      rr += weight * residual * residual;
    }
    if (count < USUAL_SHARE * times.length) return this.regress(block, Infinity);
    // A wave seen at one phase alone, as at half the sampling rate, leaves one of the two free.
    const ridge = 1e-6 * weights * extent.rms ** 2;
    const [a, b, c] = [
      ww - (w * w) / weights + ridge,
      ws - (w * s) / weights,
      ss - (s * s) / weights + ridge,
    ];
    const [along, across] = [wr - (w * r) / weights, sr - (s * r) / weights];
    const determinant = a * c - b * b;
    const [more, lead] = [(c * along - b * across) / determinant, (a * across - b * along) / determinant];
    const heat = Math.max(1, (rr - (r * r) / weights - more * along - lead * across) / count);
    return {
      size: size + more,
      variance: (heat * c) / determinant,
      lead,
      leadVariance: (heat * a) / determinant,
    };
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
      total += Math.min((residual * residual) / (noise * variances[k]), MOST_COST);
    }
    return total;
  }

  /** The posterior mean and variance of the shift near a guess, on ever finer grids. */
  private gridPhase(
    block: NoisySignal,
    guess: number,
    size: number,
    noise: number,
  ): { shift: number; variance: number } {
    const { length } = block.values;
    const precision = sum(block.variances.map((variance) => 1 / variance));
    const spread = Math.sqrt(noise / precision) / (size * this.extent.slope);
    let [shift, variance] = [guess, 0];
    let step = clamp(Math.max(spread / 2, this.edges ? 0.25 / length : 0), 1 / 1024, 1 / GRID.near);
    for (let zoom = 0; zoom < GRID.zooms; zoom++) {
      const offsets = new Float64Array(GRID.near + 1).map((_, k) => (k - GRID.near / 2) * step);
      const costs = offsets.map((offset) => this.cost(block, shift + offset, size, noise));
      const least = Math.min(...costs);
      const weights = costs.map((cost) => Math.exp((least - cost) / (2 * Math.max(1, least / length))));
      const move = dot(weights, offsets) / sum(weights);
      shift += move;
      variance =
        sum(offsets.map((offset, k) => weights[k] * (offset - move) ** 2)) / sum(weights) +
        (step * step) / 12;
      if (Math.abs(move) > (GRID.near / 3) * step && step < 1 / GRID.near) continue;
      if (variance > (step * step) / 2) break;
      step /= 6;
    }
    return { shift, variance };
  }
}
