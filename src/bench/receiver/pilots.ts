import type { NoisySignal } from '../../dsp/pll.js';
import { MOST_PILOTS } from '../model/frame.js';

const COLUMNS = [
  'slots',
  'leds',
  'times',
  'residuals',
  'variances',
  'baselines',
  'baselineVariances',
  'responses',
] as const;
// A pilot that came while the baseline was this many times less sure than a sample teaches nothing.
const UNSURE = 8;

/** What one photodiode saw at the pilots of a frame, as columns that are used again for the next. */
export class Pilots {
  count = 0;
  readonly slots = new Float64Array(MOST_PILOTS);
  /** From 1, or 0 for darkness. */
  readonly leds = this.slots.slice();
  readonly times = this.slots.slice();
  /** The sample less all that was expected of it, and the variance that was expected of that. */
  readonly residuals = this.slots.slice();
  readonly variances = this.slots.slice();
  readonly baselines = this.slots.slice();
  readonly baselineVariances = this.slots.slice();
  /** How much of a change in the pilot's light its sample would show. */
  readonly responses = this.slots.slice().fill(1);

  /** Shares its arrays with the columns. */
  get signal(): NoisySignal {
    const { count } = this;
    return {
      times: this.times.subarray(0, count),
      values: this.residuals.subarray(0, count),
      variances: this.variances.subarray(0, count),
    };
  }

  /** Drops those that came while the baseline was being found. */
  keepSure(noiseVariance: number): void {
    const { baselineVariances, count } = this;
    let usual = Infinity;
    for (let k = 0; k < count; k++) usual = Math.min(usual, baselineVariances[k]);
    this.count = 0;
    for (let k = 0; k < count; k++) {
      if (!(baselineVariances[k] < UNSURE * (noiseVariance + usual))) continue;
      if (k > this.count) for (const column of COLUMNS) this[column][this.count] = this[column][k];
      this.count++;
    }
  }

  /** The places in the columns of the dark pilots, and of the lit ones. */
  sorted(): Record<'dark' | 'lit', number[]> {
    const sorted: Record<'dark' | 'lit', number[]> = { dark: [], lit: [] };
    for (let k = 0; k < this.count; k++) (this.leds[k] === 0 ? sorted.dark : sorted.lit).push(k);
    return sorted;
  }
}
