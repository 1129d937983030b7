import { needsDecisions } from '../flaws/list.js';
import type { Epoch, KnownLink } from '../model/epoch.js';
import { usedPhotodiodes } from '../model/photodiodes.js';
import { Demodulator, type RigRate } from '../receiver/demodulator.js';
import { Dfe, type DfeFrame } from '../receiver/dfe.js';
import type { ReceiverOptions } from '../receiver/reception.js';
import { SoftSlicer } from '../receiver/soft-slicer.js';
import { FeedbackFront } from './feedback-front.js';
import { PilotFront } from './pilot-front.js';

/** The first release fed no decision back, and equalised any leak that it could. */
export function releasedFeedback({ calibration }: Pick<KnownLink, 'calibration'>): boolean {
  return usedPhotodiodes(calibration).some((own) => own.survey !== undefined && needsDecisions(own));
}

/** It left symbols out only up to a frame's last pilot, and decided none of them. */
class ReleasedDfe extends Dfe {
  override provingPilots = 0;

  override get blindSlots(): number {
    return Math.max(...this.filters.map(({ reach }) => reach));
  }

  protected override setsAside(blind: boolean, pilotsToCome: boolean): boolean {
    return (blind || this.place.adrift) && pilotsToCome;
  }

  protected override passOver(slicer: SoftSlicer, slot: number): void {
    slicer.guess(slot);
  }
}

/** Receivers 1 and 2, which a calibration's `survey` tells apart. Each photodiode has one of two fronts. */
export class ReleasedReceiver extends Demodulator<Epoch, PilotFront | FeedbackFront> {
  private readonly feedbackFronts: FeedbackFront[];

  constructor(epoch: Epoch, info: RigRate, options: ReceiverOptions) {
    const drives = epoch.pilotCodes.map((code) => code / info.maxCode);
    super(epoch, info, options, releasedFeedback(epoch), ({ calibration, feedback }, trusting) =>
      feedback
        ? new FeedbackFront(calibration, drives, info.slotSeconds, trusting, options.compensation)
        : new PilotFront(calibration, drives, info.slotSeconds, trusting),
    );
    this.feedbackFronts = this.branches.flatMap(({ front }) =>
      front instanceof FeedbackFront ? [front] : [],
    );
    if (this.model.feedback) this.dfe = new ReleasedDfe(this.feedbackFronts, info.slotSeconds);
  }

  protected createSlicer(...given: ConstructorParameters<typeof SoftSlicer>): SoftSlicer {
    return Object.assign(new SoftSlicer(...given), { recovers: false });
  }

  protected treat(point: number, frame: DfeFrame, readings: Uint16Array[]): Float64Array[] {
    const { dfe, feedbackFronts } = this;
    const { layout, times } = frame;
    for (const [n, front] of feedbackFronts.entries()) front.begin(readings[n], times);
    dfe?.receive(frame, readings, () => this.slicer(point, dfe.filters));
    for (const front of feedbackFronts) front.finish();
    return this.branches.flatMap(({ front }, n) =>
      front instanceof PilotFront ? [front.correct({ layout, times, samples: readings[n] })] : [],
    );
  }
}
