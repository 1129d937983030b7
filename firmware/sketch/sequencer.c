/*
 * Sets the light at the start of each slot, samples near its end, and serves the host between the two in short
 * steps. Slots keep to the board's clock whatever happens, and one that was held up costs its frame.
 */
#include <string.h>

#include "check.h"
#include "hardware.h"
#include "player.h"
#include "reply.h"
#include "settings.h"

#define LATE_US 80
#define BYTES_PER_STEP 3

/* False if there is nothing to do until a byte arrives or a slot ends. */
static bool serve(void) {
  uint8_t taken = 0;
  for (int byte; taken < BYTES_PER_STEP && (byte = link_read()) >= 0; taken++) queue_receive(byte);
  if (taken > 0) return true;
  if (!reply_ready()) return reply_prepare() || check_step();
  if (link_has_room()) link_write(reply_next());
  else check_step();
  return true;
}

static int32_t past(uint32_t us) { return (int32_t)(sampler_now_us() - us); }

static RARE void serve_until(uint32_t us) {
  while (past(us) < 0) {
    if (!serve()) sampler_idle();
  }
}

static void decode(Slot slot, Duty *duties) {
  memset(duties, 0, MAX_LEDS * sizeof *duties);
  if (slot.levels) {
    for (uint8_t m = 0; m < (uint8_t)settings.leds; m++, slot.levels += LEVEL_CHARS) {
      const uint8_t high = slot.levels[0] - DIGIT_ZERO, low = slot.levels[1] - DIGIT_ZERO;
      duties[m] = high << (DRIVE_BITS - 6) | low >> (12 - DRIVE_BITS);
    }
  } else if (slot.code) {
    duties[slot.led] = slot.code >> (12 - DRIVE_BITS);
  }
}

void play_until_set_up(void) {
  Duty duties[MAX_LEDS] = {0};
  Slot next = {.asked = false};
  uint16_t sample = 0;
  uint32_t edge = sampler_now_us() + settings.slot_us;
  do {
    serve_until(edge);
    light_show(duties);
    bool late = past(edge) > LATE_US;
    const bool asked = next.asked;
    if (asked) sampler_select(player_photodiode());

    player_record(sample);
    next = player_next();
    decode(next, duties);

    edge += settings.slot_us;
    serve_until(edge - SAMPLE_LEAD_US);
    late |= past(edge - SAMPLE_LEAD_US) > LATE_US;
    if (asked) sample = late ? LATE_SAMPLE : sampler_read();
  } while (!player_set_up());
}
