/* Hands out the slots of checked frames in order, and writes each sample back over its frame. */
#include "player.h"

#include <stddef.h>
#include <string.h>

#include "settings.h"

#define ROUNDS_TO_SAMPLE 2

/* Where a slot's sample belongs, and the frame that it completes. Either may be NULL. */
typedef struct {
  uint8_t *sample;
  Line *completes;
} Ticket;

/* For the slot whose sample comes next, and for the one after it. */
static Ticket due, following;
/* Low byte first. Most slots touch only that one. */
static uint8_t slot_counter[4];
static Line *line = lines;
static const uint8_t *next_slot;
static uint8_t *next_sample;
static uint8_t left;
static uint8_t led_count;
/* Rounds for which a set-up request has been next in line. */
static uint8_t set_up_waited;

INLINE void answer_now(void) {
  line->stage = ANSWERED;
  line = line_after(line);
}

#ifdef PWM_BOARD
/* The length of each slot of the frame being played, if it has a level for every LED, and otherwise 0. */
static uint8_t levels_chars;
static bool late;

/* Counts the slots of a LEVELS request, which is from then on played and answered as any other frame. */
INLINE void count_levels(void) {
  levels_chars = line->text[0] == LEVELS ? (uint8_t)settings.leds * LEVEL_CHARS : 0;
  if (levels_chars == 0) return;
  line->text[0] = PLAY;
  line->length = line->length % levels_chars ? FRAME_SLOTS + 1 : line->length / levels_chars;
}
#endif

/* Starts the next frame, or spends this slot in darkness on a line that has nothing to play. */
INLINE bool begin(void) {
  if (line->stage != CHECKED) return false;
  if (line->text[0] == SETUP) {
    set_up_waited++;
    return false;
  }
#ifdef PWM_BOARD
  count_levels();
#endif
  if (line->text[0] == PLAY) {
    if (settings.frame_slots == 0) {
      line_refuse(line, NOT_SET_UP);
    } else if (line->length > settings.frame_slots) {
      line_refuse(line, MALFORMED);
    } else {
      memcpy(stamp_of(line), slot_counter, sizeof slot_counter);
      next_slot = next_sample = line->text + HEADER_CHARS;
      left = line->length;
      if (left > 0) return true;
    }
  }
  answer_now();
  return false;
}

HOT void player_record(uint16_t sample) {
  Ticket ticket = due;
  due = following;
  uint8_t *text = ticket.sample;
  if (!text) return;
  text[0] = DIGIT_ZERO + (uint8_t)((uint16_t)(sample << 2) >> 8);
  text[1] = DIGIT_ZERO + (sample & 63);
#ifdef PWM_BOARD
  late |= sample == LATE_SAMPLE;
  if (ticket.completes && late) line_refuse(ticket.completes, LATE);
  if (ticket.completes) late = false;
#endif
  if (ticket.completes) ticket.completes->stage = ANSWERED;
}

HOT Slot player_next(void) {
  Slot slot = {.asked = false};
  following = (Ticket){NULL, NULL};
  if (left > 0 || begin()) {
    const uint8_t *text = next_slot;
    slot.asked = true;
    slot.led = text[0] - DIGIT_ZERO;
    if (slot.led < led_count) {
      slot.code = (uint8_t)(text[1] - DIGIT_ZERO) * 64u + (uint8_t)(text[2] - DIGIT_ZERO);
    }
    next_slot = text + SLOT_CHARS;
#ifdef PWM_BOARD
    if (levels_chars > 0) {
      slot.levels = text;
      next_slot = text + levels_chars;
    }
#endif
    following.sample = next_sample;
    next_sample += SAMPLE_CHARS;
    if (--left == 0) {
      following.completes = line;
      line->stage = PLAYING;
      line = line_after(line);
    }
  }
  if (++slot_counter[0] == 0 && ++slot_counter[1] == 0 && ++slot_counter[2] == 0) ++slot_counter[3];
  return slot;
}

/* A frame's slots take the photodiodes in turn. */
HOT uint8_t player_photodiode(void) {
  static uint8_t turn;
  const uint8_t photodiode = turn++;
  if (turn == (uint8_t)settings.photodiodes || following.completes) turn = 0;
  return photodiode;
}

HOT bool player_set_up(void) {
  if (set_up_waited <= ROUNDS_TO_SAMPLE) return false;
  set_up_waited = 0;
  bool accepted = settings_answer(line);
  answer_now();
  led_count = settings.leds;
  if (accepted) memset(slot_counter, 0, sizeof slot_counter);
  return accepted;
}
