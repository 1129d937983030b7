import type { WorkingEvent } from '../../../base/workshop.js';
import type { RigInfo } from '../../../rig/rig.js';
import type { CalibratingEvent } from '../../calibration/sweep.js';
import type { Epoch } from '../../model/epoch.js';
import type { Frame } from '../../model/frame.js';
import type { Sweep } from '../../model/recording.js';
import type { RunSettings } from '../../model/settings.js';
import type { Results } from '../../scoring/results.js';

export type EndStatus = 'done' | 'interrupted' | 'failed';

export interface Estimate {
  /** From 0 to 1: of a sweep's slots, or of the symbols that the points are expected to need. */
  fraction: number;
  secondsLeft: number;
}

/** The one stream that the logbook, the progress bar and the dashboard all read. */
export type RunEvent =
  | CalibratingEvent
  | WorkingEvent
  /** The designs stand, so the request was good. `sweep` is missing where a saved calibration was reused. */
  | { type: 'started'; settings: RunSettings; info: RigInfo; epoch: Epoch; sweep?: Sweep }
  | { type: 'epoch'; number: number; epoch: Epoch; sweep: Sweep }
  | { type: 'frame'; frame: Frame }
  | { type: 'warning'; message: string }
  /** Several times a second. The results and the rig's state cover exactly the frames so far, so a run can go on from here. The state begins with the offset of the rig's clock. */
  | { type: 'progress'; results: Results; estimate: Estimate; rigState?: number[] }
  | { type: 'ended'; status: EndStatus; message?: string; results: Results };
