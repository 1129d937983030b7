import type { OpticsView } from './view.js';

const SAME_SECONDS = 1e-11;

const decayAt = (hz = 1e30): Decay => new Decay(2 * Math.PI * hz);

/** The share that is left of something that decays. The same few intervals keep coming, so the last two are kept. */
class Decay {
  private readonly known = new Float64Array(4).fill(Number.NaN);

  constructor(readonly perSecond: number) {}

  over(elapsed: number): number {
    const { known } = this;
    // An interval is a difference of times, so it differs from the last in its final digits. Taylor's series mends that.
    const at = Math.abs(elapsed - known[0]) < SAME_SECONDS ? 0 : 2;
    if (!(Math.abs(elapsed - known[at]) < SAME_SECONDS)) this.learn(elapsed);
    return known[at + 1] * (1 - this.perSecond * (elapsed - known[at]));
  }

  private learn(elapsed: number): void {
    const { known } = this;
    known[0] = known[2];
    known[1] = known[3];
    known[2] = elapsed;
    known[3] = Math.exp(-this.perSecond * elapsed);
  }
}

/** How the receiver answers a change of light: slowly, perhaps more slowly downwards, and perhaps not for ever. */
export class Amplifier {
  /** The LEDs' light as far as it has got through. */
  signal = 0;
  /** What the coupling capacitor holds, and the room light that is charging it too. */
  private held = 0;
  private room = 0;
  private readonly slow: boolean;
  private readonly rise: Decay;
  private readonly fall: Decay;
  private readonly coupling: Decay;

  constructor({ bandwidthHz, fallHz = bandwidthHz, highPassHz = 0, ambient }: OpticsView) {
    this.slow = fallHz !== undefined;
    this.rise = decayAt(bandwidthHz);
    this.fall = decayAt(fallHz);
    this.coupling = decayAt(highPassHz);
    if (highPassHz > 0) this.held = this.room = ambient;
  }

  /** Whether time matters to it. */
  get remembers(): boolean {
    return this.slow || this.coupling.perSecond > 0;
  }

  /** Lets time pass under this much of the LEDs' light. */
  advance(level: number, elapsed: number): void {
    if (!(elapsed > 0)) return;
    const before = this.slow ? this.signal : level;
    if (this.slow) {
      const decay = level > before ? this.rise : this.fall;
      this.signal = level + (before - level) * decay.over(elapsed);
    }
    if (this.coupling.perSecond > 0) {
      const input = this.room + (before + this.light(level)) / 2;
      this.held = input + (this.held - input) * this.coupling.over(elapsed);
    }
  }

  light(level: number): number {
    return this.slow ? this.signal : level;
  }

  /** The room's light now, less all that AC coupling blocks. */
  unblocked(room: number): number {
    this.room = room;
    return room - this.held;
  }

  saveCoupling(): number[] {
    return this.coupling.perSecond > 0 ? [this.held, this.room] : [];
  }

  restoreCoupling(state: number[]): void {
    if (this.coupling.perSecond > 0) [this.held, this.room] = state.splice(0, 2);
  }
}
