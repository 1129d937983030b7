import { z } from 'zod';
import { InputError } from '../base/errors.js';
import type { History } from '../bench/experiments/replay.js';
import { planPoint } from '../bench/prediction/plan-epoch.js';
import type { Reach } from '../bench/scoring/compare/compare.js';
import { FEC_THRESHOLD, measureAt, thresholdCrossing } from '../bench/scoring/measures/threshold.js';
import { CODE_RATES } from '../coding/rates.js';
import { maxPower } from '../link/design.js';
import { ruleOf, SCHEMES, type Scheme } from '../link/schemes.js';
import { readCalibration } from '../logbook/calibrations.js';
import { type Logbook, withLogbook } from '../logbook/logbook.js';
import type { RunReport } from '../logbook/records.js';
import { readHistory, readRun } from '../logbook/runs.js';
import { readSweep } from '../logbook/sweeps.js';
import { berCurve, X_AXES } from '../report/ber-charts.js';
import { calibrationCharts, patternChart } from '../report/calibration-charts.js';
import type { Chart, XyChart } from '../report/chart.js';
import { curvesOfRun, type FigureCurve, figureChart, type ModelCurve, Y_AXES } from '../report/figure.js';
import { focusPoint, runCharts } from '../report/run-charts.js';
import { sweepCharts } from '../report/sweep-charts.js';
import { compareRequestSchema, readCurves } from './compare.js';
import type { Job } from './job.js';
import { replayJob } from './replay.js';

