/* The clock and the ADC. */
#include <Arduino.h>

#include "hardware.h"

#ifdef ADC_CLOCKED
/*
 * The ADC runs freely, and each conversion that ends is a tick of the clock. A slot's sample is the conversion that
 * ends with the slot, so the hardware alone times it. The slot's first conversion may be of either input.
 */
static volatile uint32_t now_us;

ISR(ADC_vect) {
  now_us += SLOT_STEP_US;
  GPIOR0 |= _BV(WAKE_BIT);
}

void sampler_init() {
  DIDR0 = _BV(MAX_PHOTODIODES) - 1;
  sampler_select(0);
  ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADATE) | _BV(ADIE) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
}

uint32_t sampler_now_us() {
  noInterrupts();
  const uint32_t now = now_us;
  interrupts();
  return now;
}

void sampler_select(uint8_t photodiode) { ADMUX = _BV(REFS0) | photodiode; }

uint16_t sampler_read() { return ADC; }

void sampler_idle() {
  loop_until_bit_is_set(GPIOR0, WAKE_BIT);
  GPIOR0 &= ~_BV(WAKE_BIT);
}

#else
static const uint8_t INPUTS[MAX_PHOTODIODES] = {INPUT_PINS};
static uint8_t input;

void sampler_init() {
#ifndef __AVR__
  analogReadResolution(SAMPLE_BITS);
#endif
#ifdef TEENSYDUINO
  analogReadAveraging(1);
#endif
  /* The first reading of a pin is slow. */
  for (uint8_t pin : INPUTS) analogRead(pin);
}

uint32_t sampler_now_us() { return micros(); }

void sampler_select(uint8_t photodiode) { input = INPUTS[photodiode]; }

uint16_t sampler_read() { return analogRead(input); }

void sampler_idle() {}
#endif
