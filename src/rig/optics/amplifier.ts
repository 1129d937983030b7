import type { OpticsView } from './view.js';

const perSecond = (hz = Number.POSITIVE_INFINITY): number => 2 * Math.PI * hz;

/** How the receiver answers a change of light: slowly, perhaps more slowly downwards, and perhaps not for ever. */
export class Amplifier {
  /** The LEDs' light as far as it has got through. */
  signal = 0;
  /** What the coupling capacitor holds, and the room light that is charging it too. */
  private held = 0;
  private room = 0;
  private readonly slow: boolean;
  private readonly risePerSecond: number;
  private readonly fallPerSecond: number;
  private readonly couplingPerSecond: number;

  constructor({ bandwidthHz, fallHz = bandwidthHz, highPassHz = 0, ambient }: OpticsView) {
    this.slow = fallHz !== undefined;
    this.risePerSecond = perSecond(bandwidthHz);
    this.fallPerSecond = perSecond(fallHz);
    this.couplingPerSecond = perSecond(highPassHz);
    if (highPassHz > 0) this.held = this.room = ambient;
  }

  /** Whether time matters to it. */
  get remembers(): boolean {
    return this.slow || this.couplingPerSecond > 0;
  }

  /** Lets time pass under this much of the LEDs' light. */
  advance(level: number, elapsed: number): void {
    if (!(elapsed > 0)) return;
    const before = this.slow ? this.signal : level;
    if (this.slow) {
      const rate = level > before ? this.risePerSecond : this.fallPerSecond;
      this.signal = level + (before - level) * Math.exp(-rate * elapsed);
    }
    if (this.couplingPerSecond > 0) {
      const input = this.room + (before + this.light(level)) / 2;
      this.held = input + (this.held - input) * Math.exp(-this.couplingPerSecond * elapsed);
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
    return this.couplingPerSecond > 0 ? [this.held, this.room] : [];
  }

  restoreCoupling(state: number[]): void {
    if (this.couplingPerSecond > 0) [this.held, this.room] = state.splice(0, 2);
  }
}
