import type { Flaw } from '../flaws/flaw.js';
import { FLAWS } from '../flaws/list.js';
import type { Epoch, KnownLink } from '../model/epoch.js';
import type { RunSettings } from '../model/settings.js';
import type { Demodulator, RigRate } from '../receiver/demodulator.js';
import { feedsBack, Receiver } from '../receiver/receiver.js';
import type { ReceiverOptions } from '../receiver/reception.js';
import type { PointTally } from './point-tally.js';
import type { Results } from './results.js';
import { type Judge, verdictOf } from './verdict.js';

/** All that depends on the version of the receiver that a run was made with. */
export interface Rules extends Judge {
  receiver(epoch: Epoch, info: RigRate, options: ReceiverOptions): Demodulator;
  feedsBack(link: Omit<KnownLink, 'plans'>): boolean;
  /** What its calibrations look for. */
  flaws: Flaw[];
  /** Under `adapt`: whether frames that a move spoilt are set apart, and the change of BER that calls for a new design. */
  setsApart: boolean;
  redesignFactor: number;

  /** Has the last word on the results. */
  conclude?(results: Results, points: PointTally[], settings: RunSettings): Results;
}

export const CURRENT_RULES: Rules = {
  receiver: (...given) => new Receiver(...given),
  feedsBack,
  flaws: FLAWS,
  setsApart: true,
  redesignFactor: 1.5,
  verdictOf,
  allowsForBursts: true,
};
