#include "settings.h"

/* A full window plays out in this time, so that the LEDs are dark soon after the host dies. */
#define WINDOW_US 200000ul
#define MAX_SLOT_US 10000

#ifdef PWM_BOARD
typedef uint16_t Microseconds;
#else
typedef uint8_t Microseconds;
#endif

/* What the board's loop can keep up, whatever the host sends. test/firmware/ holds it to these. */
typedef struct {
  Microseconds default_slot_us, min_slot_us, slot_step_us, min_settle_us;
  /* From the sample to the next light being set. */
  Microseconds after_sample_us;
} Limits;

#ifdef PWM_BOARD
Settings settings = {.leds = MAX_LEDS, .adc_bits = SAMPLE_BITS, .slot_us = SLOT_US};

/* It always samples as late as it can, so the settling time that it grants is the least that a slot gets. */
static Limits limits_now(void) { return (Limits){SLOT_US, SLOT_US, SLOT_STEP_US, 1, AFTER_SAMPLE_US}; }

#define ADC_BITS_FOR(asked) SAMPLE_BITS
#define HAS_ONE_INPUT false
#else
Settings settings = {.leds = MAX_LEDS, .adc_bits = 10, .slot_us = 120, .settle_us = 80};

static Limits limits_now(void) {
  uint8_t chain_us = (settings_registers() - 1) * 3 / 2;
  if (settings.adc_bits == MCP3201_BITS) return (Limits){60 + chain_us, 60 + chain_us, 1, 28, 28 + chain_us};
  /* The chip's ADC has a clock of 8 us, and only a whole number of those samples without jitter. */
  return (Limits){120, 112, 8, 48, 16 + chain_us};
}

#define ADC_BITS_FOR(asked) ((asked) == MCP3201_BITS ? MCP3201_BITS : 10)
#define HAS_ONE_INPUT (settings.adc_bits == MCP3201_BITS)
#endif

static uint16_t clamp(uint16_t value, uint16_t low, uint16_t high) {
  return value < low ? low : value > high ? high : value;
}

static bool is_hex(const uint8_t *text, uint8_t length) {
  for (; length > 0; length--, text++) {
    if (!(*text >= '0' && *text <= '9') && !(*text >= 'A' && *text <= 'F')) return false;
  }
  return true;
}

static RARE uint16_t field_of(const uint8_t *body, uint8_t index) {
  const uint8_t *text = body + index * FIELD_CHARS;
  uint16_t value = 0;
  for (uint8_t i = 0; i < FIELD_CHARS; i++) value = value << 4 | (text[i] - (text[i] < 'A' ? '0' : 'A' - 10));
  return value;
}

/* A time of 0 is ours to choose: the usual slot if the settling fits in it, and the longest settling. */
static void choose_times(uint16_t slot_us, uint16_t settle_us) {
  Limits limits = limits_now();
  uint8_t step = limits.slot_step_us;
  if (slot_us == 0) {
    uint16_t needed_us = clamp(settle_us, 0, MAX_SLOT_US) + limits.after_sample_us + step - 1;
    slot_us = clamp(needed_us, limits.default_slot_us, MAX_SLOT_US);
  }
  settings.min_slot_us = limits.min_slot_us;
  settings.max_slot_us = MAX_SLOT_US / settings.photodiodes / step * step;
  settings.slot_step_us = step;
  settings.slot_us = clamp(slot_us, limits.min_slot_us, settings.max_slot_us) / step * step;
  settings.min_settle_us = limits.min_settle_us;
  settings.max_settle_us = settings.slot_us - limits.after_sample_us;
  if (settle_us == 0) settle_us = MAX_SLOT_US;
  settings.settle_us = clamp(settle_us, limits.min_settle_us, settings.max_settle_us);
  settings.frame_slots = clamp((uint16_t)(WINDOW_US / WINDOW_FRAMES) / settings.slot_us, 1, FRAME_SLOTS);
  settings.frame_slots -= settings.frame_slots % settings.photodiodes;
}

RARE bool settings_answer(Line *request) {
  uint8_t *body = request->text + HEADER_CHARS;
  const uint8_t length = request->length - HEADER_CHARS - FIELD_CHARS;
  const bool names_photodiodes = length > SETUP_FIELDS * FIELD_CHARS;
  if (!is_hex(body, length)) {
    line_refuse(request, MALFORMED);
    return false;
  }
  settings.leds = clamp(field_of(body, 0), 1, MAX_LEDS);
  settings.adc_bits = ADC_BITS_FOR(field_of(body, 1));
  const bool several = names_photodiodes && !HAS_ONE_INPUT;
  settings.photodiodes = several ? clamp(field_of(body, SETUP_FIELDS), 1, MAX_PHOTODIODES) : 1;
  choose_times(field_of(body, 2), field_of(body, 3));

  /* The chip stores the low byte first. */
  const uint8_t *bytes = (const uint8_t *)&settings;
  for (uint8_t i = 0; i < sizeof settings; i += 2) write_field(body + 2 * i, bytes[i + 1], bytes[i]);
  request->length = HEADER_CHARS + 2 * sizeof settings - (names_photodiodes ? 0 : FIELD_CHARS);
  return true;
}
