import { asymmetry } from '../flaws/asymmetry.js';
import { clipping } from '../flaws/clipping.js';
import { coupling } from '../flaws/coupling.js';
import { drift } from '../flaws/drift.js';
import type { Flaw } from '../flaws/flaw.js';
import { fitFlicker, type LampFollower } from '../flaws/flicker/fit-flicker.js';
import { flicker } from '../flaws/flicker/flicker.js';
import { impulses } from '../flaws/impulses/impulses.js';
import { interference } from '../flaws/interference/interference.js';
import { noise } from '../flaws/noise/noise.js';
import { nonlinearity } from '../flaws/nonlinearity/nonlinearity.js';
import { settling } from '../flaws/settling/settling.js';
import { switching } from '../flaws/switching.js';
import { wander } from '../flaws/wander/wander.js';
import { frameSlots } from '../model/frame.js';
import { AmbientTracker } from './ambient-tracker.js';

const followLamps: LampFollower = ({ times, values }, start) => {
  const size = frameSlots(start.slotSeconds);
  const tracker = new AmbientTracker({
    ...start,
    offset: 0,
    offsetVariance: start.variance / values.length,
    blockSeconds: size * start.slotSeconds,
    skipsLineTest: false,
  });
  const part = new Float64Array(values.length);
  for (let first = 0; first < values.length; first += size) {
    tracker.update({
      times: times.subarray(first, first + size),
      values: values.subarray(first, first + size),
    });
    const { lamps } = tracker;
    for (let i = first; lamps && i < Math.min(first + size, values.length); i++) part[i] = lamps.at(times[i]);
  }
  return { flicker: tracker.lamps?.flicker, part, variance: tracker.variance };
};

/** What the releases fitted. A released run that is resumed, and measures again, must find what they would have. */
export const RELEASED_FLAWS: Flaw[] = [
  clipping,
  noise,
  nonlinearity,
  { ...flicker, fit: (sweep) => fitFlicker(sweep, followLamps) },
  interference,
  wander,
  switching,
  asymmetry,
  { ...settling, memory: settling.memory?.slice(0, 2), condition: undefined },
  coupling,
  drift,
  impulses,
];
