/** What the logbook gives back. These shapes are the JSON of the command line and of the HTTP API. */

import type { EndStatus, Estimate } from '../bench/experiments/run/events.js';
import type { LambertianFit } from '../bench/experiments/sweeps/lambertian-fit.js';
import type { Calibration } from '../bench/model/calibration.js';
import type { RunSettings } from '../bench/model/settings.js';
import type { Detector } from '../bench/receiver/reception.js';
import type { FecCrossings } from '../bench/scoring/measures/threshold.js';
import type { PointResult, Results, Verdict } from '../bench/scoring/results.js';
import type { Scheme } from '../link/design.js';
import type { Position } from '../link/lambertian.js';
import type { RigInfo } from '../rig/rig.js';
import type { RigConfig } from '../rig/schema.js';
import type { Synchronisation } from '../waveform/front-end.js';

export type RunStatus = 'running' | EndStatus;

/** The bench as it was: what the user wrote, what the board said, and the software. */
export interface Setup {
  /** The rig file's text and its meaning, tables read in. Missing for a `Rig` of the user's own. */
  rigFile?: string;
  rigConfig?: RigConfig;
  /** A line for each of its table files, of what was read and what was left out. */
  readings?: string[];
  /** Present where the run is the analysis of a lab's own recording. */
  recording?: Synchronisation;
  /** Where a sweep put the photodiode, whatever the rig file says. */
  position?: Position;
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
  timesIdeal?: Results['timesIdeal'];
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
  fec: FecCrossings;
  epochs: {
    number: number;
    reason: string;
    calibration: number;
    gains: number[];
    /** With several photodiodes, a row of gains for each. */
    channel?: number[][];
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
  replay: { detector: Detector; compensation: boolean; calibration: number | null; photodiodes?: number[] };
  original: Omit<PointResult, 'samples' | 'confusion'>[];
}

/** What a sweep changes: the photodiode's place, its tilt, or else the slot's length. */
export interface Step {
  position: Position | null;
  slotUs: number | null;
  /** Present in a sweep over tilt. */
  tiltDeg?: number;
}

export interface SweepPoint extends Omit<PointResult, 'samples' | 'confusion' | 'epochs'> {
  /** Under a held design: the simulated BER of one made for this step. Null where none can be. */
  adaptedBer?: number | null;
}

export interface StepReport extends Step {
  /** From 1. */
  number: number;
  /** `skipped` where no link could be made. `message` then says why. */
  status: 'pending' | 'skipped' | RunStatus;
  message: string | null;
  calibration: number | null;
  run: number | null;
  bits: number | null;
  /** K bits a slot, in bits a second. */
  bitRate: number | null;
  points: SweepPoint[];
}

export interface SweepSummary {
  id: number;
  status: 'running' | 'done' | 'interrupted';
  message: string | null;
  name: string;
  rig: string;
  over: 'position' | 'slot' | 'tilt';
  startedAt: string;
  updatedAt: string;
  /** How many steps it has, and how many of them are done or skipped. */
  total: number;
  finished: number;
}

export interface SweepReport extends SweepSummary {
  seed: number;
  hold: boolean;
  /** Empty in a sweep of gains alone. */
  schemes: Scheme[];
  /** The calibration of each step so far and, given a scheme, its run, which is null if it was skipped. */
  places: CalibrationRecord[];
  runs: (number | null)[];
  /** Whether a Lambertian order was sought, which takes a room. */
  fitted: boolean;
  /** Null too where the places gave too few angles. */
  fit: LambertianFit | null;
  steps: StepReport[];
}
