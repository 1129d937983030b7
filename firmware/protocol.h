/* The text of the protocol, as docs/protocol.md defines it. */
#pragma once
#include <stdint.h>

/* The Arduino sketch builds these files for the PWM board, whose board.h defines PWM_BOARD and its limits. */
#ifdef ARDUINO
#include "board.h"
#else
#define MAX_LEDS 64
#define MAX_PHOTODIODES 4
#define WINDOW_FRAMES 16
#endif
#define FRAME_SLOTS 32

#define HEADER_CHARS 3 /* the kind, and two of sequence number */
#define FIELD_CHARS 4  /* a 16-bit number in hex, such as the CRC */
#define SLOT_CHARS 3
#define SAMPLE_CHARS 2
#define LEVEL_CHARS 2 /* for each LED, in a slot of a LEVELS request */
#define SETUP_FIELDS 4 /* and a fifth, if the host names its photodiodes */
#define LINE_CHARS (HEADER_CHARS + FRAME_SLOTS * SLOT_CHARS + FIELD_CHARS)

/* Slots and samples are written six bits to a character, counting up from this one. */
#define DIGIT_ZERO '0'

enum { ASK = '?', DESCRIPTION = 'I', SETUP = 'S', PLAY = 'P', LEVELS = 'L', ERROR = 'E' };
enum { DAMAGED = 'D', MALFORMED = 'M', NOT_SET_UP = 'N', LATE = 'T' };

/* Cycles are short, so the common paths are forced inline and the rare ones out of the way. */
#define HOT inline __attribute__((always_inline))
#define INLINE static HOT
#define RARE __attribute__((noinline))

/* Two bytes rather than a word, which avr-gcc would spend a quarter of its time packing. */
typedef struct {
  uint8_t high, low;
} Crc;

#define CRC_START ((Crc){0xff, 0xff})

/* One byte of CRC-16 with the polynomial 0x1021, without a table. */
INLINE Crc crc_update(Crc crc, uint8_t byte) {
  uint8_t x = crc.high ^ byte;
  x ^= x >> 4;
  uint16_t shifted = x * 32u;
  return (Crc){crc.low ^ (uint8_t)(x << 4) ^ (uint8_t)(shifted >> 8), x ^ (uint8_t)shifted};
}

INLINE uint8_t hex_digit(uint8_t value) {
  uint8_t digit = value + '0';
  if (digit > '9') digit += 'A' - '9' - 1;
  return digit;
}

INLINE void write_field(uint8_t *text, uint8_t high, uint8_t low) {
  text[0] = hex_digit(high >> 4);
  text[1] = hex_digit(high & 15);
  text[2] = hex_digit(low >> 4);
  text[3] = hex_digit(low & 15);
}
