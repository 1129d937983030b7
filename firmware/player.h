#pragma once
#include "queue.h"

typedef struct {
  /* From 0. Nothing is lit if `code` is 0. */
  uint8_t led;
  uint16_t code;
  /* Whether the host asked for this slot, and wants its sample. */
  bool asked;
#ifdef PWM_BOARD
  /* In place of `led` and `code`: two digits for every LED. They last until the next slot is taken. */
  const uint8_t *levels;
#endif
} Slot;

/* Recorded in place of a sample that was not taken on time. Its frame is then refused. */
#define LATE_SAMPLE 0xffff

/* Where a played frame keeps the number of its first slot until it is answered: past its slots. */
INLINE uint8_t *stamp_of(Line *line) {
#ifdef PWM_BOARD
  return line->text + LINE_CHARS - FIELD_CHARS;
#else
  return line->text + (uint8_t)(HEADER_CHARS + line->length * SLOT_CHARS);
#endif
}

/*
 * Call these two once a slot, in this order. A slot's sample is recorded two rounds after the slot was
 * taken: it is lit and converted in the first, and the result is there in the second.
 */
void player_record(uint16_t sample);
Slot player_next(void);

/* The photodiode, from 0, of a slot that was asked for. Call it once, between taking that slot and the next. */
uint8_t player_photodiode(void);

/* Answers a set-up request once all before it has been played. True if the settings are new. */
bool player_set_up(void);
