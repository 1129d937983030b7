import { PinState } from 'avr8js';
import { IMAGES } from '../firmware.js';
import { FULL_DRIVE } from '../optics/led-curve.js';
import type { Optics } from '../optics/optics.js';
import type { RigConfig } from '../schema.js';
import { EmulatedBoard } from './emulated-board.js';
import type { Chip, Machine } from './machine.js';
import { attachSlotTimer } from './slot-timer.js';

// Bits of port B, and for the MCP3201 of port D.
const [OUTPUT_ENABLE, LATCH, DAC_SELECT, ADC_SELECT] = [0, 1, 2, 7];
const [DAC_CHANNEL_B, DAC_GAIN_1, DAC_ON] = [0x8000, 0x2000, 0x1000];
const { Low, High } = PinState;
const MCP3201_MAX_HZ = 1_600_000;

export type LightPath = Pick<Optics, 'drive' | 'sample'>;

/** The reference board: the shipped firmware, with the DAC, the registers and an ADC at its pins. */
export class ReferenceBoard extends EmulatedBoard {
  readonly machine: Machine;
  /** The most LEDs that have been switched on at once. */
  mostLit = 0;
  /** The 74HC595s, nearest the board first. They wake in any state, and this is the worst. */
  private readonly shifted: Uint8Array;
  private readonly latched: Uint8Array;
  private enabled = false;
  private latchHigh = false;
  private led = 0;
  private fraction = 0;
  /** What the DAC has heard since it was selected; undefined while it is not. */
  private dacBytes?: number[];
  private adcWord = 0;
  private adcBytesRead = 0;

  constructor(
    private readonly config: Pick<RigConfig, 'leds' | 'adc' | 'photodiodes'>,
    private readonly light: LightPath,
    image: string = IMAGES.reference,
  ) {
    super();
    this.shifted = new Uint8Array(Math.ceil(config.leds / 8)).fill(0xff);
    this.latched = this.shifted.slice();
    this.machine = this.start(image);
  }

  analog(channel: number): number {
    const { photodiodes = 1, adc } = this.config;
    return channel < photodiodes && adc === 'internal' ? this.light.sample(this.machine.seconds, channel) : 0;
  }

  connect(chip: Chip): void {
    const { cpu, portB, portD, spi } = chip;
    attachSlotTimer(cpu);
    portB.addListener(() => this.readPins(chip));
    portD.addListener(() => {
      this.adcBytesRead = 0;
    });
    let adcByte = -1;
    // With nothing driving it, the pull-up on MISO reads as ones.
    const complete = (): void =>
      spi.completeTransfer([this.adcWord >> 8, this.adcWord & 0xff][adcByte] ?? 0xff);
    spi.onByte = (byte: number): void => {
      const { shifted } = this;
      for (let i = shifted.length - 1; i > 0; i--) shifted[i] = shifted[i - 1];
      shifted[0] = byte;
      this.dacBytes?.push(byte);
      const selected = this.config.adc === 'mcp3201' && portD.pinState(ADC_SELECT) === Low;
      adcByte = selected ? this.adcBytesRead++ : -1;
      if (adcByte === 0) this.convert(chip);
      cpu.addClockEvent(complete, spi.transferCycles);
    };
    this.readPins(chip);
  }

  /** The MCP3201 holds its sample as the second clock falls, and answers after two floating bits and a 0. */
  private convert({ cpu, spi }: Chip): void {
    if (spi.spiFrequency > MCP3201_MAX_HZ)
      throw new Error(`The MCP3201 was clocked at ${spi.spiFrequency} Hz.`);
    cpu.addClockEvent(() => {
      const counts = this.light.sample(this.machine.seconds, 0);
      this.adcWord = 0xc000 | (counts << 1) | ((counts >> 1) & 1);
    }, 2 * spi.clockDivider);
  }

  private readPins({ portB }: Chip): void {
    let { fraction } = this;
    if (portB.pinState(DAC_SELECT) === Low) {
      this.dacBytes ??= [];
    } else if (this.dacBytes) {
      const word = this.dacBytes[0] * 256 + this.dacBytes[1];
      if (this.dacBytes.length >= 2 && !(word & DAC_CHANNEL_B)) {
        fraction =
          word & DAC_ON ? Math.min(1, ((word & 0xfff) * (word & DAC_GAIN_1 ? 1 : 2)) / FULL_DRIVE) : 0;
      }
      this.dacBytes = undefined;
    }
    const latchHigh = portB.pinState(LATCH) === High;
    const enabled = portB.pinState(OUTPUT_ENABLE) === Low;
    const latching = latchHigh && !this.latchHigh;
    if (latching) this.latched.set(this.shifted);
    const led = latching || enabled !== this.enabled ? this.litLed(enabled) : this.led;
    this.latchHigh = latchHigh;
    this.enabled = enabled;
    if (led === this.led && fraction === this.fraction) return;
    this.led = led;
    this.fraction = fraction;
    this.light.drive(led, fraction, this.machine.seconds);
  }

  private litLed(enabled: boolean): number {
    let [led, lit] = [0, 0];
    for (let m = 0; enabled && m < this.config.leds; m++) {
      if (this.latched[m >> 3] & (1 << (m & 7))) {
        led = m + 1;
        lit++;
      }
    }
    this.mostLit = Math.max(this.mostLit, lit);
    return led;
  }
}
