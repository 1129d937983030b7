import { InputError } from '../../base/errors.js';
import { Optics } from '../optics/optics.js';
import { type RigConfig, tooManyPhotodiodes } from '../schema.js';
import { ReferenceBoard } from './board.js';
import type { EmulatedBoard } from './emulated-board.js';
import { PwmBoard } from './pwm-board.js';

// The datasheet's worst case: the hold capacitor of 14 pF charges through 100 kΩ, for 1.5 ADC clocks of 8 µs.
const CARRY_OVER = Math.exp(-12e-6 / (100e3 * 14e-12));

/** The board that a rig file names, and its light path as the board's ADC would read it. */
export function emulatedBench(config: RigConfig, seed: number): { board: EmulatedBoard; optics: Optics } {
  const cause = tooManyPhotodiodes(config);
  if (cause) throw new InputError(`${config.name}: photodiodes ${cause}.`, 'photodiodes');
  const optics = new Optics(
    { ...config, optics: config.optics && { adcCarryOver: CARRY_OVER, ...config.optics } },
    seed,
  );
  return { optics, board: new (config.board === 'pwm' ? PwmBoard : ReferenceBoard)(config, optics) };
}
