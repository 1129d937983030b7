import type { Scheme } from '../../link/schemes.js';

/** Totals since the run began, outage included. `simulatedErrors` are the bit errors that the model expects of them. */
export interface RunningCount {
  symbols: number;
  bitErrors: number;
  simulatedErrors: number;
}

export type RunningCounts = Partial<Record<Scheme, RunningCount>>;

export const NO_COUNTS: RunningCount = { symbols: 0, bitErrors: 0, simulatedErrors: 0 };

/** The totals with one frame more. The old ones are left as they are, for the trace may hold them. */
export function withFrame(counts: RunningCounts, scheme: Scheme, frame: RunningCount): RunningCounts {
  const { symbols, bitErrors, simulatedErrors } = counts[scheme] ?? NO_COUNTS;
  const total = {
    symbols: symbols + frame.symbols,
    bitErrors: bitErrors + frame.bitErrors,
    simulatedErrors: simulatedErrors + frame.simulatedErrors,
  };
  return { ...counts, [scheme]: total };
}
