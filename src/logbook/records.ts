/** What the logbook gives back. These shapes are the JSON of the command line and of the HTTP API. */

import type { Calibration } from '../bench/calibration/calibration.js';
import type { LambertianFit } from '../bench/position-sweep.js';
import type { Detector } from '../bench/receiver/receiver.js';
import type { PointResult, Results, Verdict } from '../bench/results/results.js';
import type { EndStatus, Estimate } from '../bench/run/events.js';
import type { RunSettings } from '../bench/settings.js';
import type { Scheme } from '../link/design.js';
import type { Position } from '../link/lambertian.js';
import type { RigInfo } from '../rig/rig.js';
import type { RigConfig } from '../rig/schema.js';

export type RunStatus = 'running' | EndStatus;

/** The bench as it was: what the user wrote, what the board said, and the software. */
export interface Setup {
  /** The rig file's text and its meaning, tables read in. Missing for a `Rig` of the user's own. */
  rigFile?: string;
  rigConfig?: RigConfig;
  /** A line for each of its table files, of what was read and what was left out. */
  readings?: string[];
  info: RigInfo;
  software: { cabm: string; node: string; platform: string };
}

export interface RunSummary {
  id: number;
  /** Stays the same when the run is imported into another logbook. */
  uid: string;
  status: RunStatus;
  /** Why it was interrupted, or failed. */
  message: string | null;
  name: string;
  note: string;
  tags: string[];
  rig: string;
  driver: string;
  bits: number;
  schemes: Scheme[];
  /** ISO 8601, in UTC. */
  startedAt: string;
  updatedAt: string;
  symbols: number;
  framesLost: number;
  /** Null until the run ends, and in runs of the first release. */
  verdict: Verdict | null;
}

/** All of a run that changes as it goes, besides its points. */
export interface RunState extends Omit<Results, 'points'> {
  estimate: Estimate;
  warnings: string[];
  /** The bench as it was at each resume. */
  resumes: Setup[];
  rigState?: number[];
}

export interface RunReport extends RunSummary, Results, Omit<RunState, 'rigState'>, Setup {
  settings: RunSettings;
  epochs: {
    number: number;
    reason: string;
    calibration: number;
    gains: number[];
    offset: number;
    sigma: number;
    varsigma: number;
  }[];
}

export interface CalibrationRecord extends Calibration {
  id: number;
  rig: string;
  measuredAt: string;
  /** Where the photodiode was, in a sweep over position. */
  position: Position | null;
}

/** A run as a replay found it, with what was asked and the points as first measured. */
export interface ReplayReport extends RunReport {
  replay: { detector: Detector; compensation: boolean; calibration: number | null };
  original: Omit<PointResult, 'samples' | 'confusion'>[];
}

export interface SweepReport {
  places: CalibrationRecord[];
  /** Null where the places gave too few angles. */
  fit: LambertianFit | null;
}
