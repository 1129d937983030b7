// The PWM board's sketch in an emulated Uno or Mega. Plain JavaScript, because the benchmark uses it too.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Random } from '../../dist/base/random.js';
import { emulatedCable } from '../../dist/rig/emulated/cable.js';
import { PwmBoard } from '../../dist/rig/emulated/pwm-board.js';
import { slotsOfDrives } from '../../dist/rig/rig.js';
import { openBoardRig } from '../../dist/rig/serial/board-rig.js';

const ADCL = 0x78;
const path = (name) => fileURLToPath(new URL(`../../${name}`, import.meta.url));

/** Builds the sketch for a Mega. The addresses are the ATmega2560's datasheet's, and the pins those of board.h. */
export function mega() {
  execFileSync('make', ['-C', path('firmware'), 'mega'], { stdio: 'pipe' });
  const timers = { 1: 0x80, 2: 0xb0, 3: 0x90, 4: 0xa0, 5: 0x120 };
  const ports = { B: 0x24, E: 0x2d, H: 0x101, L: 0x10a };
  const outputs = '3C:E5 3A:E3 4A:H3 2B:H6 2A:B4 1A:B5 3B:E4 4B:H4 4C:H5 1B:B6 5C:L5 5B:L4'
    .split(' ')
    .map(([timer, letter, , port, bit]) => {
      const [control, unit] = [timers[timer], 'ABC'.indexOf(letter)];
      return {
        control,
        unit,
        compare: control + (timer === '2' ? 3 + unit : 8 + 2 * unit),
        direction: [ports[port], Number(bit)],
      };
    });
  const vectors = { watchdog: 0x18, timer0Overflow: 0x2e, receive: 0x32, adc: 0x3a };
  return {
    image: path('.cache/firmware/cabm-pwm-mega.hex'),
    model: { name: 'ATmega2560', flashBytes: 256 * 1024, dataBytes: 0x2100, vectors },
    outputs,
  };
}

/** A light path without noise or filter, whose reading tells every LED's code and the photodiode. It notes all times. */
export class EachTellTale {
  codes = [];
  changedSeconds = 0;
  samples = [];

  reading(codes, photodiode) {
    return codes.reduce((total, code, m) => total + (2 * m + 3) * code, 97 * photodiode) % 1021;
  }

  driveEach(fractions, seconds) {
    this.codes = Array.from(fractions, (fraction) => Math.round(255 * fraction));
    this.changedSeconds = seconds;
  }

  showRipple() {}

  sample(seconds, photodiode) {
    const reading = this.reading(this.codes, photodiode);
    this.samples.push({ seconds, settled: seconds - this.changedSeconds, reading });
    return reading;
  }

  /** The samples that came back as another slot's or another photodiode's. */
  wrong({ drives }, { samples, times }) {
    const [photodiodes, leds] = [samples.length / times.length, drives.length / times.length];
    return [...samples.keys()].filter((at) => {
      const i = Math.floor(at / photodiodes);
      return (
        !Number.isNaN(times[i]) &&
        samples[at] !== this.reading([...drives.subarray(i * leds, (i + 1) * leds)], at % photodiodes)
      );
    });
  }
}

/** Every LED lit in every slot, and never at the same code twice running. */
export function allLit(length, leds, seed = 1) {
  const random = new Random(seed);
  return slotsOfDrives(
    Uint16Array.from(
      { length: length * leds },
      (_, i) => 1 + (Math.floor(i / leds) % 2) + 2 * random.below(127),
    ),
    leds,
  );
}

/** The serial driver on emulated time, with 16 ms of USB latency, and the board in view. */
export async function pwmRig(keys = {}, arduino = undefined) {
  const config = { name: 'desk', driver: 'serial', leds: 6, adc: 'internal', analogPin: 0, ...keys };
  const light = new EachTellTale();
  const board = new PwmBoard(config, light, arduino);
  return { light, board, rig: await openBoardRig(emulatedCable(board, 0.016), config) };
}

/** The rate of samples, how far each was from the time that the board gave it, and the least that its light had settled. */
export async function timing({ rig, light, board }, length) {
  const slots = allLit(length, rig.info.leds);
  const { cpu } = board.machine.chip;
  const read = [];
  // An Uno converts all the time, so the samples that count are those whose results the firmware reads.
  cpu.readHooks[ADCL] = () => {
    read.push(light.samples.findLast(({ seconds }) => seconds < board.machine.seconds - 90e-6));
    return cpu.data[ADCL];
  };
  const capture = await rig.play(slots);
  const { times } = capture;
  const { photodiodes = 1, slotSeconds } = rig.info;
  const due = (at) =>
    times[Math.floor(at / photodiodes)] - times[0] + ((at % photodiodes) * slotSeconds) / photodiodes;

  const offsets = read.map(({ seconds }, at) => seconds - due(at));
  return {
    wrong: light.wrong(slots, capture).length + capture.framesLost,
    rate: ((length - 1) * photodiodes) / (times[length - 1] - times[0]),
    jitterUs: 1e6 * (Math.max(...offsets) - Math.min(...offsets)),
    settledUs: 1e6 * Math.min(...read.map(({ settled }) => settled)),
  };
}
