/* Checks each line's CRC and shape, in steps short enough to fit between a slot's timed events. */
#include "check.h"

#include "queue.h"

static Line *line = lines;
static const uint8_t *cursor;
static uint8_t left;
static Crc crc;
/* The bits of every character, as a digit; the top two are set if one was outside the alphabet. */
static uint8_t digit_bits;
static uint8_t crc_text[FIELD_CHARS];
static enum { WAITING, SUMMED, COMPARING, INTACT } state;

INLINE void pass_on(void) {
  line->stage = CHECKED;
  line = line_after(line);
  state = WAITING;
}

INLINE void pass_on_unnumbered(uint8_t kind) {
  line_refuse(line, DAMAGED);
  line->text[0] = kind;
  line->text[1] = line->text[2] = '0';
  pass_on();
}

INLINE void begin(void) {
  if (line->length < HEADER_CHARS + FIELD_CHARS) {
    pass_on_unnumbered(line->length == 1 && line->text[0] == ASK ? DESCRIPTION : ERROR);
    return;
  }
  cursor = line->text;
  left = line->length - FIELD_CHARS;
  crc = CRC_START;
  digit_bits = 0;
  state = SUMMED;
}

INLINE void sum(uint8_t byte) {
  crc = crc_update(crc, byte);
  digit_bits |= byte - DIGIT_ZERO;
}

INLINE void compare(void) {
  const uint8_t *sent = cursor;
  if (sent[0] == crc_text[0] && sent[1] == crc_text[1] && sent[2] == crc_text[2] &&
      sent[3] == crc_text[3] && digit_bits < 64) {
    state = INTACT;
  } else {
    pass_on_unnumbered(ERROR);
  }
}

INLINE void check_shape(void) {
  uint8_t body = line->length - HEADER_CHARS - FIELD_CHARS;
  uint8_t slots = (body * 86u) >> 8; /* body / 3, for a chip that cannot divide */
  if (line->text[0] == PLAY && (uint8_t)(slots * SLOT_CHARS) == body) {
    line->length = slots;
#ifdef PWM_BOARD
  } else if (line->text[0] == LEVELS) {
    line->length = body; /* The player counts its slots, once it is known how many LEDs they have. */
#endif
  } else if (line->text[0] != SETUP ||
             (body != SETUP_FIELDS * FIELD_CHARS && body != (SETUP_FIELDS + 1) * FIELD_CHARS)) {
    line_refuse(line, MALFORMED);
  }
  pass_on();
}

static RARE void sum_slot(void) {
  const uint8_t first = cursor[0], second = cursor[1], third = cursor[2];
  cursor += SLOT_CHARS;
  left -= SLOT_CHARS;
  sum(first);
  sum(second);
  sum(third);
}

static RARE void step_at_either_end(void) {
  if (left > 0) {
    left--;
    sum(*cursor++);
  } else if (state == WAITING) {
    begin();
  } else if (state == SUMMED) {
    write_field(crc_text, crc.high, crc.low);
    state = COMPARING;
  } else if (state == COMPARING) {
    compare();
  } else {
    check_shape();
  }
}

HOT bool check_step(void) {
  if (left >= SLOT_CHARS) sum_slot();
  else if (line->stage == RECEIVED) step_at_either_end();
  else return false;
  return true;
}
