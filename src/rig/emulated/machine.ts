import {
  AVRClock,
  AVRIOPort,
  AVRSPI,
  AVRTimer,
  AVRWatchdog,
  avrInstruction,
  CPU,
  portBConfig,
  portCConfig,
  portDConfig,
  spiConfig,
  timer0Config,
  timer1Config,
  timer2Config,
  watchdogConfig,
} from 'avr8js';
import { attachAdc } from './adc.js';
import type { ChipModel } from './chips.js';
import { ATMEGA328P, CPU_HZ } from './chips.js';
import { flashFromHex } from './intel-hex.js';
import { findPollLoops } from './poll-loops.js';
import { Usart } from './usart.js';

const [WDRF, WDE, WDCE] = [0x08, 0x08, 0x10];

/** One life of the chip, from a reset to the next. */
export interface Chip {
  cpu: CPU;
  /** D8 to D13. */
  portB: AVRIOPort;
  /** A0 to A5. */
  portC: AVRIOPort;
  /** D0 to D7. */
  portD: AVRIOPort;
  spi: AVRSPI;
  usart: Usart;
}

/** What is wired to the chip. */
export interface Wiring {
  /** Attaches listeners. Called at power-on and after each reset, when every pin is an input. */
  connect?(chip: Chip): void;
  /** The counts on an analog pin, from 0 to 1023, at the instant that the ADC holds its sample. */
  analog?(channel: number): number;
  /** Takes each byte that the firmware sends. */
  transmit(byte: number): void;
}

/** avr8js keeps its queue of clock events private. */
function nextEventCycle(cpu: CPU): number {
  const { nextClockEvent } = cpu as unknown as { nextClockEvent: { cycles: number } | null };
  return nextClockEvent?.cycles ?? Number.POSITIVE_INFINITY;
}

/** A bare AVR at 16 MHz. Its time passes only inside `run`. */
export class Machine {
  chip: Chip;
  private readonly flash: Uint16Array;
  private readonly pollLoops: Uint8Array;
  private bootCycle = 0;
  private stopCycle = 0;
  private watchdogFired = false;

  constructor(
    hex: string,
    private readonly wiring: Wiring,
    private readonly model: ChipModel = ATMEGA328P,
  ) {
    this.flash = flashFromHex(hex, model);
    this.pollLoops = findPollLoops(this.flash);
    this.chip = this.build(0);
    wiring.connect?.(this.chip);
  }

  /** Emulated time since power-on. It runs on through resets. */
  get seconds(): number {
    return this.chip.cpu.cycles / CPU_HZ;
  }

  /** Sends bytes to the firmware. They are lost while its receiver is off. */
  receive(bytes: Uint8Array): void {
    this.chip.usart.receive(bytes);
  }

  /** Presses reset. The firmware starts after a bootloader has held the chip for `deafSeconds`. */
  reset(deafSeconds: number = 0): void {
    this.chip = this.build(this.chip.cpu.cycles);
    this.bootCycle = this.chip.cpu.cycles + Math.round(deafSeconds * CPU_HZ);
    this.wiring.connect?.(this.chip);
  }

  run(seconds: number): void {
    const end = this.chip.cpu.cycles + Math.round(seconds * CPU_HZ);
    while (this.chip.cpu.cycles < end) {
      const { cpu } = this.chip;
      cpu.cycles = Math.max(cpu.cycles, Math.min(this.bootCycle, end));
      this.stopCycle = end;
      this.execute(cpu);
      if (this.watchdogFired) this.resetByWatchdog();
    }
  }

  /** Runs to `stopCycle`. Whole turns of a loop that only waits are skipped, which changes no timing. */
  private execute(cpu: CPU): void {
    const { pollLoops } = this;
    // Under a test runner, each use of an import goes through a proxy.
    const step = avrInstruction;
    // The last turn of such a loop: where, when, how many instructions ago, and the next event then.
    let turnPc = -1;
    let turnCycle = 0;
    let steps = 0;
    let eventCycle = 0;
    while (cpu.cycles < this.stopCycle) {
      const { pc } = cpu;
      step(cpu);
      steps++;
      if (pollLoops[pc] > 0 && cpu.pc <= pc) {
        if (pc === turnPc && steps <= pollLoops[pc] && cpu.cycles < eventCycle) {
          const period = cpu.cycles - turnCycle;
          cpu.cycles += period * Math.floor((eventCycle - cpu.cycles) / period);
        }
        turnPc = pc;
        turnCycle = cpu.cycles;
        steps = 0;
        eventCycle = Math.min(this.stopCycle, nextEventCycle(cpu));
      }
      if (cpu.nextInterrupt >= 0 || nextEventCycle(cpu) <= cpu.cycles) cpu.tick();
    }
  }

  /** As on the chip, the watchdog stays on at its shortest period until the firmware turns it off. */
  private resetByWatchdog(): void {
    this.watchdogFired = false;
    this.reset();
    const { cpu } = this.chip;
    cpu.data[watchdogConfig.MCUSR] = WDRF;
    cpu.writeData(watchdogConfig.WDTCSR, WDCE | WDE);
    cpu.writeData(watchdogConfig.WDTCSR, WDE);
  }

  private build(cycles: number): Chip {
    const { dataBytes, vectors } = this.model;
    const cpu = new CPU(this.flash, dataBytes);
    cpu.cycles = cycles;
    const [portB, portC, portD] = [portBConfig, portCConfig, portDConfig].map(
      (config) => new AVRIOPort(cpu, config),
    );
    for (const config of [
      { ...timer0Config, ovfInterrupt: vectors.timer0Overflow },
      timer1Config,
      timer2Config,
    ])
      new AVRTimer(cpu, config);
    attachAdc(cpu, vectors.adc, (channel) => this.wiring.analog?.(channel) ?? 0);
    new AVRWatchdog(
      cpu,
      { ...watchdogConfig, watchdogInterrupt: vectors.watchdog },
      new AVRClock(cpu, CPU_HZ),
    );
    // avr8js's watchdog would reset the core and leave the peripherals running.
    cpu.reset = (): void => {
      this.watchdogFired = true;
      this.stopCycle = 0;
    };
    const usart = new Usart(cpu, vectors.receive, (byte) => this.wiring.transmit(byte));
    return { cpu, portB, portC, portD, spi: new AVRSPI(cpu, spiConfig, CPU_HZ), usart };
  }
}
