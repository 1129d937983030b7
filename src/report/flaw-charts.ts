/** Charts of a bench as a system: its step response, and its noise's spectrum and tails. */
import { tabulate } from '../base/numbers.js';
import { gaussianTail } from '../base/special.js';
import { stagesOf } from '../bench/flaws/list.js';
import type { Calibration, Misfit } from '../bench/model/calibration.js';
import { through, unbroken } from '../bench/model/isi.js';
import type { Series, XyChart, XyPoint } from './chart.js';

const STEP_SLOTS = { least: 8, most: 4096, charted: 200 };
const GAUSSIAN_END = 5;

const pointsOf = (pairs: [number, number][]): XyPoint[] => pairs.map(([x, y]) => ({ x, y }));

function stepChart(calibration: Calibration): XyChart {
  const { gains, slotSeconds } = calibration;
  const stages = stagesOf(calibration);
  const lasting = stages.flatMap(({ reach, fading }) => [
    2 * reach,
    ...fading.map(({ pole }) => -4 / Math.log(pole)),
  ]);
  const held = Math.ceil(Math.min(STEP_SLOTS.most, Math.max(STEP_SLOTS.least, ...lasting)));
  const before = Math.ceil(held / 8);
  const [led, gain] = [gains.indexOf(Math.max(...gains)) + 1, Math.max(...gains) || 1];
  const drives = new Float64Array(before + 2 * held).fill(1, before, before + held);
  const light = drives.map((drive) => drive * gain);
  const seen = through(
    stages,
    unbroken(
      light,
      Int32Array.from(drives, (drive) => drive * led),
      drives,
    ),
  );
  const stride = Math.ceil(drives.length / STEP_SLOTS.charted);
  const isEdge = (i: number): boolean => drives[i] !== drives[i - 1] || drives[i] !== drives[i + 1];
  const line = (values: Float64Array): XyPoint[] =>
    [...values].flatMap((value, i) =>
      i % stride === 0 || isEdge(i)
        ? [{ x: 1000 * (i - before) * slotSeconds, y: (100 * value) / gain }]
        : [],
    );
  return {
    kind: 'xy',
    title: 'Step response',
    note: 'The fitted reading at each sample, as the brightest LED is switched on and off again.',
    x: { label: 'Time after the first lit sample (ms)' },
    y: { label: 'Share of its gain (%)' },
    series: [
      { name: 'light', style: 'dashed', points: line(light) },
      { name: 'reading', style: 'line', points: line(seen) },
    ],
  };
}

function spectrumChart({ survey, sigma }: Calibration): XyChart | undefined {
  if (!survey) return undefined;
  const { before, after } = survey.spectrum;
  const shown = (bands: [number, number][]): XyPoint[] => pointsOf(bands.filter(([, power]) => power > 0));
  return {
    kind: 'xy',
    title: 'Noise spectrum',
    note: "All but the LEDs' own light. White noise is level, at its variance. A source past half the slot rate appears aliased.",
    x: { label: 'Frequency (Hz)', log: true },
    y: { label: 'Density (counts²)', log: true },
    series: [
      { name: 'as sampled', style: 'dotted', points: shown(before) },
      { name: 'once treated', style: 'line', points: shown(after) },
      {
        name: 'σ²',
        style: 'dashed',
        points: before.filter((_, k) => k % (before.length - 1) === 0).map(([x]) => ({ x, y: sigma ** 2 })),
      },
    ],
  };
}

function tailsChart({ survey }: Calibration): XyChart | undefined {
  if (!survey) return undefined;
  const gaussian = tabulate(4 * GAUSSIAN_END, (k) => ({ x: (k + 2) / 4, y: 2 * gaussianTail((k + 2) / 4) }));
  return {
    kind: 'xy',
    title: "The noise's tails",
    note: 'Points above the line are impulses or stray samples.',
    x: { label: 'Distance from the level (σ)', log: true },
    y: { label: 'Share of samples beyond it', log: true },
    series: [
      { name: 'measured', style: 'markers', points: pointsOf(survey.exceedance) },
      { name: 'Gaussian', style: 'line', points: gaussian },
    ],
  };
}

/** The evidence of the gravest misfit, if there is one. */
export function misfitChart(misfits: Misfit[] = []): XyChart | undefined {
  if (misfits.length === 0) return undefined;
  const [{ chart, evidence }] = misfits;
  const { x, y, points, expected, chance } = chart;
  const ends = [points[0][0], points[points.length - 1][0]];
  const heights = [expected - chance, expected + chance, ...points.map(([, height]) => height)];
  const [low, high] = [Math.min(...heights), Math.max(...heights)];
  const bounds = (chance > 0 ? [-1, 1] : []).map(
    (side): Series => ({
      name: 'limit of chance',
      style: 'dashed',
      group: 1,
      points: ends.map((at) => ({ x: at, y: expected + side * chance })),
    }),
  );
  return {
    kind: 'xy',
    title: 'What the model leaves unexplained',
    note: `The residuals are not plain noise: ${evidence}.`,
    x: { label: x },
    y: { label: y, min: low - 0.05 * (high - low), max: high + 0.05 * (high - low) },
    series: [{ name: 'measured', style: 'markers', points: pointsOf(points) }, ...bounds],
  };
}

/** Of one photodiode. A calibration of the first release has only the first. */
export function flawCharts(calibration: Calibration): Record<string, XyChart> {
  const charts = {
    step: stepChart(calibration),
    spectrum: spectrumChart(calibration),
    tails: tailsChart(calibration),
    unexplained: misfitChart(calibration.survey?.misfits),
  };
  return Object.fromEntries(
    Object.entries(charts).flatMap(([name, chart]) => (chart ? [[name, chart]] : [])),
  );
}
