import { tabulate } from '../base/numbers.js';
import type { LambertianFit } from '../bench/experiments/sweeps/lambertian-fit.js';
import type { Calibration } from '../bench/model/calibration.js';
import { eachPhotodiode, inUse } from '../bench/model/photodiodes.js';
import { powers } from '../dsp/harmonics.js';
import { varianceAt } from '../link/noise.js';
import type { CalibrationRecord } from '../logbook/records.js';
import { measuredPoint, type Series, type XyChart, type XyPoint } from './chart.js';
import { flawCharts } from './flaw-charts.js';

const ERROR_NOTE = 'Bars are 95% intervals.';

const TIME_UNITS = Object.entries({ s: 1, min: 60, h: 3600, days: 86_400 });

function perLed(count: number, style: Series['style'], points: (m: number) => XyPoint[]): Series[] {
  return tabulate(count, (m) => ({ name: `LED ${m + 1}`, style, group: m, points: points(m) }));
}

function curvesChart({ gains, drives, curves }: Calibration): XyChart {
  const measured = perLed(gains.length, 'markers', (m) =>
    drives.map((drive, k) => measuredPoint(drive, curves[m].measured[k], curves[m].uncertainty[k])),
  );
  const fitted = perLed(gains.length, 'line', (m) =>
    drives.map((x, k) => ({ x, y: gains[m] * curves[m].light[k] })),
  );
  return {
    kind: 'xy',
    title: 'LED curves',
    note: `Each LED's gain is its level at full drive. ${ERROR_NOTE}`,
    x: { label: 'Drive (fraction of full)', min: 0, max: 1 },
    y: { label: 'Level above darkness (ADC counts)', min: 0 },
    series: measured.flatMap((series, m) => [
      { ...series, role: 'measured' },
      { ...fitted[m], role: 'fit' },
    ]),
  };
}

function noiseChart({ variances, sigma, varsigma }: Calibration): XyChart {
  const top = Math.max(...variances.map(([level]) => level));
  return {
    kind: 'xy',
    title: 'Noise against light',
    note: "Flicker, drift, leak and the ADC's rounding are taken out.",
    x: { label: 'Level r above darkness (ADC counts)' },
    y: { label: 'Variance (counts²)', min: 0 },
    series: [
      { name: 'one LED at one drive', style: 'markers', points: variances.map(([x, y]) => ({ x, y })) },
      {
        name: 'σ²(1 + ς²r)',
        style: 'line',
        points: [0, top].map((x) => ({ x, y: varianceAt({ variance: sigma ** 2, varsigma }, x) })),
      },
    ],
  };
}

function flickerChart({ flicker, sigma }: Calibration): XyChart {
  const lines = flicker
    ? powers(flicker).map((power, k) => ({ x: (k + 1) * flicker.mainsHz, y: Math.sqrt(2 * power) }))
    : [];
  const shown = lines.slice(0, Math.max(12, lines.findLastIndex(({ y }) => y > 0) + 2));
  return {
    kind: 'xy',
    title: 'Flicker spectrum',
    note: flicker
      ? `Harmonics of ${flicker.mainsHz.toFixed(2)} Hz mains that stand above the noise.`
      : 'No flicker was found near 50 or 60 Hz mains.',
    x: { label: 'Frequency (Hz)', min: 0 },
    y: { label: 'Amplitude (ADC counts)', min: 0 },
    series: [
      { name: 'flicker', style: 'bars', points: shown },
      { name: 'σ', style: 'dashed', points: [0, shown.at(-1)?.x ?? 600].map((x) => ({ x, y: sigma })) },
    ],
  };
}

function settlingChart({ leak, uncertainty, slotSeconds }: Calibration): XyChart {
  return {
    kind: 'xy',
    title: 'Settling',
    note: `What is left of a slot's light in the samples after it; 0 where none could be detected. ${ERROR_NOTE}`,
    x: { label: 'Time after its own sample (µs)', min: 0 },
    y: { label: 'Share of its light (%)' },
    series: [
      {
        name: 'measured',
        style: 'markers',
        points: [...leak, 0].map((share, k) =>
          measuredPoint((k + 1) * slotSeconds * 1e6, 100 * share, 100 * uncertainty.leak),
        ),
      },
    ],
  };
}

/** With several photodiodes, each one in use has its own, with its number after the name. */
export function calibrationCharts(calibration: Calibration): Record<string, XyChart> {
  const entries = inUse(calibration).flatMap((n) => {
    const own = eachPhotodiode(calibration)[n];
    const charts = {
      curves: curvesChart(own),
      noise: noiseChart(own),
      flicker: flickerChart(own),
      settling: settlingChart(own),
      ...flawCharts(own),
    };
    return Object.entries(charts).map(([name, chart]): [string, XyChart] =>
      calibration.photodiodes
        ? [`${name}-${n + 1}`, { ...chart, title: `${chart.title}, photodiode ${n + 1}` }]
        : [name, chart],
    );
  });
  return Object.fromEntries(entries);
}

/** Gains across calibrations, each against its first value. */
export function historyChart(records: CalibrationRecord[]): XyChart {
  const leds = Math.max(0, ...records.map(({ gains }) => gains.length));
  const seconds = ({ measuredAt }: CalibrationRecord): number =>
    (Date.parse(measuredAt) - Date.parse(records[0].measuredAt)) / 1000;
  const span = Math.max(0, ...records.map(seconds));
  const [unit, unitSeconds] = TIME_UNITS.findLast(([, size]) => span >= 3 * size) ?? TIME_UNITS[0];
  const changes = (m: number): XyPoint[] => {
    const lit = records.filter(({ gains }) => gains[m] > 0);
    const scale = (value: number): number => (100 * value) / lit[0].gains[m];
    return lit.map((record) =>
      measuredPoint(
        seconds(record) / unitSeconds,
        scale(record.gains[m]) - 100,
        scale(record.uncertainty.gains[m]),
      ),
    );
  };
  return {
    kind: 'xy',
    title: 'Gains across calibrations',
    note: ERROR_NOTE,
    x: { label: `Time since the first (${unit})` },
    y: {
      label: `Change of ${records.some(({ photodiodes }) => photodiodes) ? "the gains' norm" : 'gain'} (%)`,
    },
    series: perLed(leds, 'markers', changes),
  };
}

export function patternChart({ order, pattern }: LambertianFit, leds: number): XyChart {
  const widest = Math.max(...pattern.map(({ angleDeg }) => angleDeg));
  const fitted = tabulate(61, (i) => ({
    x: (widest * i) / 60,
    y: Math.cos((widest * i * Math.PI) / 60 / 180) ** order,
  }));
  return {
    kind: 'xy',
    title: 'Emission pattern',
    note: "Measured gains, with distance, the photodiode's cosine and each LED's own strength divided out.",
    x: { label: 'Angle of emission (degrees)', min: 0 },
    y: { label: 'Relative intensity', min: 0 },
    series: [
      ...perLed(leds, 'markers', (m) =>
        pattern
          .filter(({ led }) => led === m + 1)
          .map(({ angleDeg, intensity }) => ({ x: angleDeg, y: intensity })),
      ),
      { name: `cos to the power ${order.toFixed(2)}`, style: 'line', points: fitted },
    ],
  };
}
