// The Firmata board of the build guide: StandardFirmata in an emulated Uno, its PWM pins lighting a photodiode
// whose filter is integrated edge by edge. Plain JavaScript, because the benchmark uses it too.
import { Random } from '../../dist/base/random.js';
import { Machine } from '../../dist/rig/emulated/machine.js';

const PINS = [3, 5, 6, 9, 10, 11];
const STEP_SECONDS = 2e-6;
const LONGEST_SLICE_SECONDS = 0.002;

/** The parts of docs/circuits/firmata-filter.cir. */
const FILTER = { R8: 470e3, C3: 3.3e-9, R10: 18e3, R11: 18e3, C5: 100e-9, C6: 68e-9 };
export const GAINS = [180, 420, 300, 820, 560, 700];
const OFFSET = 33;
/** The photodiode on pin An sees this share of the light on A0's. */
const share = (channel) => 1 - channel / 8;

/** What a slot would read with no ripple, noise or light left from the slot before. */
export function idealSample(led, code, channel = 0) {
  if (led === 0 || code === 0) return OFFSET;
  // Timer 0 drives D5 and D6, and counts differently from the others.
  return (
    OFFSET +
    share(channel) * GAINS[led - 1] * ([5, 6].includes(PINS[led - 1]) ? (code + 1) / 256 : code / 255)
  );
}

export class FirmataUno {
  /** Takes what the board sends, after the latency. */
  onData = (_bytes) => {};
  /** The most LEDs that were ever on at once. */
  mostLit = 0;
  /** The emulated time of each ADC sample. */
  sampleSeconds = [];
  #light = 0;
  #litSeconds = -1;
  #filter = { seconds: 0, amplifier: 0, acrossC5: 0, output: 0 };
  #outgoing = [];
  #timer;

  /** `latencySeconds` holds replies back as a USB bridge does; `filtered: false` leaves the filter out. */
  constructor(hex, { sigma = 0, latencySeconds = 0, filtered = true } = {}) {
    const random = new Random(1);
    this.latencySeconds = latencySeconds;
    this.machine = new Machine(hex, {
      connect: (chip) => {
        this.#light = 0;
        for (const port of [chip.portB, chip.portD]) port.addListener(() => this.#pinsChanged(chip));
      },
      analog: (channel) => {
        this.#integrate();
        this.sampleSeconds.push(this.machine.seconds);
        const counts =
          OFFSET +
          share(channel) * (filtered ? this.#filter.output : this.#light) +
          sigma * random.gaussian();
        return Math.min(Math.max(Math.round(counts), 0), 1023);
      },
      transmit: (byte) => this.#outgoing.push({ byte, seconds: this.machine.seconds }),
    });
    this.#boot();
    this.#outgoing = [];
  }

  /** Whether any LED has been on within the last two PWM periods. */
  get lit() {
    return this.#light > 0 || this.machine.seconds - this.#litSeconds < 0.005;
  }

  /** Presses reset. The board then announces itself, as a real one does. */
  reset() {
    this.machine.reset();
    this.#boot();
  }

  /** Runs in real time, or slower if the computer is busy, but never faster to make up for it. */
  start() {
    let lastMs = performance.now();
    const slice = () => {
      const nowMs = performance.now();
      this.machine.run(Math.min((nowMs - lastMs) / 1000, LONGEST_SLICE_SECONDS));
      lastMs = nowMs;
      const due = this.#outgoing.filter(
        ({ seconds }) => seconds + this.latencySeconds <= this.machine.seconds,
      );
      if (due.length > 0)
        this.onData(Buffer.from(this.#outgoing.splice(0, due.length).map(({ byte }) => byte)));
      this.#timer = setTimeout(slice);
    };
    slice();
  }

  stop() {
    clearTimeout(this.#timer);
  }

  /** Hurries the clock through the seconds in which Firmata only blinks its version. */
  #boot() {
    this.#outgoing = [];
    while (this.#outgoing.length === 0) {
      this.machine.chip.cpu.cycles += 4000;
      this.machine.run(20e-6);
    }
    this.machine.run(0.02);
  }

  #pinsChanged({ portB, portD }) {
    this.#integrate();
    const on = GAINS.filter(
      (_, m) => (PINS[m] < 8 ? portD.pinState(PINS[m]) : portB.pinState(PINS[m] - 8)) === 1,
    );
    if (this.#light > 0) this.#litSeconds = this.machine.seconds;
    this.#light = on.reduce((total, gain) => total + gain, 0);
    this.mostLit = Math.max(this.mostLit, on.length);
  }

  /** Kirchhoff's current law at each capacitor, by Euler's method, with ideal op-amps. */
  #integrate() {
    const { R8, C3, R10, R11, C5, C6 } = FILTER;
    const state = this.#filter;
    const now = this.machine.seconds;
    while (state.seconds < now) {
      const step = Math.min(STEP_SECONDS, now - state.seconds);
      const throughR10 = (state.amplifier - state.output - state.acrossC5) / R10;
      const throughR11 = state.acrossC5 / R11;
      state.amplifier += (step * (this.#light - state.amplifier)) / (R8 * C3);
      state.acrossC5 += (step * (throughR10 - throughR11)) / C5;
      state.output += (step * throughR11) / C6;
      state.seconds = step < STEP_SECONDS ? now : state.seconds + step;
    }
  }
}
