/*
 * Each board's pins and limits, which it also reports to the host. LED 1 is on the first of LED_PINS, which are
 * written without spaces.
 */
#pragma once

#define PWM_BOARD
#define PWM_HZ 62500

#if defined(__AVR_ATmega328P__)
#define CHIP "atmega328p"
#define LED_PINS 3,5,6,9,10,11
#define DRIVE_BITS 8
#define SAMPLE_BITS 10
#define WINDOW_FRAMES 12
/* The PWM takes all three timers, so the clock is the ADC's own: a conversion every 104 us. */
#define ADC_CLOCKED
#define SLOT_STEP_US 104
#define SLOT_US 416
#define SAMPLE_LEAD_US 0
#define AFTER_SAMPLE_US 156

#elif defined(__AVR_ATmega2560__)
#define CHIP "atmega2560"
#define MAX_LEDS 12
#define LED_PINS 3,5,6,9,10,11,2,7,8,12,44,45
#define DRIVE_BITS 8
#define SAMPLE_BITS 10

#elif defined(__AVR_ATmega32U4__) && !defined(TEENSYDUINO)
#define CHIP "atmega32u4"
#define LED_PINS 5,6,9,10,11,13
#define DRIVE_BITS 8
#define SAMPLE_BITS 10
#define WINDOW_FRAMES 12

#elif defined(ARDUINO_UNOR4_MINIMA) || defined(ARDUINO_UNOR4_WIFI)
#define UNO_R4
#define CHIP "ra4m1"
#define LED_PINS 3,5,6,9,10,11
#define DRIVE_BITS 8
#define SAMPLE_BITS 12

#elif defined(ARDUINO_ARCH_RP2040) && !defined(ARDUINO_ARCH_MBED)
#define PICO
#define CHIP "rp2040"
#define MAX_LEDS 8
#define LED_PINS 2,3,4,5,6,7,8,9
#define MAX_PHOTODIODES 3
#define INPUT_PINS 26, 27, 28
#define INPUT_NAMES "GP26,GP27,GP28"

#elif defined(ARDUINO_ARCH_ESP32)
#define CHIP "esp32"
#define LED_PINS 18,19,21,22,23,25
#define INPUT_PINS 34, 35, 32, 33
#define INPUT_NAMES "GPIO34,GPIO35,GPIO32,GPIO33"

#elif defined(TEENSYDUINO) && defined(__arm__)
#define CHIP "teensy"
#define LED_PINS 3,4,5,6,9,10

#else
#error "cabm has no lines for this board. Add it to board.h and light.cpp."
#endif

#if defined(__AVR__) && F_CPU != 16000000
#error "cabm needs an AVR at 16 MHz."
#endif

#ifndef MAX_LEDS
#define MAX_LEDS 6
#endif
#ifndef MAX_PHOTODIODES
#define MAX_PHOTODIODES 4
#endif
#ifndef INPUT_PINS
#define INPUT_PINS A0, A1, A2, A3
#define INPUT_NAMES "A0,A1,A2,A3"
#endif
#ifndef DRIVE_BITS
#define DRIVE_BITS 10
#define SAMPLE_BITS 12
#endif
#ifndef WINDOW_FRAMES
#define WINDOW_FRAMES 16
#endif

#ifndef ADC_CLOCKED
#define SLOT_STEP_US 16
#define SLOT_US 480
/* How long before the slot's end analogRead is called. An AVR's takes 112 us, and an ESP32's up to 85. */
#define SAMPLE_LEAD_US 136
/* The same, and the time that the light may take to change. */
#define AFTER_SAMPLE_US 220
#endif
