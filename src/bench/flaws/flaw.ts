import type { Finding, Measured } from '../calibration/calibration.js';
import type { Cause } from '../results/results.js';

/** What a run's samples showed of its flaws. */
export interface Symptoms {
  compensation: boolean;
  /** The size of this flaw's part of the samples, in words. */
  size: string;
  mainsHz: number;
  leak: number;
  clipped: number;
  noiseFactor: number;
}

/** One way in which a bench departs from the paper's model. */
export interface Flaw {
  name: Cause;
  /** What a calibration says of it. */
  findings: ((measured: Measured) => Finding | false)[];
  /** What a run's diagnosis says of it. */
  explain(symptoms: Symptoms): { evidence: string; remedy: string };
}

export const COMPENSATE = 'Turn compensation on.';
