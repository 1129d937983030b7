import { sum } from '../../base/numbers.js';
import { harmonicCount, middle, type Signal } from '../../dsp/harmonics.js';
import { ImmTracker } from '../../dsp/imm-tracker.js';
import { moments } from '../../dsp/moments.js';
import { findFlicker, isRealFlicker, MOST_HARMONICS } from '../flaws/flicker/find-flicker.js';
import type { Flicker } from '../model/calibration.js';
import { FlickerTracker } from './flicker-tracker.js';

export interface AmbientStart {
  /** The steady reading in darkness, and its variance. */
  offset: number;
  offsetVariance: number;
  /** The variance of one sample. */
  variance: number;
  flicker: Flicker | null;
  slotSeconds: number;
  blockSeconds: number;
  /** Takes any power near the mains' harmonics for a lamp, as the first release did. */
  skipsLineTest: boolean;
}

// Flicker is fitted to at least this many samples at a time. On a slow rig, several blocks make them up.
const FIT_SAMPLES = 12;
const SEARCH_SAMPLES = { least: 60, most: 400 };

const sizeOf = (blocks: Signal[]): number => sum(blocks.map(({ values }) => values.length));

function joined(blocks: Signal[]): Signal {
  const join = (part: keyof Signal): Float64Array =>
    Float64Array.from(blocks.flatMap((block) => [...block[part]]));
  return blocks.length === 1 ? blocks[0] : { times: join('times'), values: join('values') };
}

/** Follows all that the photodiode reads with the LEDs dark: a level that may wander or jump, and mains flicker. */
export class AmbientTracker {
  readonly steady: ImmTracker;
  lamps?: FlickerTracker;
  /** The recent variance of dark samples about the fit. */
  variance: number;
  private unfitted: Signal[] = [];
  private suspect: Signal[] = [];
  private scattered = false;

  constructor(private readonly start: AmbientStart) {
    this.steady = new ImmTracker(start.offset, start.offsetVariance, start.blockSeconds);
    if (start.flicker) this.lamps = new FlickerTracker(start.flicker, start.blockSeconds);
    this.variance = start.variance;
  }

  /** The dark reading at a moment within the latest block. */
  at(seconds: number): number {
    return this.steady.value + (this.lamps ? this.lamps.at(seconds) : 0);
  }

  /** Takes in the dark samples of one block. */
  update(block: Signal): void {
    const { length } = block.values;
    if (length === 0) return;
    const { start } = this;
    this.unfitted.push(block);
    const fitted = sizeOf(this.unfitted) >= FIT_SAMPLES ? joined(this.unfitted.splice(0)) : undefined;
    if (fitted) this.lamps?.update(fitted, Math.min(this.variance, 2 * start.variance));
    const { mean, scatter } = moments(this.withoutLamps(block).values);
    // Each sample carries 1/256 of the weight, which keeps the estimate steady on rigs with few pilots a frame.
    if (length > 1) this.variance += (scatter - (length - 1) * this.variance) / (length + 255);
    this.variance = Math.max(this.variance, 1e-3 * start.variance);
    this.steady.update(middle(block), mean, Math.max(this.variance, start.variance) / length);
    if (fitted) this.watchForLamps(fitted);
  }

  private withoutLamps(signal: Signal): Signal {
    if (!this.lamps) return signal;
    const left = { times: signal.times, values: signal.values.slice() };
    this.lamps.cancel(left);
    return left;
  }

  /** A lamp may be switched on at any time. While the scatter stays high, ever longer stretches are searched. */
  private watchForLamps(block: Signal): void {
    const { suspect, start } = this;
    const wasScattered = this.scattered;
    this.scattered = this.variance >= (this.lamps ? 2 : 1.2) * start.variance;
    // The block in which the change came holds some of each state, and would mislead.
    if (!this.scattered || !wasScattered) {
      suspect.length = 0;
      return;
    }
    suspect.push(block);
    const doubled = (suspect.length & (suspect.length - 1)) === 0;
    if (!doubled || sizeOf(suspect) < SEARCH_SAMPLES.least) return;
    const stretch = joined(suspect);
    if (stretch.values.length >= SEARCH_SAMPLES.most) this.suspect = [];
    const harmonics = harmonicCount(start.slotSeconds, MOST_HARMONICS);
    if (this.lamps && !findFlicker(this.withoutLamps(stretch), harmonics)) return;
    const flicker = findFlicker(stretch, harmonics);
    if (!flicker || !(start.skipsLineTest || isRealFlicker(stretch, flicker))) return;
    this.lamps = new FlickerTracker(flicker, start.blockSeconds);
    for (const past of suspect) this.lamps.update(past, start.variance);
    this.variance = start.variance;
    this.suspect = [];
  }
}
