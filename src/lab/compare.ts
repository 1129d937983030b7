import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { type CompareReport, commonBer, compareCurves } from '../bench/scoring/compare/compare.js';
import { type Logbook, withLogbook } from '../logbook/logbook.js';
import { readRun } from '../logbook/runs.js';
import { compareWarnings } from '../report/compare.js';
import { curveOf, curvesOfRun, type FigureCurve } from '../report/figure.js';

export const MOST_RUNS = 50;
const scheme = z.string();

export const compareRequestSchema = z.strictObject({
  runs: z
    .array(z.int().min(1))
    .min(1)
    .max(MOST_RUNS)
    .describe('Ids. Gains are over the first curve of the first.'),
  ber: z.number().positive().lt(0.5).optional().describe('Defaults to one that the curves all cross.'),
  scheme: z
    .union([z.array(scheme).min(1), scheme])
    .optional()
    .describe('Only these, in this order.'),
});

type Request = z.output<typeof compareRequestSchema>;

/** The schemes asked for, or all, of each run in turn. */
export function readCurves(logbook: Logbook, request: Pick<Request, 'runs' | 'scheme'>): FigureCurve[] {
  const wanted = request.scheme === undefined ? undefined : [...new Set([request.scheme].flat())];
  const found = [...new Set(request.runs)].flatMap((id) => {
    const run = readRun(logbook, id);
    const own = (wanted ?? run.schemes).filter((one) => run.schemes.includes(one));
    if (own.length > 0) return curvesOfRun(run, own);
    throw new InputError(
      `Run ${id} has no ${wanted?.join(' or ')} curve, only ${run.schemes.join(', ')}.`,
      'scheme',
    );
  });
  const missing = wanted?.find((one) => !found.some((curve) => curve.scheme === one));
  if (missing) throw new InputError(`None of these runs has a ${missing} curve.`, 'scheme');
  return found;
}

/** Every scheme of every run at one BER. It reads no samples, and writes nothing. */
export function compareJob(request: Request, { db }: { db: string }): Promise<CompareReport> {
  return withLogbook(db, 'read', (logbook) => {
    const found = readCurves(logbook, request).map(curveOf);
    const ber = request.ber ?? commonBer(found);
    const curves = compareCurves(found, ber);
    return { ber, curves, warnings: compareWarnings(curves, ber) };
  });
}
