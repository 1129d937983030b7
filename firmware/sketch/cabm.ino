/*
 * cabm's firmware for the PWM board: an LED on each PWM pin, and each filtered photodiode on an analog pin.
 * Choose your board in the IDE, and upload. board.h lists the pins.
 */
#include "hardware.h"

void setup() {
  light_init();
  sampler_init();
  link_init();
}

void loop() { play_until_set_up(); }
