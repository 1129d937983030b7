/** What differs between the AVRs that can be emulated. Their registers lie at the same addresses. */
export interface ChipModel {
  name: string;
  flashBytes: number;
  /** All that lies above address 0x100. */
  dataBytes: number;
  /** Interrupt vectors, as word addresses. The USART's other two follow `receive`. */
  vectors: { watchdog: number; timer0Overflow: number; receive: number; adc: number };
}

export const CPU_HZ = 16_000_000;

export const ATMEGA328P: ChipModel = {
  name: 'ATmega328P',
  flashBytes: 32 * 1024,
  dataBytes: 2048,
  vectors: { watchdog: 0x0c, timer0Overflow: 0x20, receive: 0x24, adc: 0x2a },
};
