/* The serial line to the host. No call here waits for longer than one byte takes. */
#include <Arduino.h>

#include "hardware.h"

#define BAUD 1000000

#ifdef UDR0
/* The core's Serial is too slow for this rate on an AVR. */
#ifndef USART0_RX_vect
#define USART0_RX_vect USART_RX_vect
#endif

static volatile uint8_t ring[256], head;
static uint8_t tail;

/* Were the ring ever overrun, the lines in it would fail their CRC. */
ISR(USART0_RX_vect) {
  const uint8_t at = head;
  ring[at] = UDR0;
  head = at + 1;
  GPIOR0 |= _BV(WAKE_BIT);
}

void link_init() {
  UCSR0A = 0; /* a bootloader may have left double speed on */
  UBRR0 = F_CPU / 16 / BAUD - 1;
  UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

int link_read() { return head == tail ? -1 : ring[tail++]; }

bool link_has_room() { return UCSR0A & _BV(UDRE0); }

void link_write(uint8_t byte) { UDR0 = byte; }

#else
void link_init() {
#ifdef ARDUINO_ARCH_ESP32
  Serial.setRxBufferSize(2048);
#endif
  Serial.begin(BAUD);
}

int link_read() { return Serial.read(); }

bool link_has_room() {
#ifdef ARDUINO_UNOR4_WIFI
  return true; /* Its Serial has no buffer to ask about, and sends each byte at once. */
#else
  return Serial.availableForWrite() > 0;
#endif
}

void link_write(uint8_t byte) { Serial.write(byte); }
#endif
