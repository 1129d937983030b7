/** A model's gains are ADC counts, and the channel gains of a paper are easily written in their place. */
import type { Fault } from '../../base/check.js';
import { channelOf } from '../optics/room.js';
import type { RigConfig } from '../schema.js';

/** Light this faint does not move the ADC. */
const HOPELESS_COUNTS = 0.3;
const TYPICAL_COUNTS = 800;

const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));

/** Where no LED of a model ever gives more than one count. It is `fatal` if nothing could be measured. */
export function faintLight({ driver, optics }: RigConfig): (Fault & { fatal: boolean }) | undefined {
  if (!optics || (driver !== 'simulated' && driver !== 'emulated')) return undefined;
  const { gains = [], channel, room, countsPerGain = 0, changes } = optics;
  const first = room
    ? channelOf(room)
        .flat()
        .map((gain) => gain * countsPerGain)
    : (channel?.flat() ?? gains);
  const most = Math.max(
    ...[first, ...changes.map((change) => change.channel?.flat() ?? change.gains ?? [])].map((all) =>
      Math.max(0, ...all),
    ),
  );
  if (most === 0 || most > 1) return undefined;
  if (room)
    return {
      path: ['optics', 'countsPerGain'],
      cause: `turns channel gains into ADC counts, and gives the strongest LED only ${rounded(most, 2)}. Leave it out to put that LED at 80% of full scale`,
      fatal: false,
    };
  return {
    path: ['optics', channel ? 'channel' : 'gains'],
    cause: `${channel ? 'holds' : 'are'} ADC counts at full drive, and the greatest is only ${rounded(most, 3)}. If these are channel gains, multiply them all by about ${rounded(
      TYPICAL_COUNTS / most,
      1,
    )
      .toExponential()
      .replace('+', '')}, or give them to cabm design or cabm simulate, which take any unit`,
    fatal: most < HOPELESS_COUNTS,
  };
}
