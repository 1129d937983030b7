/*
 * cabm's firmware for an ATmega328P at 16 MHz. It plays slots and knows nothing of what they mean.
 *
 * Timer 1 marks two events in each slot: set the light, and sample. One loop waits for each in turn and
 * serves the host meanwhile, in steps that it begins only if they will end in time. No interrupt moves a
 * sample. The chip never sleeps, because going idle would start a conversion of its own.
 */
#include <avr/interrupt.h>
#include <avr/wdt.h>

#include "adc.h"
#include "check.h"
#include "settings.h"

#define TICKS_PER_US 2
/* How long before an event the last step of work, and the last look at the receiver, may begin. */
#define WORK_GUARD_TICKS 14
#define RECEIVE_GUARD_TICKS 7
/* From the timer's flag to the light being set, and to the sample being held. */
#define LIGHT_TICKS(registers) (8 + 11 * (registers) / 4)
#define ADC_HOLD_TICKS 33
#define MCP3201_HOLD_TICKS 7
/* From an edge of the ADC's clock to the flag, such that each start falls midway between two edges. */
#define ADC_EDGE_TICKS 5

/* If the loop hangs: go dark, and start again without the bootloader. Should that fail, the chip resets. */
ISR(WDT_vect, ISR_NAKED) {
  PORTB |= OUTPUTS_OFF;
  __asm__ volatile("jmp 0");
}

/* 64 ms. An interrupt comes first because the old Nano bootloader never gets past a watchdog reset. */
static void watchdog_init(void) {
  wdt_reset();
  MCUSR = 0;
  WDTCSR = _BV(WDCE) | _BV(WDE);
  WDTCSR = _BV(WDIE) | _BV(WDE) | _BV(WDP1);
}

/* Starts the slots in step with the ADC's clock. Returns at a sampling event, so the light is next. */
static RARE void timer_start(void) {
  uint8_t lead_ticks = settings.adc_bits == MCP3201_BITS ? MCP3201_HOLD_TICKS : ADC_HOLD_TICKS;
  uint16_t hold_tick = LIGHT_TICKS(settings_registers()) + settings.settle_us * TICKS_PER_US;
  uint16_t sample_tick = hold_tick - lead_ticks - 1;
  TCCR1B = _BV(WGM12) | _BV(CS11);
  OCR1A = settings.slot_us * TICKS_PER_US - 1;
  OCR1B = sample_tick;
  adc_await_edge();
  TCNT1 = sample_tick - ADC_EDGE_TICKS;
  TIFR1 = _BV(OCF1A) | _BV(OCF1B);
  loop_until_bit_is_set(TIFR1, OCF1B);
  TIFR1 = _BV(OCF1B);
}

/* Serves the host until the timer raises `flag`, which it does at `tick`. */
INLINE void serve_until(uint8_t flag, uint16_t tick) {
  for (;;) {
    uint16_t now = TCNT1;
    if ((TIFR1 & flag) || now >= tick - RECEIVE_GUARD_TICKS) break;
    if (uart_receive()) continue;
    uint8_t awaited = _BV(RXC0);
    if (now < tick - WORK_GUARD_TICKS) {
      if (check_step() || uart_send_step()) continue;
      if (reply_ready()) awaited |= _BV(UDRE0);
    }
    while (!(TIFR1 & flag) && !(UCSR0A & awaited)) continue;
  }
  while (!(TIFR1 & flag)) continue;
  TIFR1 = flag;
}

/* The other work here fills the waits between the flush's bytes. */
INLINE void set_light(Light light, uint8_t registers) {
  light_show(light, registers);
  light_flush();
  uart_receive();
  light_flush();
  uart_send_step();
  light_flush();
  uart_receive();
  light_flush();
  uart_send_step();
  light_flush();
  uart_receive();
  light_flush();
  wdt_reset();
}

/* Compiled once for each ADC. The work after the sample fills the MCP3201's two bytes. */
INLINE void play_until_set_up(const bool external) {
  const uint8_t registers = settings_registers();
  const uint16_t light_tick = OCR1A, sample_tick = OCR1B;
  Slot slot = {0, 0, false};
  Light light = light_of(slot);
  uint16_t sample = 0;
  do {
    serve_until(_BV(OCF1A), light_tick);
    set_light(light, registers);
    if (!external && slot.asked) adc_select(player_photodiode());

    serve_until(_BV(OCF1B), sample_tick);
    const bool clocking = external && slot.asked;
    spi_wait(); /* for the flush */
    if (clocking) mcp3201_start();
    if (!external && slot.asked) adc_start();
    uart_receive();
    player_record(external ? sample : ADC);
    uart_send_step();
    uint8_t first_byte = clocking ? mcp3201_first_byte() : 0;
    uart_receive();
    slot = player_next();
    light = light_of(slot);
    uart_receive();
    if (clocking) sample = mcp3201_finish(first_byte);
  } while (!player_set_up());
}

static RARE void play_with_adc(void) { play_until_set_up(false); }
static RARE void play_with_mcp3201(void) { play_until_set_up(true); }

int main(void) {
  watchdog_init();
  adc_init();
  light_init();
  uart_init();
  sei();
  for (;;) {
    timer_start();
    if (settings.adc_bits == MCP3201_BITS) play_with_mcp3201();
    else play_with_adc();
  }
}
