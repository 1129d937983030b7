import { sum } from '../../base/numbers.js';

/** The PWM board's low-pass filter, solved exactly for a train of pulses. */

const PWM_SECONDS = 16e-6;
// The parts of docs/circuits/pwm-filter.cir: the amplifier's pole, and a Sallen-Key stage with two equal resistors.
const { R8, C3, R10, C5, C6 } = { R8: 470e3, C3: 56e-12, R10: 18e3, C5: 1.8e-9, C6: 1.2e-9 };
// By now any step has settled to a part in a billion.
const SETTLED_SECONDS = 1e-3;

type Complex = [real: number, imaginary: number];

const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];
const over = (top: Complex, [c, d]: Complex): Complex =>
  times(top, [c / (c * c + d * d), -d / (c * c + d * d)]);
const minus = ([a, b]: Complex, [c, d]: Complex): Complex => [a - c, b - d];
const ONE: Complex = [1, 0];

function decay([real, imaginary]: Complex, seconds: number): Complex {
  const size = Math.exp(real * seconds);
  return [size * Math.cos(imaginary * seconds), size * Math.sin(imaginary * seconds)];
}

/** Partial fractions: the filter is a sum of first-order lags. A complex one stands for its conjugate too. */
const MODES = ((): { pole: Complex; weight: Complex }[] => {
  const damping = 1 / (R10 * C5);
  const ringing = Math.sqrt(1 / (R10 * R10 * C5 * C6) - damping ** 2);
  const poles: Complex[] = [
    [-1 / (R8 * C3), 0],
    [-damping, ringing],
    [-damping, -ringing],
  ];
  return poles.slice(0, 2).map((pole, k) => ({
    pole,
    weight: poles.reduce<Complex>(
      (all, other) => (other === pole ? all : over(all, minus(ONE, over(pole, other)))),
      [k + 1, 0],
    ),
  }));
})();

/** One LED's light behind the filter, as a share of its light when held on. Each pulse ends with its period. */
export class FilteredPwm {
  private duty = 0;
  private sinceSeconds = Number.NEGATIVE_INFINITY;
  /** By mode: its state at the start of a period once this duty has settled, and how far from that it began. */
  private steady: Complex[] = MODES.map(() => [0, 0]);
  private transient: Complex[] = MODES.map(() => [0, 0]);
  /** A duty that waits for the start of a period. */
  private pending?: { duty: number; seconds: number };

  /** @param seconds The start of a period, which may be still to come. */
  change(duty: number, seconds: number): void {
    if (this.pending && this.pending.seconds < seconds) this.load(this.pending);
    this.pending = { duty, seconds };
  }

  at(seconds: number): number {
    if (this.pending && this.pending.seconds <= seconds) this.load(this.pending);
    if (this.duty === 0 && seconds - this.sinceSeconds > SETTLED_SECONDS) return 0;
    return sum(MODES.map(({ weight }, k) => times(weight, this.stateOf(k, seconds))[0]));
  }

  private stateOf(mode: number, seconds: number): Complex {
    const { pole } = MODES[mode];
    const elapsed = seconds - this.sinceSeconds;
    if (!Number.isFinite(elapsed)) return [0, 0];
    const phase = elapsed % PWM_SECONDS;
    const lit = Math.max(0, phase - (1 - this.duty) * PWM_SECONDS);
    const periodic = minus(times(this.steady[mode], decay(pole, phase)), minus(decay(pole, lit), ONE));
    return minus(periodic, times(this.transient[mode], decay(pole, elapsed)));
  }

  private load({ duty, seconds }: { duty: number; seconds: number }): void {
    const states = MODES.map((_, k) => this.stateOf(k, seconds));
    this.steady = MODES.map(({ pole }) =>
      over(minus(ONE, decay(pole, duty * PWM_SECONDS)), minus(ONE, decay(pole, PWM_SECONDS))),
    );
    this.transient = states.map((state, k) => minus(this.steady[k], state));
    this.duty = duty;
    this.sinceSeconds = seconds;
    this.pending = undefined;
  }
}
