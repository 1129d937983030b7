/** The JSON of the API that the logbook does not already define. The dashboard reads these types too. */

import type { Check } from '../bench/experiments/doctor/doctor.js';
import type { Estimate } from '../bench/experiments/run/events.js';
import type { PointResult } from '../bench/scoring/results.js';
import type { RigModel } from '../lab/rig-model.js';
import type { StepBegun } from '../lab/sweep/steps.js';
import type { ChannelAnalysis, LinkAnalysis } from '../link/analyse.js';
import type { Design } from '../link/design.js';
import type { Room } from '../link/lambertian.js';
import type { Scheme } from '../link/schemes.js';
import type { RunSummary } from '../logbook/records.js';

export interface ErrorBody {
  error: string;
  /** The setting at fault. */
  field?: string;
}

export interface RigEntry {
  /** Its file's name, without the extension: what a request calls it. */
  name: string;
  shipped: boolean;
  /** Null for a file that does not load; `error` then says why. */
  config: {
    /** What the logbook calls it. */
    name: string;
    description: string;
    driver: string;
    leds: number;
    photodiodes: number;
    port: string | null;
    room: Room | null;
    /** What the designer starts from. */
    model: RigModel | null;
  } | null;
  error: string | null;
}

export const JOB_KINDS = ['calibration', 'run', 'resume', 'sweep', 'send', 'doctor', 'align'] as const;
export const JOB_PHASES = [
  'opening',
  'calibrating',
  'designing',
  'measuring',
  'waiting',
  'exchanging',
  'checking',
  'aligning',
  'stopping',
  'ended',
] as const;

/** What this server is doing on a rig, or did last. The estimate is for the present phase. */
export interface JobStatus extends Estimate {
  rig: string;
  kind: (typeof JOB_KINDS)[number];
  phase: (typeof JOB_PHASES)[number];
  /** The run's id, once it has one. */
  run: number | null;
  /** In a sweep, the step that it is at. While the job is `waiting`, the photodiode is to go there. */
  step?: StepBegun;
  /** While the job is `exchanging`: which file the user is to play, and where to save its recording. */
  asking?: string;
  /** Why the job failed. Being stopped is no failure. */
  error: string | null;
}

/** What `cabm doctor --json` prints. */
export interface Checkup {
  rig: string;
  ok: boolean;
  checks: Check[];
}

type PointUpdate = Omit<PointResult, 'samples' | 'confusion' | 'epochs'>;

export interface RunUpdate extends RunSummary {
  estimate: Estimate;
  points: PointUpdate[];
}

export interface BerCurves<Name = Scheme> {
  /** `ber` has one value for each power, and null where the peak rules that power out. */
  curves: { scheme: Name; ber: (number | null)[] }[];
  power: number[];
}

/** The paper's bounds come with one photodiode only. */
export interface Preview
  extends Design,
    Pick<LinkAnalysis, 'channel' | 'ber' | 'berStandardError' | 'ser' | 'information' | 'gmi'>,
    Partial<Pick<ChannelAnalysis, 'informationBound' | 'published'>> {
  curve: (number | null)[];
}
