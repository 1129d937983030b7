import { InputError } from '../../../base/errors.js';
import { BLOCK_BITS, blockCount } from '../../../coding/blocks.js';
import { codedLength } from '../../../coding/convolutional.js';
import type { CodeRate } from '../../../coding/rates.js';
import { defaultBits } from '../../../link/design.js';
import { schemesOf } from '../../../link/schemes.js';
import type { Rig } from '../../../rig/rig.js';
import type { Calibration } from '../../model/calibration.js';
import { PAYLOAD_SHARE } from '../../model/frame.js';
import type { RunOptions } from '../../model/settings.js';
import type { RunEvent } from '../run/events.js';
import { runExperiment } from '../run/run.js';
import type { Transfer } from './transfer.js';

// The raw BER at which each rate loses few blocks.
const AIM_BER: Record<CodeRate, number> = { '1/2': 8e-3, '2/3': 2e-3, '3/4': 8e-4 };
const LONG_SECONDS = 600;
// Rig time is no bound on a simulated rig, whose own speed is about this many slots a second.
const SIMULATED_SLOTS = 3e5;

/** A run of one point, whose symbols carry a file. Without a power, it takes the lowest that suits the code. */
export async function* sendExperiment(
  rig: Rig,
  asked: RunOptions & { code: CodeRate },
  transfer: Transfer,
  bytes: number,
  saved?: Calibration,
  signal?: AbortSignal,
): AsyncGenerator<RunEvent, void> {
  const { code, power = [] } = asked;
  const { leds, slotSeconds, realTime } = rig.info;
  const options = {
    ...asked,
    scheme: asked.scheme ?? (asked.design ? undefined : ['optimal' as const]),
    maxSymbols: asked.maxSymbols ?? Number.MAX_SAFE_INTEGER,
  };
  if (schemesOf(options).length > 1 || power.length > 1)
    throw new InputError(
      'A file is sent with one scheme at one power.',
      power.length > 1 ? 'power' : 'scheme',
    );
  const slots =
    (blockCount(bytes) * codedLength(BLOCK_BITS, code)) /
    (asked.bits ?? defaultBits(asked.leds?.length ?? leds)) /
    PAYLOAD_SHARE;
  const seconds = realTime ? slots * slotSeconds : slots / SIMULATED_SLOTS;
  if (seconds > LONG_SECONDS) {
    const time =
      seconds > 7200 ? `${Math.round(seconds / 3600)} hours` : `${Math.round(seconds / 60)} minutes`;
    yield {
      type: 'warning',
      message: `This file will take at least ${time} on this rig. Stop now if that is too long.`,
    };
  }
  yield* runExperiment(rig, options, saved, signal, () => ({ hold: false, aimBer: AIM_BER[code] }), transfer);
}
