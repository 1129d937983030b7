import { percent } from '../../base/numbers.js';
import type { Numbers } from '../../files/arrays/array.js';
import { acquire, otherPeriod, Pattern } from '../../waveform/acquire.js';
import { CLIPPED, clippedShare } from '../../waveform/clipping.js';
import type { BlockPlan } from './block.js';
import { DARK_SLOTS, TAG_SLOTS } from './block.js';

/** What can be wrong with a recording, in words, and why a block was not found in one. */

/** Its message follows the words "The recording". */
export class BadRecording extends Error {}

const RECORD_AGAIN =
  'Wait for the trigger and for the whole transfer, and record a little longer than the file lasts.';

export const cutShortBy = (slots: number, end: 'begins' | 'ends'): BadRecording =>
  new BadRecording(
    `is cut short: it ${end} ${Math.ceil(slots)} slots too ${end === 'begins' ? 'late' : 'soon'}. ${end === 'begins' ? 'Arm the oscilloscope before the generator starts, and trigger it from the generator.' : RECORD_AGAIN}`,
  );

export const clippedBy = (share: number, photodiode: string): BadRecording =>
  new BadRecording(
    `is clipped: ${percent(share)} of the samples${photodiode} are at an end of the range. Widen the oscilloscope's range or move its offset, so that it holds darkness and the brightest LED at full drive. Behind AC coupling, darkness sinks by the mean light.`,
  );

/**
 * Why the marker is not where it should be.
 * @param channels Backwards, as `marker` and `head` are. @param head The LEDs' sum in the block's first slots.
 */
export function whyNotFound(
  channels: Numbers[],
  { marker, head, length }: { marker: Float32Array; head: Float32Array; length: number },
  { receiveSamples }: BlockPlan,
  receiveRate: number,
): BadRecording {
  const [{ length: samples }] = channels;
  if (channels.every((channel) => channel.every((value) => value === channel[0])))
    return new BadRecording(
      `is empty: every sample is ${channels[0][0]}. Check that the oscilloscope triggered, and that its channel is on.`,
    );
  const room = samples / receiveSamples;
  for (const channel of room > 2 * TAG_SLOTS ? channels : []) {
    const found = acquire(channel, new Pattern(marker), receiveSamples, marker.length);
    if (found && room < length) break;
    if (found) return cutShortBy(length - room + found.origin / receiveSamples, 'begins');
    const period = otherPeriod(channel, new Pattern(marker), receiveSamples);
    if (period && Math.abs(period / receiveSamples - 1) > 1e-3)
      return new BadRecording(
        `has the wrong rate: ${Number(period.toPrecision(4))} samples a slot, not ${Number(receiveSamples.toPrecision(4))}. If the generator keeps its sendRate, then receiveRate is ${Number(((receiveRate * period) / receiveSamples).toPrecision(4))}.`,
      );
  }
  const needed = Math.ceil((length - 2 * DARK_SLOTS) * receiveSamples);
  if (samples < needed)
    return new BadRecording(
      `is too short: it has ${samples} samples, and the block lasts ${needed}. Record more, or lower blockSamples to what both instruments hold.`,
    );
  for (const channel of channels) {
    const found = acquire(channel, new Pattern(head), receiveSamples, head.length);
    const missing = found && length - DARK_SLOTS - head.length - found.origin / receiveSamples;
    if (missing && missing > 0) return cutShortBy(missing, 'ends');
  }
  const clipped = Math.max(...channels.map((channel) => clippedShare(channel)));
  if (clipped > CLIPPED.fatal) return clippedBy(clipped, '');
  return new BadRecording(
    "does not hold the block. Check that the generator plays the whole file, that the LEDs light, and that the oscilloscope triggers on it and reads the photodiodes' channels.",
  );
}
