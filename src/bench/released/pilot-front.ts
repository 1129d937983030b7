import { removableLeak, ZeroForcingEqualiser } from '../../dsp/zero-forcing.js';
import { type Noise, varianceAt } from '../../link/noise.js';
import { MOSTLY_CLIPPED } from '../fit/cells.js';
import { isClipped, unclip } from '../model/adc.js';
import type { Calibration } from '../model/calibration.js';
import { DARK, frameSlots, type Layout, PAYLOAD } from '../model/frame.js';
import { GainTracker, UNKNOWN } from '../receiver/gain-tracker.js';
import { detectorNoise } from '../receiver/link-model.js';
import { PilotScreen } from '../receiver/pilot-screen.js';
import type { Tracked } from '../receiver/reception.js';
import { AmbientTracker } from './ambient-tracker.js';

interface FrameSlots {
  layout: Layout;
  samples: Uint16Array;
  times: Float64Array;
}

/** Treats the flaws of one photodiode that need no decisions: a short leak, the room's level and its lamps. */
export class PilotFront implements Tracked {
  readonly gains: GainTracker;
  private readonly room: AmbientTracker;
  private readonly equaliser: ZeroForcingEqualiser;
  private readonly noise: Noise;
  private readonly screen?: PilotScreen;
  /** How many slots the equaliser needs to forget a lost one, and how many of them are still to come. */
  private readonly reach: number;
  private blind = 0;

  /** @param trusting Whether to start from the calibration's offset and gains, or learn them afresh. */
  constructor(
    private readonly calibration: Calibration,
    pilotDrives: number[],
    slotSeconds: number,
    trusting: boolean,
  ) {
    const { offset, uncertainty, flicker, leak, survey } = calibration;
    const blockSeconds = frameSlots(slotSeconds) * slotSeconds;
    this.noise = detectorNoise({ calibration, compensation: true, feedback: false });
    this.equaliser = new ZeroForcingEqualiser(leak, offset, slotSeconds);
    this.room = new AmbientTracker({
      offset,
      offsetVariance: trusting ? uncertainty.offset * uncertainty.offset : UNKNOWN,
      variance: this.noise.variance,
      flicker,
      slotSeconds,
      blockSeconds,
      skipsLineTest: !survey,
    });
    this.gains = new GainTracker(calibration, this.noise, blockSeconds, trusting, survey !== undefined);
    this.gains.usePilots(pilotDrives);
    this.screen = survey && new PilotScreen();
    this.reach = survey ? removableLeak(leak).length : 0;
  }

  get ambient(): number {
    return this.room.steady.value;
  }

  get flickerRms(): number {
    return this.room.lamps?.rms ?? 0;
  }

  get pilotNoise(): Noise {
    const { variance } = this.room;
    return { variance, varsigma: this.gains.varsigmaAbove(variance) };
  }

  /** Learns from a frame's pilots, and gives its samples without leak and flicker. NaN marks one that is unsure. */
  correct(slots: FrameSlots): Float64Array {
    const { layout, samples, times } = slots;
    const values = new Float64Array(samples);
    this.equaliser.apply(values, times);
    if (this.reach > 0) this.setAside(times, values);
    const dark: number[] = [];
    const lit: number[] = [];
    for (let i = 0; i < layout.length; i++) {
      if (layout[i] !== PAYLOAD && !Number.isNaN(times[i] + values[i]))
        (layout[i] === DARK ? dark : lit).push(i);
    }
    this.followRoom(slots, values, dark);
    this.followGains(slots, values, lit);
    this.room.lamps?.cancel({ times, values });
    return values;
  }

  /** A lost slot was either played or not, and the slots after it cannot be equalised without knowing which. */
  private setAside(times: Float64Array, values: Float64Array): void {
    for (let i = 0; i < times.length; i++) {
      if (Number.isNaN(times[i])) this.blind = this.reach;
      else if (this.blind > 0) {
        this.blind--;
        values[i] = Number.NaN;
      }
    }
  }

  private followRoom({ samples, times }: FrameSlots, values: Float64Array, all: number[]): void {
    const { room, noise } = this;
    const { adc, darkFloored } = this.calibration;
    const variance = Math.max(noise.variance, room.variance);
    const pilots = this.screen?.kept(all, (i) => values[i] - room.at(times[i]), variance) ?? all;
    // One allocation for both: a typed array is dear, and this runs for every photodiode in every frame.
    const both = new Float64Array(2 * pilots.length);
    const block = { times: both.subarray(0, pilots.length), values: both.subarray(pilots.length) };
    for (let k = 0; k < pilots.length; k++) {
      const i = pilots[k];
      block.times[k] = times[i];
      block.values[k] = values[i];
      if (isClipped(samples[i], adc) && darkFloored <= MOSTLY_CLIPPED)
        block.values[k] +=
          unclip(samples[i], room.at(times[i]), Math.sqrt(noise.variance), adc).mean - samples[i];
    }
    room.update(block);
  }

  private followGains({ layout, samples, times }: FrameSlots, values: Float64Array, pilots: number[]): void {
    const { room, gains, noise } = this;
    const { adc } = this.calibration;
    const readings = pilots.map((i) => {
      const m = layout[i] - 1;
      const dark = room.at(times[i]);
      const clipped = samples[i] >= adc.max;
      let level = values[i] - dark;
      if (clipped) {
        // It says only that the light was at least so much.
        const expected = gains.pilotLevel(m);
        level +=
          unclip(samples[i], dark + expected, Math.sqrt(varianceAt(noise, expected)), adc).mean - samples[i];
      }
      return { m, level, clipped };
    });
    const seconds = (times[pilots[0]] + times[pilots[pilots.length - 1]]) / 2;
    gains.update(readings, seconds, Math.max(0, room.variance - noise.variance), room.steady.variance);
  }
}
