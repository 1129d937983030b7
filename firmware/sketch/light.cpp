/* PWM at 62.5 kHz on every LED's pin. */
#include <Arduino.h>

#include "hardware.h"

static const uint8_t PINS[MAX_LEDS] = {LED_PINS};

#if defined(__AVR__)
/*
 * Eight-bit fast PWM, straight from the 16 MHz clock. The outputs are inverted, because only then is the least
 * duty no pulse at all: a pin is high for the 255 - OCR cycles after its match.
 */
#include <avr/wdt.h>

#define INVERTED_AB 0xf0
#define INVERTED_ABC 0xfc
#define START_8_BIT(n) (TCCR##n##A = INVERTED_AB | _BV(WGM##n##1) | _BV(WGM##n##0), TCCR##n##B = _BV(CS##n##0))
#define START_16_BIT(n, outputs) (TCCR##n##A = (outputs) | _BV(WGM##n##0), TCCR##n##B = _BV(WGM##n##2) | _BV(CS##n##0))

#if defined(__AVR_ATmega328P__)
static void start_timers() {
  TIMSK0 = 0; /* millis() would interrupt every 16 us */
  START_8_BIT(0), START_16_BIT(1, INVERTED_AB), START_8_BIT(2);
}
static inline void set_duties(const Duty *d) {
  OCR2B = 255 - d[0], OCR0B = 255 - d[1], OCR0A = 255 - d[2];
  OCR1A = 255 - d[3], OCR1B = 255 - d[4], OCR2A = 255 - d[5];
}
#elif defined(__AVR_ATmega2560__)
static void start_timers() {
  START_16_BIT(1, INVERTED_AB), START_8_BIT(2), START_16_BIT(3, INVERTED_ABC);
  START_16_BIT(4, INVERTED_ABC), START_16_BIT(5, INVERTED_ABC);
}
static inline void set_duties(const Duty *d) {
  OCR3C = 255 - d[0], OCR3A = 255 - d[1], OCR4A = 255 - d[2], OCR2B = 255 - d[3];
  OCR2A = 255 - d[4], OCR1A = 255 - d[5], OCR3B = 255 - d[6], OCR4B = 255 - d[7];
  OCR4C = 255 - d[8], OCR1B = 255 - d[9], OCR5C = 255 - d[10], OCR5B = 255 - d[11];
}
#else
static void start_timers() {
  START_16_BIT(1, INVERTED_ABC), START_16_BIT(3, _BV(COM3A1) | _BV(COM3A0));
  TC4H = 0, OCR4C = 255, TCCR4D = 0;
  /* TCCR4C mirrors the output modes of TCCR4A, so it comes first. */
  TCCR4C = _BV(COM4D1) | _BV(COM4D0) | _BV(PWM4D);
  TCCR4A = _BV(COM4A1) | _BV(COM4A0) | _BV(PWM4A);
  TCCR4B = _BV(CS40);
}
static inline void set_duties(const Duty *d) {
  OCR3A = 255 - d[0], OCR4D = 255 - d[1], OCR1A = 255 - d[2];
  OCR1B = 255 - d[3], OCR1C = 255 - d[4], OCR4A = 255 - d[5];
}
#endif

static const Duty DARK[MAX_LEDS] = {0};

/* If the loop hangs for 64 ms, go dark. A Leonardo's core needs the watchdog for uploads. */
#ifndef USBCON
ISR(WDT_vect) { set_duties(DARK); }

static void start_watchdog() {
  noInterrupts();
  MCUSR = 0;
  WDTCSR = _BV(WDCE) | _BV(WDE);
  WDTCSR = _BV(WDIE) | _BV(WDP1);
  interrupts();
}
#else
static void start_watchdog() {}
#endif

void light_init() {
  start_timers();
  set_duties(DARK);
  delayMicroseconds(50); /* A new duty waits for the end of a period. */
  for (uint8_t pin : PINS) pinMode(pin, OUTPUT);
  start_watchdog();
}

void light_show(const Duty *duties) {
  set_duties(duties);
  wdt_reset();
}

#else

#if defined(UNO_R4)
#include <pwm.h>
static PwmOut *outputs[MAX_LEDS];
static void start(uint8_t m) { (outputs[m] = new PwmOut(PINS[m]))->begin((float)PWM_HZ, 0.0f); }
static void set_duty(uint8_t m, Duty duty) { outputs[m]->pulse_perc(duty * (100.0f / 256)); }

#elif defined(PICO)
static void start(uint8_t m) { analogWriteFreq(PWM_HZ), analogWriteResolution(DRIVE_BITS), analogWrite(PINS[m], 0); }
static void set_duty(uint8_t m, Duty duty) { analogWrite(PINS[m], duty); }

#elif defined(ARDUINO_ARCH_ESP32)
#if !defined(CONFIG_IDF_TARGET_ESP32) || ESP_ARDUINO_VERSION_MAJOR < 3
#error "The pins in board.h are those of the first ESP32, and these lines need version 3 of its core."
#endif
static void start(uint8_t m) { ledcAttach(PINS[m], PWM_HZ, DRIVE_BITS); }
static void set_duty(uint8_t m, Duty duty) { ledcWrite(PINS[m], duty); }

#else /* Teensy */
static void start(uint8_t m) { analogWriteFrequency(PINS[m], PWM_HZ), analogWriteResolution(DRIVE_BITS); }
static void set_duty(uint8_t m, Duty duty) { analogWrite(PINS[m], duty); }
#endif

void light_init() {
  for (uint8_t m = 0; m < MAX_LEDS; m++) start(m), set_duty(m, 0);
}

/* A core's calls are slow, so only what changes is written. */
void light_show(const Duty *duties) {
  static Duty shown[MAX_LEDS];
  for (uint8_t m = 0; m < MAX_LEDS; m++) {
    if (duties[m] != shown[m]) set_duty(m, shown[m] = duties[m]);
  }
}
#endif
