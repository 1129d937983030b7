import { readFileSync } from 'node:fs';
import type { ChipModel } from './chips.js';
import type { Chip, Wiring } from './machine.js';
import { Machine } from './machine.js';

/** A firmware image in its chip. Each kind of board adds what is wired to the pins. */
export abstract class EmulatedBoard implements Wiring {
  private readonly sent: number[] = [];
  abstract readonly machine: Machine;

  abstract connect(chip: Chip): void;
  abstract analog(channel: number): number;

  /** Lets time pass, and gives what the firmware sent meanwhile. */
  run(seconds: number): Buffer {
    this.machine.run(seconds);
    return Buffer.from(this.sent.splice(0));
  }

  transmit(byte: number): void {
    this.sent.push(byte);
  }

  protected start(image: string, model?: ChipModel): Machine {
    return new Machine(readFileSync(image, 'latin1'), this, model);
  }
}
