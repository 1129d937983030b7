import type { Meter } from '../bench/experiments/doctor/align.js';
import { lateText } from '../bench/model/late-text.js';

/** What a meter must say besides its bars. */
export function meterNotes({
  inverted,
  highPassHz,
  lateSlots,
  leds,
  blind,
}: Meter & { blind?: boolean }): string[] {
  return [
    // A sound photodiode may well face away from one LED.
    blind && leds.length > 1 && 'It sees no LED.',
    inverted && 'The receiver is inverted: light lowers the reading, so the bars grow from full scale.',
    highPassHz &&
      `The receiver is AC-coupled, at about ${Number(highPassHz.toPrecision(2))} Hz. Counts are of chopped light.`,
    lateSlots && `${lateText(lateSlots)}, which the counts allow for. Run cabm doctor before you measure.`,
  ].flatMap((note) => note || []);
}