export const figureRequestSchema = compareRequestSchema.omit({ ber: true }).extend({
  x: z.enum(Object.keys(X_AXES) as (keyof typeof X_AXES)[]).default('power'),
  y: z.enum(['ber', ...(Object.keys(Y_AXES) as (keyof typeof Y_AXES)[])]).default('ber'),
  crossings: z.boolean().default(true),
  simulate: z.array(z.enum(SCHEMES)).min(1).optional(),
  code: z.enum(CODE_RATES).optional(),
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
function namesOf(curves: FigureCurve[], given?: string[]): string[] {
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

/** What a scheme would have given at a run's powers, by its first calibration. */
function modelCurve({ settings, epochs: [{ calibration }], info }: History, scheme: Scheme): ModelCurve {
  const own = { ...settings, held: undefined, design: undefined };
  const greatest = maxPower({ ...own, scheme, gains: calibration.gains });
  const points = [...new Set(settings.points.map(({ power }) => power))]
    .filter((power) => power <= greatest)
    .sort((a, b) => a - b)
    .map((power) => {
      const { design, prediction } = planPoint(
        0,
        calibration,
        { ...own, points: [{ scheme, power }] },
        info.maxCode,
      );
      return { power: design.meanIntensity, ber: prediction.ber };
    });
  if (points.length === 0)
    throw new InputError(`Every power of this run takes ${scheme} past its peak.`, 'simulate');
  return { name: scheme, scheme, points };
}

/** Runs and schemes on one chart. Its note serves as a caption. */
export async function figureJob(
  {
    legend,
    simulate = [],
    code,
    runs: ids,
    scheme: schemes,
    ...choices
  }: z.output<typeof figureRequestSchema>,
  job: Job,
): Promise<Figure> {
  const { x, y, threshold } = choices;
  if ((simulate.length > 0 || code) && y !== 'ber')
    throw new InputError('Simulated schemes and a code go on a chart of the BER.', 'y');
  if (simulate.length > 0 && x !== 'power')
    throw new InputError('Simulated schemes are drawn against the power.', 'x');
  const { logged, history } = await withLogbook(job.db, 'read', (logbook) => ({
    logged: readCurves(logbook, { runs: ids, scheme: schemes }),
    history: simulate.length > 0 && readHistory(logbook, ids[0]),
  }));
  const runs = [...new Set(logged.map(({ run }) => run))];
  // The first release logged none of the measures.
  const lacking = (run: RunReport): boolean =>
    y !== 'ber' && run.points.some((point) => point.symbols > 0 && point.gmi === null);
  const replays = new Map<RunReport, RunReport>();
  for (const run of runs)
    if (code || lacking(run)) replays.set(run, await replayJob(run.id, { detector: 'ml', code }, job));
  const names = namesOf(logged, legend);
  const found = logged.map(({ run, scheme }, i) => ({
    ...curvesOfRun(replays.get(run) ?? run, [scheme])[0],
    name: names[i],
  }));
  const models = history ? simulate.map((scheme) => modelCurve(history, scheme)) : [];
  const axis = X_AXES[x];
  const crossings = found.map(({ points }) => thresholdCrossing(points, threshold));
  const differ = (key: 'rig' | 'bits'): boolean => runs.some((run) => run[key] !== runs[0][key]);
  const unsummed =
    history &&
    !history.epochs[0].calibration.sum &&
    simulate.filter((scheme) => ruleOf({ scheme }, history.info.leds).mostLit);
  return {
    chart: figureChart(found, { ...choices, models }),
    curves: found.map(({ run, scheme, points }, i) => ({
      run: run.id,
      scheme,
      name: names[i],
      reach: crossings[i].reach,
      crossing: berCurve(names[i], points, axis, crossings[i]).crossing,
      interval:
        crossings[i].powerInterval?.map((power) => measureAt(points, axis.of, power)).sort((a, b) => a - b) ??
        null,
    })),
    warnings: [
      ...(unsummed && unsummed.length > 0
        ? [
            `The run never lit LEDs together, so ${unsummed.join(' and ')} is simulated as if their light adds.`,
          ]
        : []),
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

export const chartRequestSchema = z.strictObject({
  runs: z.array(z.int().min(1)).max(1, 'must be one run for a chart of its own'),
  sweep: z.int().min(1).optional(),
  calibration: z.int().min(1).optional(),
  chart: z.string().optional(),
  point: z.int().min(1).optional(),
  threshold: figureRequestSchema.shape.threshold,
});

function chartsOf(
  logbook: Logbook,
  { runs: [id], sweep, calibration, point, threshold }: z.output<typeof chartRequestSchema>,
): Record<string, Chart> {
  if ([id, sweep, calibration].filter(Boolean).length !== 1)
    throw new InputError('Name one thing to draw: a run, or --sweep ID, or --calibration ID.');
  if (calibration) return calibrationCharts(readCalibration(logbook, calibration));
  if (sweep) {
    const report = readSweep(logbook, sweep);
    return {
      ...sweepCharts(report, threshold),
      ...(report.fit && { pattern: patternChart(report.fit, report.places[0].gains.length) }),
    };
  }
  const run = readRun(logbook, id);
  const index = point ? point - 1 : focusPoint(run);
  if (index >= run.points.length)
    throw new InputError(`Run ${id} has no point ${point}; its last is ${run.points.length}.`, 'point');
  const own = Object.entries(runCharts(run, index)).map(([name, chart]) => [
    name.replace(/^point-\d+-/, ''),
    chart,
  ]);
  const ber = figureChart(curvesOfRun(run), { threshold });
  return {
    ...calibrationCharts(readCalibration(logbook, run.epochs[0].calibration)),
    ...Object.fromEntries(own),
    ber,
  };
}

/** Any one chart of a run, a sweep or a calibration: the first, unless it is named. */
export async function chartJob(request: z.output<typeof chartRequestSchema>, { db }: Job): Promise<Chart> {
  const charts = await withLogbook(db, 'read', (logbook) => chartsOf(logbook, request));
  const names = Object.keys(charts);
  const { chart: name = names[0] } = request;
  if (names.includes(name)) return charts[name];
  throw new InputError(
    names.length > 0
      ? `There is no chart "${name}" here. There are: ${names.join(', ')}.`
      : 'There is nothing to draw yet.',
    'chart',
  );
}
