import { analyse, denoised, flickerRms, type Harmonics, scaled, synthesise } from '../../../dsp/harmonics.js';
import { centre } from '../../../dsp/moments.js';
import { FAINT, type NoisySignal, PhaseLockedLoop } from '../../../dsp/pll.js';
import { clamped } from '../../../dsp/vectors.js';
import { OUTLIER_SIGMAS } from '../../fit/screen.js';
import type { Flicker } from '../../model/calibration.js';

const MEMORY_BLOCKS = 128;
// Once the shape rests on so many samples, it is refined from one block in every few.
const SETTLED = { samples: 1024, blocks: 8 };

/** A PLL on lamps that flicker with the mains. It also refines their harmonics, by a running mean of what is left. */
export class LampLoop extends PhaseLockedLoop {
  private measured: Harmonics;
  private shape: Harmonics;
  private weight: number;
  private blocks = 0;

  constructor({ mainsHz, cycles, cos, sin, weight }: Flicker, blockSeconds: number) {
    super({ hz: mainsHz, wave: [...synthesise({ cos, sin })], jitter: 0 }, blockSeconds);
    this.measured = this.shape = { cos, sin };
    [this.size, this.cycles, this.weight] = [1, cycles, weight];
  }

  get flicker(): Flicker {
    const { hz: mainsHz, cycles, weight } = this;
    return { mainsHz, cycles, ...scaled(this.shape, () => this.size), weight };
  }

  override track(residuals: NoisySignal): number {
    const moved = super.track(residuals);
    const { length } = residuals.values;
    const due =
      this.weight < SETTLED.samples || this.blocks++ % (length < SETTLED.samples ? SETTLED.blocks : 2) === 0;
    if (due && this.isLocked && this.size > FAINT && length > 1) this.learn(residuals);
    return moved;
  }

  private learn({ times, values: raw, variances }: NoisySignal): void {
    const { shape, measured, size } = this;
    const { length } = raw;
    const limit = OUTLIER_SIGMAS * Math.sqrt(Math.min(...variances));
    const values = clamped(raw, -limit, limit);
    const variance = centre(values) / (length - 1);
    this.weight = Math.min(this.weight + length, Math.max(SETTLED.samples, MEMORY_BLOCKS * length));
    const rate = length / this.weight;
    const left = analyse({ times, values }, this.hz, this.cycles, shape.cos.length);
    const averaged = (part: keyof Harmonics): number[] =>
      measured[part].map((old, k) => old + rate * (shape[part][k] + left[part][k] / size - old));
    this.measured = { cos: averaged('cos'), sin: averaged('sin') };
    this.shape = denoised(this.measured, variance / size ** 2 / this.weight);
    if (flickerRms(this.shape) > 0) this.reshape(synthesise(this.shape));
  }
}
