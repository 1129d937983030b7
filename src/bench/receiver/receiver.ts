import { sum } from '../../base/numbers.js';
import { needsDecisions } from '../flaws/list.js';
import type { Epoch, KnownLink } from '../model/epoch.js';
import { usedPhotodiodes } from '../model/photodiodes.js';
import { middleSeconds } from '../model/recording.js';
import { Branch } from './branch.js';
import { mendSlip } from './decision-tracking.js';
import { Demodulator, type RigRate } from './demodulator.js';
import { Dfe, type DfeFrame } from './dfe.js';
import { levelsOf } from './link-model.js';
import type { ReceiverOptions } from './reception.js';
import { ScalarSlicer } from './scalar-slicer.js';
import { SoftSlicer } from './soft-slicer.js';

/** Logged with each run. A change to any decision of the receiver needs a new one. */
export const RECEIVER_VERSION = 4;

/** Whether the DFE is on: for a flaw that needs it, or to track frames that have no pilots. */
export function feedsBack({ calibration, pilotCodes }: Omit<KnownLink, 'plans'>): boolean {
  return pilotCodes.length === 0 || usedPhotodiodes(calibration).some(needsDecisions);
}

/**
 * Turns samples into decisions. It knows the calibration, the designs and the pilots, and never the payload. Each
 * photodiode has a `Branch` of stages, and one slicer weighs them all.
 */
export class Receiver<Plan extends KnownLink = Epoch> extends Demodulator<Plan, Branch> {
  /** How many samples after its own the longest FFE needs for a slot. */
  private readonly lookahead: number;

  constructor(epoch: Plan, info: RigRate, options: ReceiverOptions, feedback = feedsBack(epoch)) {
    super(
      epoch,
      info,
      options,
      feedback,
      (model, trusting) => new Branch(model, info.slotSeconds, trusting, epoch.pilotCodes.length === 0),
    );
    const fronts = this.branches.map(({ front }) => front);
    if (this.model.feedback) this.dfe = new Dfe(fronts, info.slotSeconds);
    this.lookahead = Math.max(...fronts.map(({ filter }) => (filter.calibration.equaliser?.length ?? 1) - 1));
    if (this.lookahead > 0) this.overhead = this.lookahead + (this.dfe?.blindSlots ?? 0);
  }

  protected createSlicer(...given: ConstructorParameters<typeof SoftSlicer>): SoftSlicer {
    return this.branches.length === 1 ? new ScalarSlicer(...given) : new SoftSlicer(...given);
  }

  protected treat(point: number, frame: DfeFrame, readings: Uint16Array[]): Float64Array[] {
    const { dfe, branches } = this;
    const { layout, times } = frame;
    const seconds = middleSeconds(times);
    for (const [n, { front }] of branches.entries())
      front.begin({ layout, times, readings: readings[n] }, this.pilotDrives[point], seconds);
    const samples = branches.map(({ front }) => front.samples);
    if (!dfe) {
      for (const { front } of branches) front.trackAndCancel();
      return samples;
    }
    const noise = this.options.detector === 'trained' ? this.pilotNoise() : undefined;
    for (const [n, filter] of dfe.filters.entries()) filter.noise = noise?.photodiodes[n] ?? filter.noise;
    const usable =
      this.lookahead > 0 ? times.map((time, i) => time + 0 * sum(samples.map((own) => own[i]))) : times;
    dfe.receive({ ...frame, times: usable, samples }, readings, () => this.slicer(point, dfe.filters, noise));
    const { tally, constellation } = this.slicers[point];
    for (const [n, { front, light }] of branches.entries()) {
      if (tally) {
        const { design } = this.epoch.plans[point];
        const lights = design.gains.map((_, m) =>
          levelsOf(
            design,
            light[point],
            design.gains.map((_, k) => Number(k === m)),
          ),
        );
        tally.trackGains(n, front.filter, lights, constellation.gains[n], seconds);
        mendSlip(front.filter, { ...frame, constellation }, n);
        front.ambient = front.filter.calibration.offset + front.filter.baseline.value;
      }
      front.filter.adaptWalk();
    }
    return samples;
  }
}
