/* Sends each answered line a part at a time, and frees it. */
#include "reply.h"

#include "player.h"

#ifdef __AVR__
#define IN_FLASH __flash
#else
#define IN_FLASH
#endif

#ifdef PWM_BOARD
#define QUOTED(...) #__VA_ARGS__
#define VALUE_OF(name) QUOTED(name)
static const IN_FLASH char description[] =
    " cabm protocol=1 firmware=1.2.0 board=pwm chip=" CHIP " maxLeds=" VALUE_OF(MAX_LEDS)
    " maxCode=4095 driveBits=" VALUE_OF(DRIVE_BITS) " adcBits=" VALUE_OF(SAMPLE_BITS)
    " pwmHz=" VALUE_OF(PWM_HZ) " pins=" VALUE_OF(LED_PINS) " inputs=" INPUT_NAMES
    " maxFrame=32 levelChars=96 window=" VALUE_OF(WINDOW_FRAMES) " maxPhotodiodes=" VALUE_OF(MAX_PHOTODIODES) " ";
#else
static const IN_FLASH char description[] =
    " cabm protocol=1 firmware=1.1.0 chip=atmega328p maxLeds=64 maxCode=4095 maxFrame=32 window=16"
    " maxPhotodiodes=4 maxRate10bit=8928 maxRate12bit=16666 ";
#endif
_Static_assert(sizeof description <= 256, "One byte counts the description's characters.");

static Line *line = lines;
static const uint8_t *cursor;
static uint8_t left;
static Crc crc;
static uint8_t part[FIELD_CHARS + 1];
static uint8_t described;
static enum { BODY, STAMP_HIGH, STAMP_LOW, TEXT, CHECKSUM } due;

INLINE void offer(const uint8_t *text, uint8_t length) {
  cursor = text;
  left = length;
}

INLINE void offer_body(void) {
  crc = CRC_START;
  if (line->text[0] == PLAY) {
    offer(line->text, HEADER_CHARS + line->length * SAMPLE_CHARS);
    due = STAMP_HIGH;
  } else if (line->text[0] == DESCRIPTION) {
    offer(line->text, HEADER_CHARS);
    described = 0;
    due = TEXT;
  } else {
    offer(line->text, line->length);
    due = CHECKSUM;
  }
}

/* Half of the stamp, which is stored with its low byte first. */
INLINE void offer_stamp(void) {
  const uint8_t *half = stamp_of(line) + (due == STAMP_HIGH ? 2 : 0);
  write_field(part, half[1], half[0]);
  offer(part, FIELD_CHARS);
  due = due == STAMP_HIGH ? STAMP_LOW : CHECKSUM;
}

INLINE void offer_text(void) {
  part[0] = description[described++];
  offer(part, 1);
  if (described == sizeof description - 1) due = CHECKSUM;
}

INLINE void offer_checksum(void) {
  write_field(part, crc.high, crc.low);
  part[FIELD_CHARS] = '\n';
  offer(part, FIELD_CHARS + 1);
  line->stage = FREE;
  line = line_after(line);
  due = BODY;
}

static RARE void offer_next(void) {
  if (due == BODY) offer_body();
  else if (due == CHECKSUM) offer_checksum();
  else if (due == TEXT) offer_text();
  else offer_stamp();
}

HOT bool reply_prepare(void) {
  if (line->stage != ANSWERED) return false;
  offer_next();
  return true;
}

HOT bool reply_ready(void) { return left > 0; }

HOT uint8_t reply_next(void) {
  uint8_t byte = *cursor++;
  left--;
  crc = crc_update(crc, byte);
  return byte;
}
