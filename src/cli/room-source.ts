/** The gains or channel of `--room`. */

import { InputError } from '../base/errors.js';
import { ADC_BITS } from '../rig/adc-bits.js';
import { roomOf } from '../rig/load/load.js';
import { channelOf, usualCountsPerGain } from '../rig/optics/room.js';
import type { RigConfig } from '../rig/schema.js';
import { loadRigAloud } from './load-rig.js';

/** The value that every photodiode has, if they agree. */
function commonValue(setting: number | number[]): number | undefined {
  const [first, ...others] = [setting].flat();
  return others.every((other) => other === first) ? first : undefined;
}

/** Names the flags that put a model's own noise in the units of its room, where an intensity of 1 is full drive. */
function ownNoise({ optics, adc }: RigConfig, takesPeak: boolean): string | undefined {
  if (!optics?.room) return undefined;
  const countsPerGain = optics.countsPerGain ?? usualCountsPerGain(optics.room, 2 ** ADC_BITS[adc] - 1);
  const [sigma, growth] = [optics.sigma, optics.varsigma].map(commonValue);
  if (!sigma || growth === undefined || countsPerGain === 0) return undefined;
  const noise = ((sigma / countsPerGain) ** 2).toExponential(3);
  const varsigma = Number((growth * Math.sqrt(countsPerGain)).toPrecision(4));
  const more = takesPeak ? `${varsigma > 0 ? ` --varsigma ${varsigma}` : ''} --peak 1` : '';
  return `, not the rig's sigma of ${sigma} counts. For the rig's own, with a power of 1 as full drive, add --noise ${noise}${more}`;
}

/** `noiseAdvice` follows a warning that the noise was assumed. */
export async function readRoom(
  rig: string,
  takesPeak: boolean,
): Promise<{ channel: number[][]; noiseAdvice: string }> {
  const config = await loadRigAloud(rig);
  const room = roomOf(config);
  if (!room) {
    const flag = (config.photodiodes ?? 1) > 1 ? '--channel' : '--gains';
    throw new InputError(`${rig} has no room. Add one to the rig file, or use ${flag}.`);
  }
  const own = config.room ? undefined : ownNoise(config, takesPeak);
  return {
    channel: channelOf(room),
    noiseAdvice:
      own ??
      ". For the rig's own, run cabm calibrate, and give its gains as --gains and the square of its sigma as --noise.",
  };
}
