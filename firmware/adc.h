/* The two converters: the chip's own, and an MCP3201. */
#pragma once
#include "light.h"

#define MCP3201_IDLE _BV(PD7) /* D7 */
/* A 125 kHz clock: the fastest that the prescaler offers at full resolution. */
#define ADC_ON (_BV(ADEN) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0))

/* The next conversion is of this pin, from A0, against AVcc. One that has held its sample is not disturbed. */
INLINE void adc_select(uint8_t pin) { ADMUX = _BV(REFS0) | pin; }

INLINE void adc_init(void) {
  PORTD |= MCP3201_IDLE;
  DDRD |= MCP3201_IDLE;
  adc_select(0);
  DIDR0 = _BV(MAX_PHOTODIODES) - 1;
}

/* The conversion runs on into the next slot. Until it ends, the register ADC holds the last result. */
INLINE void adc_start(void) { ADCSRA = ADC_ON | _BV(ADSC); }

/* Returns on a rising edge of the ADC's clock, with the slow first conversion behind it. */
INLINE void adc_await_edge(void) {
  loop_until_bit_is_clear(ADCSRA, ADSC);
  adc_start();
  loop_until_bit_is_clear(ADCSRA, ADSC);
}

/* The MCP3201 is read as two bytes at 1 MHz. Each takes 8 us, which the caller spends on other work. */
INLINE void mcp3201_start(void) {
  SPCR = _BV(SPE) | _BV(MSTR) | _BV(SPR0);
  SPSR = 0;
  PORTD &= ~MCP3201_IDLE;
  SPDR = 0;
}

INLINE uint8_t mcp3201_first_byte(void) {
  spi_wait();
  uint8_t high = SPDR;
  SPDR = 0;
  return high;
}

/* Two floating bits and a 0 come before the twelve, and one is repeated after them. */
INLINE uint16_t mcp3201_finish(uint8_t first_byte) {
  spi_wait();
  uint16_t word = first_byte << 8 | SPDR;
  PORTD |= MCP3201_IDLE;
  spi_at_8_mhz();
  return (word >> 1) & 0xfff;
}
