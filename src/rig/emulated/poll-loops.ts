import { adcConfig, spiConfig, timer1Config, usart0Config } from 'avr8js';

const GPIOR0 = 0x3e;
/** Registers that reading leaves as they are, and that only a clock event, its interrupt or a write can change. */
const FLAG_REGISTERS = new Set([
  timer1Config.TIFR,
  spiConfig.SPSR,
  usart0Config.UCSRA,
  adcConfig.ADCSRA,
  GPIOR0,
]);
const IO_BASE = 0x20;
const MAX_LOOP_WORDS = 8;

/** How far a relative jump or a branch goes, in words from the next instruction. */
function jumpOf(opcode: number): number | undefined {
  if ((opcode & 0xf000) === 0xc000) return (opcode << 20) >> 20; // RJMP
  if ((opcode & 0xf800) === 0xf000) return (opcode << 22) >> 25; // BRBS, BRBC
  return undefined;
}

/** The length in words of an instruction that only reads or tests flags; 0 for any other. */
function pollingWords(opcode: number, next: number): number {
  const flags = (address: number): number => Number(FLAG_REGISTERS.has(address));
  if ((opcode & 0xfe0f) === 0x9000) return 2 * flags(next); // LDS
  if ((opcode & 0xf800) === 0xb000) return flags(IO_BASE + ((opcode & 0xf) | ((opcode >> 5) & 0x30))); // IN
  if ((opcode & 0xfd00) === 0x9900) return flags(IO_BASE + ((opcode >> 3) & 0x1f)); // SBIC, SBIS
  const skips = (opcode & 0xfc08) === 0xfc00; // SBRC, SBRS
  const masks = (opcode & 0xfc00) === 0x2000; // AND
  return Number(skips || masks || jumpOf(opcode) !== undefined);
}

/**
 * Finds the loops that do nothing but wait for a flag, and so go round the same way until the next clock
 * event. Gives each one's count of instructions at the address of its closing jump, and 0 elsewhere.
 */
export function findPollLoops(flash: Uint16Array): Uint8Array {
  return Uint8Array.from(flash, (opcode, end) => {
    const jump = jumpOf(opcode) ?? 0;
    if (jump >= 0 || jump < -MAX_LOOP_WORDS) return 0;
    let instructions = 0;
    for (let address = end + 1 + jump; address <= end; instructions++) {
      const words = pollingWords(flash[address], flash[address + 1]);
      if (words === 0) return 0;
      address += words;
    }
    return instructions;
  });
}
