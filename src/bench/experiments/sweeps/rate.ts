/** What a shorter slot gains in bits, and loses in errors. */
import { frameSlots, frameSymbols } from '../../model/frame.js';

export const GOODPUT_DEFINITION =
  'The bit rate is K bits a slot. Goodput is what is left after the pilots and an ideal hard-decision code, which keeps 1 − H₂(BER) of the bits.';

/** In bits a second. */
export function goodput(bits: number, slotSeconds: number, ber: number): number {
  const p = Math.min(ber, 0.5);
  const entropy = p > 0 ? -p * Math.log2(p) - (1 - p) * Math.log2(1 - p) : 0;
  return ((bits / slotSeconds) * (1 - entropy) * frameSymbols(slotSeconds)) / frameSlots(slotSeconds);
}
