import type { CPU } from 'avr8js';
import { tabulate } from '../../base/numbers.js';
import { IMAGES } from '../firmware.js';
import type { Optics } from '../optics/optics.js';
import type { RigConfig } from '../schema.js';
import type { ChipModel } from './chips.js';
import { CPU_HZ } from './chips.js';
import { EmulatedBoard } from './emulated-board.js';
import type { Chip, Machine } from './machine.js';
import { FilteredPwm } from './pwm-filter.js';

/** A timer's output, by the addresses of its registers. */
export interface PwmOutput {
  /** TCCRnA, which TCCRnB follows. */
  control: number;
  /** OCRnx, or its low byte, and x from 0 for A. */
  compare: number;
  unit: number;
  /** The pin's data direction register, and its bit there. */
  direction: [address: number, bit: number];
}

/** An Arduino with the sketch on it. */
export interface PwmArduino {
  image: string;
  model?: ChipModel;
  /** For each LED. */
  outputs: PwmOutput[];
}

export type PwmLightPath = Pick<Optics, 'driveEach' | 'sample' | 'showRipple'>;

const [TIMER_0, TIMER_1, TIMER_2, DDRB, DDRD] = [0x44, 0x80, 0xb0, 0x24, 0x2a];
/** D3, D5, D6, D9, D10 and D11. */
const UNO: PwmArduino = {
  image: IMAGES.pwm,
  outputs: [
    { control: TIMER_2, compare: 0xb4, unit: 1, direction: [DDRD, 3] },
    { control: TIMER_0, compare: 0x48, unit: 1, direction: [DDRD, 5] },
    { control: TIMER_0, compare: 0x47, unit: 0, direction: [DDRD, 6] },
    { control: TIMER_1, compare: 0x88, unit: 0, direction: [DDRB, 1] },
    { control: TIMER_1, compare: 0x8a, unit: 1, direction: [DDRB, 2] },
    { control: TIMER_2, compare: 0xb3, unit: 0, direction: [DDRB, 3] },
  ],
};
const STEPS = 256;
const INVERTED = 3;

/** For how many of a period's cycles a pin is high. Only the sketch's mode is known: inverted 8-bit fast PWM, undivided. */
function highCycles({ data }: CPU, { control, compare, unit, direction: [address, bit] }: PwmOutput): number {
  const outputMode = (data[control] >> (6 - 2 * unit)) & 3;
  if (outputMode === 0 || !(data[address] & (1 << bit))) return 0;
  const [waveform, clock] = control === TIMER_0 || control === TIMER_2 ? [3, 0x01] : [1, 0x09];
  if (outputMode !== INVERTED || (data[control] & 3) !== waveform || data[control + 1] !== clock)
    throw new Error(`The timer at ${control} is in a mode that is not emulated.`);
  return STEPS - 1 - data[compare];
}

/** The PWM board: an LED on each of the timers' pins, and each photodiode behind a filter, with its ripple and its lag. */
export class PwmBoard extends EmulatedBoard {
  readonly machine: Machine;
  /** Each LED's fraction of full drive. */
  readonly drives: Float64Array;
  private readonly filtered: FilteredPwm[];
  private readonly ripples: Float64Array;

  constructor(
    private readonly config: Pick<RigConfig, 'leds' | 'photodiodes'>,
    private readonly light: PwmLightPath,
    private readonly arduino: PwmArduino = UNO,
  ) {
    super();
    const leds = Math.min(config.leds, arduino.outputs.length);
    this.drives = new Float64Array(config.leds);
    this.ripples = new Float64Array(config.leds);
    this.filtered = tabulate(leds, () => new FilteredPwm());
    this.machine = this.start(arduino.image, arduino.model);
  }

  analog(channel: number): number {
    const { ripples, drives, machine, light } = this;
    if (channel >= (this.config.photodiodes ?? 1)) return 0;
    for (const [m, own] of this.filtered.entries())
      ripples[m] = (own.at(machine.seconds) * STEPS) / (STEPS - 1) - drives[m];
    light.showRipple(ripples, channel);
    return light.sample(machine.seconds, channel);
  }

  /** Takes the timers over from avr8js, whose own would raise an event on every cycle. */
  connect({ cpu }: Chip): void {
    const { outputs } = this.arduino;
    const startCycles = new Map<number, number>();
    const update = (m: number): void => {
      const drive = highCycles(cpu, outputs[m]) / (STEPS - 1);
      if (m >= this.filtered.length || drive === this.drives[m]) return;
      const phase = (cpu.cycles - (startCycles.get(outputs[m].control) ?? 0)) % STEPS;
      this.drives[m] = drive;
      this.filtered[m].change((drive * (STEPS - 1)) / STEPS, (cpu.cycles + STEPS - phase) / CPU_HZ);
      this.light.driveEach(this.drives, cpu.cycles / CPU_HZ);
    };
    const onWrite = (address: number, then: () => void): void => {
      cpu.writeHooks[address] = (value: number): boolean => {
        cpu.data[address] = value;
        then();
        return true;
      };
    };
    const updateAll = (): void => outputs.forEach((_, m) => void update(m));
    for (const [m, { control, compare, direction }] of outputs.entries()) {
      onWrite(compare, () => update(m));
      onWrite(direction[0], updateAll);
      onWrite(control, updateAll);
      onWrite(control + 1, () => startCycles.set(control, cpu.cycles));
    }
    updateAll();
  }
}
