import { mean } from '../../base/numbers.js';
import { createDetector, decisionRegions, type Regions } from '../../link/detector.js';
import type { Noise } from '../../link/noise.js';
import type { RigInfo } from '../../rig/rig.js';
import type { Epoch } from '../epoch.js';
import { Equaliser } from '../flaws/settling/equaliser.js';
import type { Layout } from '../frame.js';
import { type BenchModel, detectorNoise, levelsOf, lightOf } from '../prediction/prediction.js';
import { type Recording, slotTimes } from '../recording.js';
import { ChannelTracker } from './channel-tracker.js';

/** Maximum likelihood, the nearest level, or maximum likelihood with offset, gains and noise learnt from pilots. */
export const DETECTORS = ['ml', 'nearest', 'trained'] as const;
export type Detector = (typeof DETECTORS)[number];

export interface ReceiverOptions {
  detector: Detector;
  compensation: boolean;
  predistorted: boolean;
}

/** The levels that a detector assumed, and its regions. */
export interface Constellation {
  gains: number[];
  levels: Float64Array;
  regions: Regions;
  detect(value: number): number;
}

export interface Reception {
  /** By slot. `values` are counts above darkness as the detector saw them; NaN where lost. */
  times: Float64Array;
  values: Float64Array;
  /** By slot, pilots too; `LOST` where the slot was. */
  decided: Uint16Array;
  constellation: Constellation;
  /** The gains that the pilots show, and the room light that they show was left in `values`. */
  trackedGains: number[];
  uncancelled: number;
}

export const LOST = 0xffff;
// A detector is built again once some level may have moved by this many σ.
const STALE_SIGMAS = 0.02;

/** Turns samples into decisions. It knows the calibration, the designs and the pilots, and never the payload. */
export class Receiver {
  readonly channel: ChannelTracker;
  readonly model: BenchModel;
  /** By point, then by label: fractions of full light. */
  readonly light: Float64Array[];
  private readonly equaliser: Equaliser;

  /** By point: what its detector assumes. */
  private readonly noises: Noise[];
  private readonly constellations: Constellation[] = [];
  private times = new Float64Array();
  private values = new Float64Array();
  private decided = new Uint16Array();

  constructor(
    readonly epoch: Epoch,
    private readonly info: RigInfo,
    private readonly options: ReceiverOptions,
  ) {
    const { calibration, pilotCodes, plans } = epoch;
    this.model = {
      calibration,
      compensation: options.compensation,
      predistorted: options.predistorted,
      maxCode: info.maxCode,
    };
    this.channel = new ChannelTracker(calibration, pilotCodes, info, options.detector !== 'trained');
    this.equaliser = new Equaliser(calibration.leak, calibration.offset, info.slotSeconds);
    this.light = plans.map((plan) => lightOf(plan, this.model));
    this.noises = plans.map(({ design }, point) => {
      const noise = detectorNoise(this.model, mean(levelsOf(design, this.light[point], calibration.gains)));
      return options.detector === 'nearest' ? { ...noise, varsigma: 0 } : noise;
    });
  }

  /** The arrays of the reception are used again for the next frame. */
  receive(point: number, layout: Layout, recording: Recording): Reception {
    const { channel, options } = this;
    const { samples } = recording;
    if (this.times.length !== layout.length) this.resize(layout.length);
    const { times, values, decided } = this;
    slotTimes(recording, this.info.slotSeconds, times);
    values.set(samples);
    this.equaliser.apply(values, times);
    channel.update({ layout, samples, values, times });
    if (options.compensation) channel.ambient.lamps?.cancel({ times, values });
    else values.set(samples);

    const following = options.compensation || options.detector === 'trained';
    const trackedGains = channel.gains.map(({ value }) => Math.max(0, value));
    const constellation = this.constellation(point, following ? trackedGains : this.epoch.calibration.gains);
    const offset = following ? channel.ambient.steady.value : this.epoch.calibration.offset;
    const { detect } = constellation;
    for (let i = 0; i < values.length; i++) {
      const lost = Number.isNaN(times[i]);
      values[i] = lost ? Number.NaN : values[i] - offset;
      decided[i] = lost ? LOST : detect(values[i]);
    }
    return {
      times,
      values,
      decided,
      constellation,
      trackedGains,
      uncancelled: channel.ambient.steady.value - offset,
    };
  }

  private resize(slots: number): void {
    this.times = new Float64Array(slots);
    this.values = new Float64Array(slots);
    this.decided = new Uint16Array(slots);
  }

  private constellation(point: number, gains: number[]): Constellation {
    const known = this.constellations[point];
    const tolerance = STALE_SIGMAS * this.epoch.calibration.sigma;
    if (known?.gains.every((gain, m) => Math.abs(gain - gains[m]) <= tolerance)) return known;
    const levels = levelsOf(this.epoch.plans[point].design, this.light[point], gains);
    const regions = decisionRegions(
      levels,
      this.options.detector === 'trained' ? this.channel.pilotNoise : this.noises[point],
    );
    this.constellations[point] = { gains, levels, regions, detect: createDetector(regions) };
    return this.constellations[point];
  }
}
