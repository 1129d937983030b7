/*
 * The firmware's parser, player and replies on the host: requests on standard input, replies on standard
 * output. Each sample is the slot's code plus its LED's and its photodiode's numbers.
 * The stages take their steps in a seeded random order.
 * Arguments: the seed, and "patient" to hold bytes back while the window is full.
 */
#include <stdio.h>
#include <stdlib.h>

#include "check.h"
#include "player.h"
#include "reply.h"

static void play_slot(void) {
  static uint16_t lit, converted;
  player_record(converted);
  converted = lit;
  Slot slot = player_next();
  int photodiode = slot.asked ? player_photodiode() + 1 : 0;
  lit = slot.code ? (slot.code + slot.led + 1 + photodiode) & 0xfff : 0;
  player_set_up();
}

static void step(void) {
  int choice = rand() % 8;
  if (choice == 0) play_slot();
  else if (choice < 4) check_step();
  else if (reply_ready()) putchar(reply_next());
  else reply_prepare();
}

static int lines_in_use(void) {
  int count = 0;
  for (int i = 0; i < WINDOW_FRAMES; i++) count += lines[i].stage != FREE;
  return count;
}

int main(int argc, char **argv) {
  srand(atoi(argv[1]));
  bool patient = argc > 2;
  for (int byte; (byte = getchar()) != EOF;) {
    while (rand() % 4 || (patient && lines_in_use() == WINDOW_FRAMES)) step();
    queue_receive(byte);
  }
  while (lines_in_use() > 0 || reply_ready()) step();
  return 0;
}
