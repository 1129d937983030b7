import { mean } from '../../base/numbers.js';
import type { Flaw } from '../flaws/flaw.js';
import type { Parts } from './decompose.js';
import type { Residuals } from './residuals.js';

/** What the samples showed of a flaw, and what to do about it. */
export function explain(flaw: Flaw, all: Residuals, parts: Parts): { evidence: string; remedy: string } {
  const part = flaw.name === 'clipping' || flaw.name === 'noise' ? all.errors : parts[flaw.name];
  return flaw.explain({
    ...parts,
    compensation: all.frames[0].frame.receiver.model.compensation,
    size: `${Math.sqrt(mean(part.map((value, n) => (value * value) / all.variances[n]))).toFixed(2)} σ rms`,
    clipped: mean(all.clipped),
  });
}
