/** What passes between the server and a worker process. */
import type { Alignment } from '../../bench/experiments/doctor/align.js';
import type { Failure } from '../failures.js';
import type { JobStatus } from '../messages.js';

/** How long a task that was told to stop may take to close its rig and mark its run. */
export const STOP_DEADLINE_MS = 15_000;

/** The logbook's path, and the folder of rig files. */
export interface Place {
  db: string;
  rigs?: string;
}

export interface Progress extends Pick<JobStatus, 'phase' | 'fraction' | 'secondsLeft' | 'step' | 'asking'> {
  /** Present once the run is in the logbook. */
  run?: number;
  look?: Alignment;
  /** More of a file that is being sent, in base 64. */
  arrival?: string;
}

export interface TaskContext extends Place {
  signal: AbortSignal;
  report(progress: Progress): void;
  /** Resolves when the user next says that the photodiode is in place. */
  moved(): Promise<unknown>;
}

export type Order = { type: 'task'; name: string; input: unknown; place: Place } | { type: 'stop' | 'moved' };

/** A result crosses as JSON text, which the server can pass on without parsing it. */
export type Answer =
  | { type: 'progress'; progress: Progress }
  | { type: 'result'; json: string }
  | { type: 'failure'; failure: Failure };
