import type { Cable } from './cable.js';
import type { Settings } from './protocol.js';

// In a 16U2, the buffer for a packet to the host runs into the one from the host. Frames this long leave each
// request time to pass before the next reply begins.
const SAFE_FRAME_US = 8192;

/** What to do about frames lost through an ATmega16U2 bridge. Nothing, if the slots are too slow to trouble it. */
export function bridgeAdvice({ slotUs, frameSlots, slotStepUs }: Settings): string | undefined {
  if (slotUs * frameSlots >= SAFE_FRAME_US) return undefined;
  const safeUs = slotStepUs * Math.ceil(SAFE_FRAME_US / frameSlots / slotStepUs);
  return (
    "This board's USB bridge, an ATmega16U2, damages fast two-way traffic. That costs time, but does not bias the BER. " +
    `Set slotUs: ${safeUs} in the rig file, or use a Nano, or an Uno clone with a CH340 or FT232.`
  );
}

/** The PWM board has a cause of its own for lost frames. */
export function pwmAdvice({ has16u2 }: Cable): string {
  const line = has16u2
    ? "This board's USB bridge, an ATmega16U2, may damage fast two-way traffic. That costs time, but does not bias the BER."
    : 'The board refuses a frame whose slots it could not keep on time, and a bad USB cable loses frames too.';
  return `${line} First double slotUs in the rig file.`;
}
