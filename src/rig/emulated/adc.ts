import { ADCMuxInputType, AVRADC, adcConfig, type CPU } from 'avr8js';

const [ADEN, ADATE] = [0x80, 0x20];
const CLOCKS_EACH = 13;
/** Every conversion ends this many ADC clocks after its sample is held. */
const CLOCKS_AFTER_HOLD = 11.5;

/**
 * The chip's ADC with the datasheet's timing: a conversion starts on the next edge of the ADC clock, and
 * holds its sample 1.5 clocks later (13.5 for the first). avr8js alone samples at once, and cannot run freely.
 *
 * @param read Gives a channel's counts, and is called at the instant of the hold.
 */
export function attachAdc(cpu: CPU, vector: number, read: (channel: number) => number): void {
  const adc = new AVRADC(cpu, { ...adcConfig, adcInterrupt: vector });
  const writeControl = cpu.writeHooks[adcConfig.ADCSRA];
  let enabledCycle = 0;
  cpu.writeHooks[adcConfig.ADCSRA] = (value: number, old: number, address: number, mask: number): boolean => {
    if (value & ~old & ADEN) enabledCycle = cpu.cycles;
    return Boolean(writeControl(value, old, address, mask));
  };
  const convert = (channel: number | undefined, endCycle: number): void => {
    const clock = adc.prescaler;
    let counts = 0;
    const hold = (): void => {
      if (channel !== undefined) counts = read(channel);
    };
    const end = (): void => {
      adc.completeADCRead(counts);
      if (cpu.data[adcConfig.ADCSRA] & ADATE)
        convert(cpu.data[adcConfig.ADMUX] & 7, endCycle + CLOCKS_EACH * clock);
    };
    cpu.addClockEvent(hold, endCycle - CLOCKS_AFTER_HOLD * clock - cpu.cycles);
    cpu.addClockEvent(end, endCycle - cpu.cycles);
  };
  adc.onADCRead = (input: Parameters<AVRADC['onADCRead']>[0]): void => {
    const clock = adc.prescaler;
    const toEdge = clock - ((cpu.cycles - enabledCycle) % clock);
    convert(
      input.type === ADCMuxInputType.SingleEnded ? input.channel : undefined,
      cpu.cycles + toEdge + adc.sampleCycles,
    );
  };
}
