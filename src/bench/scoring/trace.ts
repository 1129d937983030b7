import { rounded } from '../../base/numbers.js';
import type { TraceEntry } from './results.js';
import { Thinned } from './thinned.js';

const ENTRIES = 256;
const STEPS = 64;
// The two ends of a step are this far apart, so that time goes on rising.
const STEP_SECONDS = 0.001;

/** The channel over time, thinned evenly. A move keeps both its ends, so that a line through them is a step. */
export class Trace {
  private readonly entries = new Thinned<TraceEntry>(ENTRIES);
  private readonly steps = new Thinned<TraceEntry[]>(STEPS);
  private beforeMove?: TraceEntry;

  add(make: () => TraceEntry): void {
    this.entries.offer(make);
  }

  /** Forgets what came after this entry: pilots from both sides of a move show gains that never were. */
  cutAfter(entry: TraceEntry): void {
    this.entries.drop(({ seconds }) => seconds >= entry.seconds);
    this.beforeMove = entry;
  }

  /** Ends the step that a move began, if one did, at the gains that were then calibrated. */
  beginEpoch(epoch: number, gains: number[]): void {
    const before = this.beforeMove;
    if (!before) return;
    const seconds = rounded(before.seconds + STEP_SECONDS);
    this.steps.offer(() => [before, { ...before, seconds, epoch, gains: gains.map(rounded) }]);
    this.beforeMove = undefined;
  }

  list(): TraceEntry[] {
    return [...this.entries.items, ...this.steps.items.flat()].sort((a, b) => a.seconds - b.seconds);
  }
}
