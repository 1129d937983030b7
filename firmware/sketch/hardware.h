/* All that the sequencer needs of a board. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

#include "board.h"

#if DRIVE_BITS == 8
typedef uint8_t Duty;
#else
typedef uint16_t Duty;
#endif

#ifdef __cplusplus
extern "C" {
#endif

void light_init(void);
/* A duty for every LED. */
void light_show(const Duty *duties);

void sampler_init(void);
uint32_t sampler_now_us(void);
/* Comes at the start of a slot, and `sampler_read` at SAMPLE_LEAD_US before its end. */
void sampler_select(uint8_t photodiode);
uint16_t sampler_read(void);
/* May wait, until the clock moves on or a byte arrives. */
void sampler_idle(void);

void link_init(void);
/* A byte from the host, or -1. */
int link_read(void);
bool link_has_room(void);
void link_write(uint8_t byte);

/* Plays slots, dark ones too, until the host changes the settings. */
void play_until_set_up(void);

#ifdef __cplusplus
}
#endif

/* On an AVR, an interrupt sets this bit of GPIOR0 to end `sampler_idle`. */
#define WAKE_BIT 0
