import { readFileSync } from 'node:fs';
import * as avr from 'avr8js';
import { expect, it } from 'vitest';
import { flashFromHex } from '../../src/rig/emulated/intel-hex.js';

const HZ = 16e6;

/** The image in avr8js as it comes: none of our models of the timer, the USART or the ADC, and no skipping. */
function stockUno() {
  const cpu = new avr.CPU(flashFromHex(readFileSync('firmware/cabm-uno.hex', 'latin1')), 2048);
  new avr.AVRTimer(cpu, avr.timer1Config);
  const usart = new avr.AVRUSART(cpu, avr.usart0Config, HZ);
  const spi = new avr.AVRSPI(cpu, avr.spiConfig, HZ);
  const adc = new avr.AVRADC(cpu, avr.adcConfig);
  const bytes: number[] = [];
  spi.onTransfer = (byte) => bytes.push(byte);
  let outputs = 0;
  new avr.AVRIOPort(cpu, avr.portBConfig).addListener((now, before) => {
    if (now & ~before & 2) outputs = bytes[bytes.length - 1];
    // LED 1 gives 1 mV for each step of the DAC, and LED 6 half of that.
    const code = (bytes[bytes.length - 2] * 256 + bytes[bytes.length - 1]) & 0xfff;
    if (now & ~before & 4) adc.channelValues[0] = code * ({ 1: 1e-3, 32: 0.5e-3 }[outputs] ?? 0);
  });
  let heard = '';
  usart.onByteTransmit = (byte) => (heard += String.fromCharCode(byte));
  const say = (text: string) => {
    const pending = [...Buffer.from(text)];
    heard = '';
    for (const end = cpu.cycles + HZ / 200; cpu.cycles < end; cpu.tick()) {
      if (pending.length > 0 && usart.writeByte(pending[0])) pending.shift();
      avr.avrInstruction(cpu);
    }
    return heard;
  };
  say('');
  return { say, usart, spi };
}

it('holds the conversation that docs/protocol.md shows, in an unmodified avr8js', () => {
  const lines = readFileSync('docs/protocol.md', 'utf8').match(/(?<=^[<>] ).*\n/gm) ?? [];
  expect(lines.length).toBeGreaterThanOrEqual(16);
  const { say, usart, spi } = stockUno();
  // The slot counter depends on when the request came, and the CRC on the counter.
  const timeless = (line: string) => (line[0] === 'P' ? line.slice(0, -13) : line);
  for (let i = 0; i < lines.length; i += 2) expect(timeless(say(lines[i]))).toBe(timeless(lines[i + 1]));
  expect([usart.baudRate, usart.bitsPerChar, usart.stopBits]).toEqual([1_000_000, 8, 1]);
  expect([spi.spiMode, spi.dataOrder, spi.isMaster]).toEqual([0, 'msbFirst', true]);
});
