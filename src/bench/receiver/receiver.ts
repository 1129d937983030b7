import { mean } from '../../base/numbers.js';
import { decisionRegions } from '../../link/detector.js';
import type { ReceiverNoise } from '../../link/noise.js';
import { createPointDetector } from '../../link/points/detector.js';
import type { RigInfo } from '../../rig/rig.js';
import { alphabetsOf, type Epoch, type KnownLink } from '../model/epoch.js';
import { type Layout, PAYLOAD } from '../model/frame.js';
import { eachPhotodiode, inUse } from '../model/photodiodes.js';
import { mirrorSamples } from '../model/polarity.js';
import { columnOf, type Recording, slotTimes } from '../model/recording.js';
import { DecisionLoop } from './decision-loop.js';
import { FeedbackFront } from './feedback-front.js';
import type { Front } from './front.js';
import {
  type BenchModel,
  type BranchModel,
  branchModels,
  detectorNoise,
  jointNoise,
  levelsOf,
  lightOf,
  visiblePoints,
} from './link-model.js';
import { PilotFront } from './pilot-front.js';
import {
  type Constellation,
  LOST,
  MOST_WEIGHED,
  type ReceiverOptions,
  type Reception,
  type Weighed,
} from './reception.js';
import { SoftDecision } from './soft-decision.js';

/** The part of a receiver that belongs to one photodiode. */
export interface Branch {
  /** Its photodiode, from 0. */
  photodiode: number;
  model: BranchModel;
  /** By point, then by label: fractions of full light. */
  light: Float64Array[];
  front: Front;
}

// A detector is built again once some level may have moved by this many σ for each photodiode that it weighs, and
// its lists of neighbours at this many.
const STALE_SIGMAS = { detector: 0.02, neighbours: 1 };

/**
 * Turns samples into decisions. It knows the calibration, the designs and the pilots, and never the payload. Each
 * photodiode's flaws are treated in its own branch, and one detector weighs them all.
 */
export class Receiver<Plan extends KnownLink = Epoch> {
  readonly model: BenchModel;
  readonly branches: Branch[];
  /** Present where some flaw is treated through the receiver's own decisions. */
  readonly loop?: DecisionLoop;
  /** By point: what its detector assumes. */
  private readonly noises: ReceiverNoise[];
  private readonly constellations: Constellation[] = [];
  private readonly decisions: SoftDecision[] = [];
  private times = new Float64Array();
  private values = new Float64Array();
  private variances = new Float64Array();
  private weighed: Weighed = { labels: [], values: new Float32Array() };
  private samples: Uint16Array[] = [];
  private column = new Float64Array();
  private decided = new Uint16Array();

