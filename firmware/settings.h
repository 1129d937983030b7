#pragma once
#include "queue.h"

#define MCP3201_BITS 12

/* The settings in force and the limits on them, in the order of the set-up reply. */
typedef struct {
  uint16_t leds, adc_bits, slot_us, settle_us;
  /* 0 until the host has set the board up. */
  uint16_t frame_slots;
  uint16_t min_slot_us, max_slot_us, slot_step_us, min_settle_us, max_settle_us;
  uint16_t photodiodes;
} Settings;

extern Settings settings;

/* How many 74HC595s hold the LEDs. */
INLINE uint8_t settings_registers(void) { return (uint8_t)(settings.leds + 7) / 8; }

/* Takes the nearest settings that the board can keep, and writes the reply. False if it refused. */
bool settings_answer(Line *request);
