import { type Noise, varianceAt } from '../../link/noise.js';
import type { RigInfo } from '../../rig/rig.js';
import { isClipped, unclip } from '../adc.js';
import type { Calibration } from '../calibration/calibration.js';
import { MOSTLY_CLIPPED } from '../calibration/cells.js';
import { AmbientTracker } from '../flaws/flicker/ambient-tracker.js';
import { lightAt } from '../flaws/nonlinearity/predistortion.js';
import { DARK, frameSlots, type Layout, PAYLOAD } from '../frame.js';
import { detectorNoise } from '../prediction/prediction.js';
import { Tracker } from '../signal/tracker.js';

/** One frame's slots. `values` are the samples once equalised. */
export interface FrameSlots {
  layout: Layout;
  samples: Uint16Array;
  values: Float64Array;
  times: Float64Array;
}

// The variance of a starting value that the first pilots are to overrule.
const UNKNOWN = 1e12;

/**
 * Follows room light and each LED's gain from the pilots alone. Decisions are not fed back: they are biased where
 * errors are common, which is where a BER curve spends half its points.
 */
export class ChannelTracker {
  readonly ambient: AmbientTracker;
  readonly gains: Tracker[];
  /** Each pilot's fraction of full light. */
  readonly pilotLight: number[];
  /** Whether all of each LED's latest pilots were at the ADC's ceiling, so that its gain cannot be followed. */
  readonly blinded: boolean[] = [];
  private readonly noise: Noise;
  /** Sums over the lit pilots so far, for `pilotNoise`. */
  private readonly lit = { count: 0, level: 0, squares: 0 };

  /** @param trusting Whether to start from the calibration's offset and gains, or learn them afresh. */
  constructor(
    private readonly calibration: Calibration,
    pilotCodes: number[],
    { slotSeconds, maxCode }: RigInfo,
    trusting: boolean,
  ) {
    const { offset, gains, uncertainty, flicker } = calibration;
    const blockSeconds = frameSlots(slotSeconds) * slotSeconds;
    const doubt = (error: number): number => (trusting ? error * error : UNKNOWN);
    this.noise = detectorNoise({ calibration, compensation: true, maxCode });
    const { variance } = this.noise;
    this.ambient = new AmbientTracker({
      offset,
      offsetVariance: doubt(uncertainty.offset),
      variance,
      flicker,
      slotSeconds,
      blockSeconds,
    });
    this.gains = gains.map((gain, m) => new Tracker(gain, doubt(uncertainty.gains[m]), blockSeconds));
    this.pilotLight = pilotCodes.map((code, m) =>
      Math.max(1e-3, lightAt(calibration, m + 1, code / maxCode)),
    );
  }

  /** The noise law as the pilots show it. */
  get pilotNoise(): Noise {
    const { count, level, squares } = this.lit;
    const { variance } = this.ambient;
    return { variance, varsigma: level > 0 ? Math.sqrt(Math.max(0, squares / variance - count) / level) : 0 };
  }

  update(slots: FrameSlots): void {
    const dark: number[] = [];
    const lit: number[] = [];
    const { layout, times } = slots;
    for (let i = 0; i < layout.length; i++) {
      if (layout[i] !== PAYLOAD && !Number.isNaN(times[i])) (layout[i] === DARK ? dark : lit).push(i);
    }
    this.updateAmbient(slots, dark);
    this.updateGains(slots, lit);
  }

  private updateAmbient({ samples, values, times }: FrameSlots, pilots: number[]): void {
    const { adc, darkFloored } = this.calibration;
    const block = { times: new Float64Array(pilots.length), values: new Float64Array(pilots.length) };
    for (let k = 0; k < pilots.length; k++) {
      const i = pilots[k];
      block.times[k] = times[i];
      block.values[k] = values[i];
      if (isClipped(samples[i], adc) && darkFloored <= MOSTLY_CLIPPED) {
        block.values[k] +=
          unclip(samples[i], this.ambient.at(times[i]), Math.sqrt(this.noise.variance), adc).mean -
          samples[i];
      }
    }
    this.ambient.update(block);
  }

  private updateGains({ layout, samples, values, times }: FrameSlots, pilots: number[]): void {
    const { ambient, gains, noise, pilotLight, lit } = this;
    const { adc } = this.calibration;
    const counts = new Int32Array(gains.length);
    const clipped = new Int32Array(gains.length);
    const sums = new Float64Array(gains.length);
    const squares = new Float64Array(gains.length);
    for (const i of pilots) {
      const m = layout[i] - 1;
      const dark = ambient.at(times[i]);
      let level = values[i] - dark;
      if (samples[i] >= adc.max) {
        // It says only that the light was at least so much.
        const expected = gains[m].value * pilotLight[m];
        level +=
          unclip(samples[i], dark + expected, Math.sqrt(varianceAt(noise, expected)), adc).mean - samples[i];
        clipped[m]++;
      }
      counts[m]++;
      sums[m] += level;
      squares[m] += level * level;
    }
    const seconds = (times[pilots[0]] + times[pilots[pilots.length - 1]]) / 2;
    const extraVariance = Math.max(0, ambient.variance - noise.variance);
    for (let m = 0; m < gains.length; m++) {
      if (counts[m] === 0) continue;
      this.blinded[m] = clipped[m] === counts[m];
      const level = sums[m] / counts[m];
      const variance = (varianceAt(noise, level) + extraVariance) / counts[m] + ambient.steady.variance;
      gains[m].update(seconds, level / pilotLight[m], variance / pilotLight[m] ** 2);
      lit.count += counts[m] - 1;
      lit.level += (counts[m] - 1) * Math.max(0, level);
      lit.squares += squares[m] - counts[m] * level * level;
    }
  }
}
