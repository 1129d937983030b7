import { mean, tabulate } from '../../base/numbers.js';
import { decisionRegions } from '../../link/detector.js';
import type { ReceiverNoise } from '../../link/noise.js';
import { createPointDetector } from '../../link/points/detector.js';
import type { RigInfo } from '../../rig/rig.js';
import { alphabetsOf, type Epoch, type KnownLink } from '../model/epoch.js';
import { type Layout, PAYLOAD } from '../model/frame.js';
import { eachPhotodiode, inUse } from '../model/photodiodes.js';
import { mirrorSamples } from '../model/polarity.js';
import { columnOf, type Recording, slotTimes } from '../model/recording.js';
import type { Dfe, DfeFrame } from './dfe.js';
import type { FeedbackFilter } from './feedback-filter.js';
import type { BenchModel, BranchModel } from './link-model.js';
import {
  branchModels,
  detectorNoise,
  interleave,
  jointNoise,
  levelsOf,
  lightOf,
  visiblePoints,
} from './link-model.js';
import type { Constellation, Listener, ReceiverOptions, Reception, Tracked } from './reception.js';
import { LOST, MOST_WEIGHED } from './reception.js';
import type { SoftSlicer } from './soft-slicer.js';

// A detector is built again once some level may have moved by this many σ for each photodiode that it weighs, and
// its lists of neighbours at this many.
const STALE_SIGMAS = { detector: 0.02, neighbours: 1 };

function slice(
  layout: Layout,
  times: Float64Array,
  values: Float64Array,
  decided: Uint16Array,
  detect: Constellation['detect'],
): void {
  const size = (values.length / times.length) | 0;
  for (let i = 0, at = 0; i < times.length; i++, at += size) {
    let total = times[i] + values[at];
    for (let n = 1; n < size; n++) total += values[at + n];
    if (Number.isNaN(total)) {
      values.fill(Number.NaN, at, at + size);
      decided[i] = LOST;
    } else decided[i] = layout[i] === PAYLOAD ? detect(values, at) : 0;
  }
}

export type RigRate = Pick<RigInfo, 'slotSeconds' | 'maxCode'>;

/** The part of a receiver that all its versions share: the detector, at the gains that its trackers show. */
export abstract class Demodulator<Plan extends KnownLink = Epoch, Front extends Tracked = Tracked> {
  readonly model: BenchModel;
  readonly branches: Listener<Front>[];
  /** Present where decisions are fed back. */
  dfe?: Dfe = undefined;
  /** How many symbols of any frame it must leave out. */
  overhead = 0;
  /** By point: what its detector assumes, and the drives of its pilots. */
  private readonly noises: ReceiverNoise[];
  protected readonly pilotDrives: number[][];
  protected readonly slicers: SoftSlicer[] = [];
  private readonly constellations: Constellation[] = [];
  private buffers = this.allocate(0, 0);

  constructor(
    readonly epoch: Plan,
    protected readonly info: RigRate,
    protected readonly options: ReceiverOptions,
    feedback: boolean,
    frontOf: (model: BranchModel, trusting: boolean) => Front,
  ) {
    const { calibration, plans } = epoch;
    const { compensation, predistorted, detector } = options;
    this.model = { calibration, compensation, predistorted, maxCode: info.maxCode, feedback };
    this.branches = branchModels(this.model).map((model, n) => ({
      photodiode: inUse(calibration)[n],
      model,
      light: plans.map((plan) => lightOf(plan, model)),
      front: frontOf(model, detector !== 'trained'),
    }));
    this.pilotDrives = plans.map(({ pilotCodes = epoch.pilotCodes }) =>
      pilotCodes.map((code) => code / info.maxCode),
    );
    this.noises = plans.map(({ design }, point) => {
      const noises = this.branches.map(({ model, light }) => {
        const noise = detectorNoise(model, mean(levelsOf(design, light[point], model.calibration.gains)));
        return detector === 'nearest' ? { ...noise, varsigma: 0 } : noise;
      });
      // The nearest point is the nearest in counts, whatever each photodiode's noise.
      return detector === 'nearest'
        ? { photodiodes: noises.map(() => noises[0]) }
        : jointNoise(calibration, noises);
    });
  }

  /** One branch's readings, upright. */
  samplesOf({ photodiode }: Listener, all: Uint16Array, spare?: Uint16Array): Uint16Array {
    const photodiodes = eachPhotodiode(this.epoch.calibration);
    const { inverted, adc } = photodiodes[photodiode];
    const own = columnOf(all, photodiode, photodiodes.length, spare);
    return inverted ? mirrorSamples(own, adc) : own;
  }

