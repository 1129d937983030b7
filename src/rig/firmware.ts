import { packagePath } from '../base/package.js';

/** The firmware images that ship, each for an ATmega328P on one kind of board. */
export const IMAGES = {
  reference: packagePath('firmware/cabm-uno.hex'),
  pwm: packagePath('firmware/cabm-pwm-uno.hex'),
};
