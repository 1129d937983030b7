/** Linear prediction of a noise from its own past, which is how a noise-predictive receiver whitens it. */

/** Tap k weighs the value k + 1 steps back. `left` is the share of the variance that the taps cannot foretell. */
export interface Autoregression {
  taps: number[];
  left: number;
}

/** The best predictor of every order from 0, from an autocorrelation at lags from 0 (Levinson-Durbin). */
export function levinsonDurbin(autocorrelation: ArrayLike<number>): Autoregression[] {
  const fits: Autoregression[] = [{ taps: [], left: 1 }];
  for (let order = 1; order < autocorrelation.length; order++) {
    const { taps, left } = fits[order - 1];
    const unexplained = taps.reduce(
      (rest, tap, k) => rest - tap * autocorrelation[order - 1 - k],
      autocorrelation[order],
    );
    const reflection = unexplained / (left * autocorrelation[0]);
    if (!(Math.abs(reflection) < 1)) break;
    fits.push({
      taps: [...taps.map((tap, k) => tap - reflection * taps[order - 2 - k]), reflection],
      left: left * (1 - reflection * reflection),
    });
  }
  return fits;
}

export class LinearPredictor {
  /** The prediction of the coming value, and then the values so far, latest first. */
  readonly state: Float64Array;
  private readonly taps: Float64Array;

  constructor(taps: number[]) {
    this.taps = Float64Array.from(taps);
    this.state = new Float64Array(taps.length + 1);
  }

  get value(): number {
    return this.state[0];
  }

  push(value: number): void {
    const { state, taps } = this;
    let prediction = taps[0] * value;
    for (let k = taps.length - 1; k > 0; k--) {
      prediction += taps[k] * state[k];
      state[k + 1] = state[k];
    }
    state[1] = value;
    state[0] = prediction;
  }
}
