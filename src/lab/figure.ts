import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { compareCurves, type Reach } from '../bench/scoring/compare/compare.js';
import {
  FEC_DEFINITION,
  FEC_THRESHOLD,
  measureAt,
  thresholdCrossing,
} from '../bench/scoring/measures/threshold.js';
import type { Scheme } from '../link/schemes.js';
import { withLogbook } from '../logbook/logbook.js';
import { BER_SIGNS, berCurve, berPlot, fecLine, X_AXES } from '../report/ber-charts.js';
import type { XyChart } from '../report/chart.js';
import { comparedEmission } from '../report/emission.js';
import { compareRequestSchema, curveOf, type RunCurve, readCurves } from './compare.js';

export const figureRequestSchema = compareRequestSchema.omit({ ber: true }).extend({
  x: z.enum(Object.keys(X_AXES) as (keyof typeof X_AXES)[]).default('power'),
  threshold: z.number().positive().lt(0.5).default(FEC_THRESHOLD),
  legend: z.array(z.string().min(1).max(200)).optional(),
});

export interface Figure {
  chart: XyChart;
  /** Each crossing of the threshold, with its 95% interval, in the units of the x axis. */
  curves: {
    run: number;
    scheme: Scheme;
    name: string;
    reach: Reach;
    crossing: number | null;
    interval: number[] | null;
  }[];
  warnings: string[];
}

/** The legend's names: those given for each curve or for each run, or else what tells the curves apart. */
function namesOf(curves: RunCurve[], given?: string[]): string[] {
  if (given?.length === curves.length) return given;
  const runs = [...new Set(curves.map(({ run }) => run))];
  if (given && given.length !== runs.length) {
    const list = curves.map(({ run, scheme }) => `run ${run.id} ${scheme}`).join(', ');
    throw new InputError(
      `--legend has ${given.length} ${given.length > 1 ? 'names' : 'name'}. Give one for each run, or one for each of the ${curves.length} curves: ${list}.`,
      'legend',
    );
  }
  if (!given && runs.length === 1) return curves.map(({ scheme }) => scheme);
  const own = runs.map(({ id, name }) => {
    if (!name.trim()) return `run ${id}`;
    return runs.some((other) => other.id !== id && other.name === name) ? `${name} (run ${id})` : name;
  });
  return curves.map(({ run, scheme }) => `${(given ?? own)[runs.indexOf(run)]}, ${scheme}`);
}

/** Runs and schemes on one chart of BER. Its note serves as a caption. */
export async function figureJob(
  { x, threshold, legend, ...wanted }: z.output<typeof figureRequestSchema>,
  { db }: { db: string },
): Promise<Figure> {
  const found = await withLogbook(db, 'read', (logbook) => readCurves(logbook, wanted));
  const [axis, names] = [X_AXES[x], namesOf(found, legend)];
  const crossings = found.map(({ points }) => thresholdCrossing(points, threshold));
  const drawn = found.map(({ points }, i) => berCurve(names[i], points, axis, crossings[i]));
  const runs = [...new Set(found.map(({ run }) => run))];
  const differ = (key: 'rig' | 'bits'): boolean => runs.some((run) => run[key] !== runs[0][key]);
  const emission = comparedEmission(compareCurves(found.map(curveOf), threshold), (_, k) => names[k]);
  return {
    chart: {
      ...berPlot(drawn, axis.label, fecLine(threshold)),
      title: `Bit error rate of run${runs.length > 1 ? 's' : ''} ${runs.map(({ id }) => id).join(', ')}`,
      note: [BER_SIGNS, threshold === FEC_THRESHOLD && FEC_DEFINITION, axis.definition, emission]
        .filter(Boolean)
        .join(' '),
    },
    curves: found.map(({ run, scheme, points }, i) => ({
      run: run.id,
      scheme,
      name: names[i],
      reach: crossings[i].reach,
      crossing: drawn[i].crossing,
      interval:
        crossings[i].powerInterval?.map((power) => measureAt(points, axis.of, power)).sort((a, b) => a - b) ??
        null,
    })),
    warnings: [
      ...runs.flatMap(({ id, status }) =>
        status === 'done' ? [] : [`Run ${id} is ${status}, so its curves are incomplete.`],
      ),
      ...(x === 'power' && differ('rig')
        ? ["The runs are on different rigs, and each one's dBFS is of its own full light."]
        : []),
      ...(differ('bits') ? ['The runs differ in K, so the curves are of different data rates.'] : []),
    ],
  };
}
