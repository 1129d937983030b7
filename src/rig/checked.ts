import { z } from 'zod';
import { check, pathName } from '../base/check.js';
import { CabmError, InputError } from '../base/errors.js';
import { MAX_LEDS, MAX_PHOTODIODES } from '../base/limits.js';
import type { Capture, RigInfo } from './rig.js';

const sixteenBits = z.int().min(1).max(0xffff);

const infoSchema = z.object({
  name: z.string(),
  driver: z.string(),
  leds: z.int().min(1).max(MAX_LEDS),
  simultaneous: z.boolean().optional(),
  photodiodes: z.int().min(1).max(MAX_PHOTODIODES).optional(),
  sampleDelays: z.array(z.number().min(0)).optional(),
  photodiodePins: z.array(z.string()).optional(),
  maxCode: sixteenBits,
  maxSample: sixteenBits,
  slotSeconds: z.number().positive(),
  queueDepth: z.int().min(1),
  blockSlots: z.int().min(1).optional(),
  realTime: z.boolean(),
  lossAdvice: z.string().optional(),
});

/** A program's own rig comes from outside the type checker, and a slip in it would become wrong numbers. */
export function checkInfo(info: RigInfo): void {
  check(infoSchema, info, ({ path, cause }) => `The rig's ${pathName(['info', ...path])} ${cause}.`);
  const { photodiodes = 1, sampleDelays, slotSeconds } = info;
  const refuse = (key: string, cause: string): never => {
    throw new InputError(`The rig's info.${key} ${cause}.`, key);
  };
  for (const key of ['sampleDelays', 'photodiodePins'] as const) {
    const count = info[key]?.length ?? photodiodes;
    if (count !== photodiodes) refuse(key, `has ${count} values, but info.photodiodes is ${photodiodes}`);
  }
  if (sampleDelays?.some((delay) => delay >= slotSeconds))
    refuse('sampleDelays', `must be in seconds, and within the slot of ${slotSeconds} s`);
}

export function checkCapture(
  { samples, times, framesLost }: Capture,
  slots: number,
  { name, maxSample, photodiodes = 1 }: RigInfo,
): void {
  if (!(samples instanceof Uint16Array && times instanceof Float64Array && Number.isInteger(framesLost))) {
    throw new CabmError(
      `${name} must return samples as a Uint16Array, times as a Float64Array, and a whole framesLost.`,
    );
  }
  if (samples.length !== slots * photodiodes || times.length !== slots) {
    const each = photodiodes > 1 ? `${photodiodes} samples, one for each photodiode,` : 'a sample';
    throw new CabmError(
      `${name} must return ${each} and a time for each of the ${slots} slots played. ` +
        `It returned ${samples.length} samples and ${times.length} times.`,
    );
  }
  for (let i = 0; i < samples.length; i++) {
    if (samples[i] > maxSample && !Number.isNaN(times[Math.floor(i / photodiodes)]))
      throw new CabmError(`${name} read ${samples[i]}, past its maxSample of ${maxSample}.`);
  }
}
