/** Shorthand for writing findings. */
import type { Finding } from '../model/calibration.js';

export const largest = (values: number[]): number => Math.max(...values.map(Math.abs));

export function ledsWhere(gains: number[], test: (m: number) => boolean): number[] {
  return gains.flatMap((_, m) => (test(m) ? [m + 1] : []));
}

/** A finding about some LEDs, if there are any. */
export function about(
  kind: Finding['kind'],
  leds: number[],
  message: string,
  remedy: string,
): Finding | false {
  return (
    leds.length > 0 && {
      kind,
      leds,
      message: `LED${leds.length > 1 ? 's' : ''} ${leds.join(', ')} ${message}`,
      remedy,
    }
  );
}

export function general(kind: Finding['kind'], message: string, remedy: string): Finding {
  return { kind, leds: [], message, remedy };
}
