export const MAX_LEDS = 64;
export const MAX_PHOTODIODES = 16;
export const MAX_BITS = 10;
export const MAX_FILE_BYTES = 16 * 1024 * 1024;
export const MAX_BODY_BYTES = 1024 * 1024;
export const MAX_POWERS = 200;
export const MAX_SWEEP_STEPS = 1000;

/** A recording: its file, and the values in any one array or column. */
export const MAX_RECORDING_BYTES = 2 ** 31 - 1;
export const MAX_RECORDING_VALUES = 2 ** 27;