  constructor(
    readonly epoch: Plan,
    private readonly info: Pick<RigInfo, 'slotSeconds' | 'maxCode'>,
    private readonly options: ReceiverOptions,
  ) {
    const { calibration, pilotCodes, plans } = epoch;
    const { compensation, predistorted, detector } = options;
    const { slotSeconds, maxCode } = info;
    this.model = { calibration, compensation, predistorted, maxCode };
    const [drives, trusting] = [pilotCodes.map((code) => code / maxCode), detector !== 'trained'];
    this.branches = branchModels(this.model).map((model, n) => ({
      photodiode: inUse(calibration)[n],
      model,
      light: plans.map((plan) => lightOf(plan, model)),
      front: model.feedback
        ? new FeedbackFront(model.calibration, drives, slotSeconds, trusting, compensation)
        : new PilotFront(model.calibration, drives, slotSeconds, trusting),
    }));
    if (this.feedbackFronts.length > 0) this.loop = new DecisionLoop(this.feedbackFronts, slotSeconds);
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

  /** One branch's samples, upright. */
  samplesOf({ photodiode }: Branch, all: Uint16Array, spare?: Uint16Array): Uint16Array {
    const photodiodes = eachPhotodiode(this.epoch.calibration);
    const { inverted, adc } = photodiodes[photodiode];
    const own = columnOf(all, photodiode, photodiodes.length, spare);
    return inverted ? mirrorSamples(own, adc) : own;
  }

  /** The arrays of the reception are used again for the next frame. Soft outputs need `weigh`, which is slower. */
  receive(point: number, layout: Layout, recording: Recording, weigh = false): Reception {
    const { branches, loop } = this;
    const { compensation, detector } = this.options;
    if (this.times.length !== layout.length) this.resize(layout.length);
    const { times, values, variances, decided } = this;
    const weighed = weigh ? this.weighed : undefined;
    slotTimes(recording, this.info.slotSeconds, times);
    const samples = branches.map((branch, n) => this.samplesOf(branch, recording.samples, this.samples[n]));
    // With compensation off the loop only looks on, for the trace and the diagnosis.
    loop?.receive({ layout, times, samples, values, variances, weighed, decided }, () =>
      this.decision(point),
    );
    const fedBack = loop !== undefined && compensation;
    const following = compensation || detector === 'trained';
    const uncancelled = branches.map((_, n) =>
      fedBack ? 0 : this.correct(n, layout, samples[n], following),
    );
    const trackedGains = branches.map(({ front }) => front.gains.values);
    const gains = following ? trackedGains : branches.map(({ model }) => model.calibration.gains);
    const constellation = fedBack ? this.decisions[point].constellation : this.constellation(point, gains);
    const reception = { times, values, decided, constellation, trackedGains, uncancelled };
    if (fedBack) return { ...reception, variances, weighed };
    this.detect(layout, constellation);
    return loop
      ? { ...reception, untreated: this.feedbackFronts.flatMap(({ untreated }) => untreated ?? []) }
      : reception;
  }

  private get feedbackFronts(): FeedbackFront[] {
    return this.branches.flatMap(({ front }) => (front instanceof FeedbackFront ? [front] : []));
  }

  private resize(slots: number): void {
    const size = this.branches.length;
    this.times = new Float64Array(slots);
    this.values = new Float64Array(slots * size);
    this.variances = new Float64Array(this.loop ? slots * size : 0);
    if (this.loop)
      this.weighed = { labels: new Array(slots), values: new Float32Array(slots * size * MOST_WEIGHED) };
    this.samples = this.branches.map(() => new Uint16Array(slots));
    this.column = size > 1 ? new Float64Array(slots) : this.values;
    this.decided = new Uint16Array(slots);
  }

  /** Writes one branch's values without feedback. Gives the room light that is left in them. */
  private correct(n: number, layout: Layout, samples: Uint16Array, following: boolean): number {
    const { times, values, column, branches } = this;
    const { front, model } = branches[n];
    if (front instanceof PilotFront) front.correct({ layout, samples, times }, column);
    if (!model.compensation) column.set(samples);
    const offset = following ? front.ambient : model.calibration.offset;
    const size = branches.length;
    for (let i = 0; i < column.length; i++) values[i * size + n] = column[i] - offset;
    return front.ambient - offset;
  }

  private detect(layout: Layout, { detect }: Constellation): void {
    const { times, values, decided } = this;
    const size = this.branches.length;
    for (let i = 0, at = 0; i < times.length; i++, at += size) {
      let total = times[i];
      for (let n = 0; n < size; n++) total += values[at + n];
      if (Number.isNaN(total)) {
        values.fill(Number.NaN, at, at + size);
        decided[i] = LOST;
      } else decided[i] = layout[i] === PAYLOAD ? detect(values, at) : 0;
    }
  }

  private isNear(known: number[][], gains: number[][], sigmas: number): boolean {
    return this.branches.every(({ model }, n) =>
      known[n].every((gain, m) => Math.abs(gain - gains[n][m]) <= sigmas * model.calibration.sigma),
    );
  }

  private constellationAt(point: number, gains: number[][], known?: Constellation): Constellation {
    const { branches, epoch } = this;
    // A gain moves a level only by its intensity. One photodiode keeps the rule that released runs replay by.
    const leeway = gains.length > 1 ? gains.length / epoch.plans[point].design.peakIntensity : 1;
    if (known && this.isNear(known.gains, gains, STALE_SIGMAS.detector * leeway)) return known;
    const levels = visiblePoints(
      branches.map(({ light }, n) => levelsOf(epoch.plans[point].design, light[point], gains[n])),
      branches.map(({ model }) => model),
    );
    const noise =
      this.options.detector === 'trained'
        ? jointNoise(
            epoch.calibration,
            branches.map(({ front }) => front.pilotNoise),
          )
        : this.noises[point];
    const regions = branches.length === 1 ? decisionRegions(levels, noise.photodiodes[0]) : undefined;
    return { gains, levels, regions, detect: createPointDetector(levels, noise) };
  }

  private constellation(point: number, gains: number[][]): Constellation {
    this.constellations[point] = this.constellationAt(point, gains, this.constellations[point]);
    return this.constellations[point];
  }

  private decision(point: number): SoftDecision {
    const gains = this.branches.map(({ front }) => front.gains.values);
    const known: SoftDecision | undefined = this.decisions[point];
    const constellation = this.constellationAt(point, gains, known?.constellation);
    if (!known || !this.isNear(known.gains, gains, STALE_SIGMAS.neighbours)) {
      const alphabet = alphabetsOf(this.epoch)[point];
      this.decisions[point] = new SoftDecision(
        this.feedbackFronts,
        alphabet,
        this.info.maxCode,
        constellation,
        this.noises[point],
      );
    }
    this.decisions[point].constellation = constellation;
    return this.decisions[point];
  }
}
