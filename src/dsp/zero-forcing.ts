import { sum } from '../base/numbers.js';

// Past this share the inverse filter may ring without end, and would more than double the noise.
const MOST_LEAK = 0.5;

/** The leak that the equaliser undoes: all of it, or none. */
export function removableLeak(leak: number[]): number[] {
  const size = sum(leak.map(Math.abs));
  return size < MOST_LEAK ? leak : [];
}

/** A linear zero-forcing equaliser: the recursive inverse of short postcursor ISI. It needs no decisions. */
export class ZeroForcingEqualiser {
  private readonly leak: Float64Array;
  private readonly past: Float64Array;
  private seconds = Number.NaN;

  /** @param dark The reading before any slot was played, and after a pause. */
  constructor(
    leak: number[],
    private readonly dark: number,
    private readonly slotSeconds: number,
  ) {
    this.leak = new Float64Array(removableLeak(leak));
    this.past = new Float64Array(this.leak.length);
  }

  /** In place. */
  apply(values: Float64Array, times: Float64Array): Float64Array {
    const { leak, past, slotSeconds } = this;
    if (leak.length === 0) return values;
    const gain = 1 / (1 - sum(leak));
    let { seconds } = this;
    for (let i = 0; i < values.length; i++) {
      if (!(times[i] - seconds < 1.5 * slotSeconds)) past.fill(this.dark);
      seconds = times[i];
      let value = values[i];
      for (let k = leak.length - 1; k >= 0; k--) {
        value -= leak[k] * past[k];
        if (k > 0) past[k] = past[k - 1];
      }
      values[i] = value * gain;
      past[0] = values[i];
    }
    this.seconds = seconds;
    return values;
  }
}

/** The factor by which the equaliser raises the variance of white noise: the energy of its impulse response. */
export function noiseGain(leak: number[]): number {
  const times = Float64Array.from({ length: 64 }, (_, i) => i);
  const impulse = times.map((time) => Number(time === 0));
  return sum(new ZeroForcingEqualiser(leak, 0, 1).apply(impulse, times).map((value) => value * value));
}
