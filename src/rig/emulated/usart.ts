import { type CPU, usart0Config } from 'avr8js';

const { UCSRA, UCSRB, UBRRL, UBRRH, UDR } = usart0Config;
const [RXC, TXC, UDRE, U2X] = [0x80, 0x40, 0x20, 0x02];
const RXEN = 0x10;
const FIFO_BYTES = 2;
const BITS_PER_BYTE = 10;

type Interrupt = Parameters<CPU['setInterruptFlag']>[0];

/** Each of the USART's flags in UCSRA has its enable at the same bit of UCSRB. */
function interrupt(address: number, mask: number, constant: boolean): Interrupt {
  return { address, flagRegister: UCSRA, flagMask: mask, enableRegister: UCSRB, enableMask: mask, constant };
}

/**
 * USART0 in 8N1, in place of avr8js's, which drops a pending byte when UCSR0B is written and has
 * neither the chip's two-byte receive FIFO nor its transmit buffer.
 */
export class Usart {
  /** Bytes lost because the firmware left the FIFO full. */
  overruns = 0;
  private readonly fifo: number[] = [];
  private readonly outgoing: number[] = [];
  private incoming: number[] = [];
  private nextIncoming = 0;
  private arrivalCycle = 0;
  private readonly onReceived: Interrupt;
  private readonly onEmpty: Interrupt;
  private readonly onSent: Interrupt;

  constructor(
    private readonly cpu: CPU,
    vector: number,
    private readonly transmit: (byte: number) => void,
  ) {
    this.onReceived = interrupt(vector, RXC, true);
    this.onEmpty = interrupt(vector + 2, UDRE, true);
    this.onSent = interrupt(vector + 4, TXC, false);
    cpu.data[UCSRA] = UDRE;
    cpu.writeHooks[UCSRA] = (value: number, old: number): boolean => {
      cpu.data[UCSRA] = (old & ~U2X) | (value & U2X);
      cpu.clearInterruptByFlag(this.onSent, value);
      return true;
    };
    cpu.writeHooks[UCSRB] = (value: number): void => {
      for (const source of [this.onReceived, this.onEmpty, this.onSent])
        cpu.updateInterruptEnable(source, value);
    };
    cpu.readHooks[UDR] = (): number => {
      if (this.fifo.length <= 1) cpu.clearInterrupt(this.onReceived);
      return this.fifo.shift() ?? 0;
    };
    cpu.writeHooks[UDR] = (value: number): boolean => {
      if (this.outgoing.length === 2) return true;
      if (this.outgoing.push(value) === 1) cpu.addClockEvent(this.sent, this.cyclesPerByte);
      else cpu.clearInterrupt(this.onEmpty);
      return true;
    };
  }

  /** How many of the host's bytes are still on their way. */
  get backlog(): number {
    return this.incoming.length - this.nextIncoming;
  }

  /** Puts the host's bytes on the wire, back to back at the rate that the firmware has set. */
  receive(bytes: Uint8Array): void {
    if (bytes.length === 0 || !(this.cpu.data[UCSRB] & RXEN)) return;
    if (this.backlog === 0) {
      this.arrivalCycle = this.cpu.cycles;
      this.expectByte();
    }
    this.incoming = this.incoming.slice(this.nextIncoming);
    this.nextIncoming = 0;
    for (const byte of bytes) this.incoming.push(byte);
  }

  private get cyclesPerByte(): number {
    const { data } = this.cpu;
    return BITS_PER_BYTE * (data[UCSRA] & U2X ? 8 : 16) * (1 + data[UBRRL] + 256 * data[UBRRH]);
  }

  private expectByte(): void {
    this.arrivalCycle += this.cyclesPerByte;
    this.cpu.addClockEvent(this.arrived, this.arrivalCycle - this.cpu.cycles);
  }

  private readonly arrived = (): void => {
    const byte = this.incoming[this.nextIncoming++];
    // The chip holds a third byte until the next start bit; this model is that much stricter.
    if (this.fifo.length < FIFO_BYTES) this.fifo.push(byte);
    else this.overruns++;
    this.cpu.setInterruptFlag(this.onReceived);
    if (this.backlog > 0) this.expectByte();
  };

  private readonly sent = (): void => {
    this.transmit(this.outgoing.shift() ?? 0);
    if (this.outgoing.length > 0) this.cpu.addClockEvent(this.sent, this.cyclesPerByte);
    this.cpu.setInterruptFlag(this.outgoing.length > 0 ? this.onEmpty : this.onSent);
  };
}
