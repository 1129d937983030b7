import type { Random } from '../../base/random.js';
import type { OpticsView } from './view.js';

// Equal parts a decade apart make a spectrum of 1/f from 0.1 Hz to 140 Hz.
const PINK_SECONDS = [0.00114, 0.0119, 0.12, 1.2];

/** The noise that is not white and Gaussian: 1/f noise, impulses and stray readings. */
export class ExcessNoise {
  private readonly pink: Float64Array;
  /** Over so many nanoseconds, the share of itself that each part keeps, and the size of what is added. */
  private nanoseconds = 0;
  private readonly kept: Float64Array;
  private readonly kicks: Float64Array;
  private seconds = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly config: Pick<OpticsView, 'pinkSigma' | 'impulses' | 'strays'>,
    private readonly random: Random,
    private readonly maxSample: number,
  ) {
    this.pink = new Float64Array(config.pinkSigma ? PINK_SECONDS.length : 0);
    this.kept = this.pink.map(() => 1);
    this.kicks = this.pink.slice();
  }

  static neededBy({ pinkSigma, impulses, strays }: OpticsView): boolean {
    return Boolean(pinkSigma || impulses || strays);
  }

  /** What becomes of a reading at this moment. */
  spoil(reading: number, seconds: number): number {
    const { pink, kept, kicks, random } = this;
    const { impulses, strays = 0 } = this.config;
    let spoilt = reading;
    // Samples come evenly, so the steps seldom need working out again.
    const nanoseconds = Math.round(1e9 * (seconds - this.seconds));
    if (nanoseconds !== this.nanoseconds) this.pace(nanoseconds);
    for (let k = 0; k < pink.length; k++) {
      pink[k] = kept[k] * pink[k] + kicks[k] * random.gaussian();
      spoilt += pink[k];
    }
    this.seconds = seconds;
    if (impulses && random.uniform() < impulses.share) spoilt += impulses.sigma * random.gaussian();
    return strays > 0 && random.uniform() < strays ? random.below(this.maxSample + 1) : spoilt;
  }

  private pace(nanoseconds: number): void {
    const { kept, kicks } = this;
    this.nanoseconds = nanoseconds;
    for (let k = 0; k < kept.length; k++) {
      kept[k] = Math.exp((-1e-9 * nanoseconds) / PINK_SECONDS[k]);
      kicks[k] = Math.sqrt((1 - kept[k] * kept[k]) / kept.length) * (this.config.pinkSigma ?? 0);
    }
  }

  saveState(): number[] {
    return Number.isFinite(this.seconds) ? [this.seconds, ...this.pink] : [];
  }

  /** Takes its part from the front of `state`. */
  restoreState(state: number[]): void {
    const [seconds = Number.NEGATIVE_INFINITY, ...pink] = state.splice(0, 1 + this.pink.length);
    this.seconds = seconds;
    this.pink.set(pink);
  }
}