  /** The arrays of the reception are used again for the next frame. Soft outputs need `weigh`, which is slower. */
  receive(point: number, layout: Layout, recording: Recording, weigh = false): Reception {
    const { branches, dfe } = this;
    const { compensation, detector } = this.options;
    if (this.buffers.times.length !== layout.length)
      this.buffers = this.allocate(layout.length, branches.length);
    const { times, values, variances, decided, spares } = this.buffers;
    const weighed = weigh ? this.buffers.weighed : undefined;
    slotTimes(recording, this.info.slotSeconds, times);
    const readings = branches.map((branch, n) => this.samplesOf(branch, recording.samples, spares[n]));
    // With compensation off the stages only look on, for the trace and the diagnosis.
    const treated = this.treat(
      point,
      { layout, times, samples: readings, values, variances, weighed, decided },
      readings,
    );
    const trackedGains = branches.map(({ front }) => front.gains.values);

    if (dfe && compensation) {
      const { constellation } = this.slicers[point];
      return {
        times,
        values,
        decided,
        trackedGains,
        constellation,
        uncancelled: branches.map(() => 0),
        variances,
        weighed,
      };
    }
    const following = compensation || detector === 'trained';
    const size = branches.length;
    const uncancelled = branches.map(({ front, model }, n) => {
      const column = compensation ? treated[n] : Float64Array.from(readings[n]);
      const offset = following ? front.ambient : model.calibration.offset;
      interleave(column, offset, values, n, size);
      return front.ambient - offset;
    });
    const gains = following ? trackedGains : branches.map(({ model }) => model.calibration.gains);
    const constellation = this.constellationAt(point, gains, this.constellations[point]);
    this.constellations[point] = constellation;
    slice(layout, times, values, decided, constellation.detect);
    const untreated = dfe?.filters.flatMap((filter) => filter.untreated ?? []);
    return { times, values, decided, trackedGains, constellation, uncancelled, untreated };
  }

  /** Takes a frame through the stages. A DFE decides it; without one, this gives each branch's samples to slice. */
  protected abstract treat(point: number, frame: DfeFrame, readings: Uint16Array[]): Float64Array[];

  protected abstract createSlicer(...given: ConstructorParameters<typeof SoftSlicer>): SoftSlicer;

  /** The DFE's slicer for one point, at the gains that are now tracked. */
  protected slicer(
    point: number,
    filters: FeedbackFilter[],
    noise: ReceiverNoise = this.noises[point],
  ): SoftSlicer {
    const gains = this.branches.map(({ front }) => front.gains.values);
    const known: SoftSlicer | undefined = this.slicers[point];
    const constellation = this.constellationAt(point, gains, known?.constellation);
    if (!known || known.noise !== noise || !this.isNear(known.gains, gains, STALE_SIGMAS.neighbours)) {
      const [alphabet] = alphabetsOf({ ...this.epoch, plans: [this.epoch.plans[point]] });
      this.slicers[point] = this.createSlicer(filters, alphabet, this.info.maxCode, constellation, noise);
    }
    this.slicers[point].constellation = constellation;
    return this.slicers[point];
  }

  protected pilotNoise(): ReceiverNoise {
    return jointNoise(
      this.epoch.calibration,
      this.branches.map(({ front }) => front.pilotNoise),
    );
  }

  private allocate(
    slots: number,
    size: number,
  ): Required<Omit<DfeFrame, 'layout' | 'samples'>> & { spares: Uint16Array[] } {
    const fedBack = this.dfe ? slots * size : 0;
    return {
      times: new Float64Array(slots),
      values: new Float64Array(slots * size),
      variances: new Float64Array(fedBack),
      weighed: { labels: new Array(slots), values: new Float32Array(fedBack * MOST_WEIGHED) },
      decided: new Uint16Array(slots),
      spares: tabulate(size, () => new Uint16Array(slots)),
    };
  }

  private isNear(known: number[][], gains: number[][], sigmas: number): boolean {
    return this.branches.every(({ model }, n) =>
      known[n].every((gain, m) => Math.abs(gain - gains[n][m]) <= sigmas * model.calibration.sigma),
    );
  }

  private constellationAt(point: number, gains: number[][], known?: Constellation): Constellation {
    const { branches, epoch } = this;
    // A gain moves a level only by its intensity.
    const leeway = gains.length > 1 ? gains.length / epoch.plans[point].design.peakIntensity : 1;
    if (known && this.isNear(known.gains, gains, STALE_SIGMAS.detector * leeway)) return known;
    const levels = visiblePoints(
      branches.map(({ light }, n) => levelsOf(epoch.plans[point].design, light[point], gains[n])),
      branches.map(({ model }) => model),
    );
    const noise = this.options.detector === 'trained' ? this.pilotNoise() : this.noises[point];
    const regions = branches.length === 1 ? decisionRegions(levels, noise.photodiodes[0]) : undefined;
    return { gains, levels, regions, detect: createPointDetector(levels, noise, regions) };
  }
}
