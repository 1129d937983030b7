import { InputError } from '../../base/errors.js';
import { Optics } from '../optics/optics.js';
import { type RigConfig, tooManyPhotodiodes } from '../schema.js';

// The datasheet's worst case: the hold capacitor of 14 pF charges through 100 kΩ, for 1.5 ADC clocks of 8 µs.
const CARRY_OVER = Math.exp(-12e-6 / (100e3 * 14e-12));

/** A rig's light path, as the reference board's ADC would read it. */
export function boardOptics(config: RigConfig, seed: number): Optics {
  const cause = tooManyPhotodiodes(config);
  if (cause) throw new InputError(`${config.name}: photodiodes ${cause}.`, 'photodiodes');
  return new Optics(
    { ...config, optics: config.optics && { adcCarryOver: CARRY_OVER, ...config.optics } },
    seed,
  );
}
