import type { Random } from '../../base/random.js';
import type { OpticsView } from './view.js';

// Equal parts a decade apart make a spectrum of 1/f from 0.1 Hz to 140 Hz.
const PINK_SECONDS = [0.00114, 0.0119, 0.12, 1.2];

/** The noise that is not white and Gaussian: 1/f noise, impulses and stray readings. */
export class ExcessNoise {
  private readonly pink: Float64Array;
  private seconds = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly config: Pick<OpticsView, 'pinkSigma' | 'impulses' | 'strays'>,
    private readonly random: Random,
    private readonly maxSample: number,
  ) {
    this.pink = new Float64Array(config.pinkSigma ? PINK_SECONDS.length : 0);
  }

  static neededBy({ pinkSigma, impulses, strays }: OpticsView): boolean {
    return Boolean(pinkSigma || impulses || strays);
  }

  /** What becomes of a reading at this moment. */
  spoil(reading: number, seconds: number): number {
    const { pink, random } = this;
    const { pinkSigma = 0, impulses, strays = 0 } = this.config;
    let spoilt = reading;
    for (let k = 0; k < pink.length; k++) {
      const kept = Math.exp((this.seconds - seconds) / PINK_SECONDS[k]);
      pink[k] = kept * pink[k] + Math.sqrt((1 - kept * kept) / pink.length) * pinkSigma * random.gaussian();
      spoilt += pink[k];
    }
    this.seconds = seconds;
    if (impulses && random.uniform() < impulses.share) spoilt += impulses.sigma * random.gaussian();
    return strays > 0 && random.uniform() < strays ? random.below(this.maxSample + 1) : spoilt;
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
