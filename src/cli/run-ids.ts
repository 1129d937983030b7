import { InputError } from '../base/errors.js';
import { parseId, parseList } from '../base/values.js';
import { MOST_RUNS } from '../lab/compare.js';

/** Ids apart or joined by commas, each taken once. */
export function parseIds(args: string[]): number[] {
  return [...new Set(args.flatMap(parseList).map(parseId))];
}

/** The runs for one chart. */
export function parseRuns(args: string[]): number[] {
  const runs = parseIds(args);
  if (runs.length > MOST_RUNS)
    throw new InputError(`${runs.length} runs were named; the limit is ${MOST_RUNS}.`);
  return runs;
}
