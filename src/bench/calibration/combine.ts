/** Joins the calibrations of several photodiodes into the bench's. */

import { listed, tabulate } from '../../base/numbers.js';
import { CLEAR_SIGMAS } from '../../dsp/significance.js';
import { strengths } from '../../link/channel.js';
import { MOSTLY_CLIPPED } from '../fit/cells.js';
import type { Calibration, Finding } from '../model/calibration.js';
import { upright } from '../model/polarity.js';
import { crowding } from './crowding.js';
import type { PhotodiodeEstimate } from './estimate.js';
import { LED_CHECKS } from './findings.js';

// A photodiode that clips below this drive is left out, if another can do without it.
const LEAST_UNCLIPPED = 0.7;
// Keeps the matrix invertible when two inputs are wired to one photodiode.
const MOST_CORRELATION = 1 - 1e-6;
// An LED that one photodiode does not see is no fault, and these are said of the bench as a whole.
const SHARED: Finding['kind'][] = ['dead', 'weak', 'crowded', 'lost'];

/** Why a photodiode is of no use, if it is not. */
function faultOf(own: Calibration): Pick<Finding, 'kind' | 'message' | 'remedy'> | undefined {
  const { gains, curves, adc, darkFloored } = own;
  const dim = "Shade it from the room's light, or lower its amplifier's gain.";
  if (upright(own).offset >= adc.max - adc.step)
    return { kind: 'clipping', message: 'reads full scale with every LED dark', remedy: dim };
  if (gains.every((gain) => gain === 0))
    return {
      kind: 'dead',
      message: 'sees no LED',
      remedy: 'Check its wiring and its supply, and where it points.',
    };
  const drive = Math.min(...curves.map(({ unclippedDrive }, m) => (gains[m] > 0 ? unclippedDrive : 1)));
  if (drive < LEAST_UNCLIPPED)
    return { kind: 'clipping', message: `clips above a drive of ${drive.toFixed(2)}`, remedy: dim };
  if (darkFloored <= MOSTLY_CLIPPED) return undefined;
  return {
    kind: 'clipping',
    message: 'clips in darkness',
    remedy: "Bias its amplifier, so that darkness is within the ADC's range.",
  };
}

/**
 * The correlation of the noise in darkness. Where light adds no noise, the lit slots measure it better: there are three
 * times as many, and their levels fall anywhere between the ADC's steps, whereas darkness always rounds in one way.
 */
function noiseCorrelation(estimates: PhotodiodeEstimate[]): number[][] {
  const dark = correlationOf(estimates.map(({ noiseOf }) => noiseOf('dark')));
  const shared = dark.flat().filter(Boolean).length > estimates.length;
  return shared && estimates.every(({ calibration }) => calibration.varsigma === 0)
    ? correlationOf(estimates.map(({ noiseOf }) => noiseOf('lit')))
    : dark;
}

/** None unless some of it is beyond chance. */
function correlationOf(noises: Map<number, number>[]): number[][] {
  // A photodiode with many slots missing would leave the others none to share.
  const most = Math.max(...noises.map(({ size }) => size));
  const full = noises.filter(({ size }) => size > most / 2);
  const times = [...(full[0]?.keys() ?? [])].filter((time) => full.every((noise) => noise.has(time)));
  const columns = noises.map((noise) =>
    times.map((time) => (full.includes(noise) ? (noise.get(time) ?? 0) : 0)),
  );
  const inner = (i: number, j: number): number =>
    columns[i].reduce((total, value, k) => total + value * columns[j][k], 0);
  const matrix = columns.map((_, i) =>
    columns.map((_, j) =>
      i === j ? 1 : (MOST_CORRELATION * inner(i, j)) / Math.sqrt(inner(i, i) * inner(j, j)) || 0,
    ),
  );
  const real = matrix.some((row, i) =>
    row.some((value, j) => i !== j && value * value * times.length > CLEAR_SIGMAS ** 2),
  );
  return real ? matrix : matrix.map((row, i) => row.map((_, j) => Number(i === j)));
}

/** One finding of each kind, in the words of the first photodiode that has it. */
export function ownFindings(all: Finding[][], used: number[]): Finding[] {
  const found = used.flatMap((n) =>
    all[n].filter(({ kind }) => !SHARED.includes(kind)).map((finding) => ({ finding, number: n + 1 })),
  );
  return [...new Set(found.map(({ finding }) => finding.kind))].map((kind) => {
    const [{ finding, number }, ...rest] = found.filter((one) => one.finding.kind === kind);
    const others = rest.map((one) => one.number);
    const also = others.length > 0 ? ` (and likewise ${listed(others)})` : '';
    return {
      ...finding,
      photodiodes: [number, ...others],
      message: `Photodiode ${number}${also}: ${finding.message}`,
    };
  });
}

export function combine(estimates: PhotodiodeEstimate[]): Calibration {
  const all = estimates.map(({ calibration }) => calibration);
  const faults = all.map(faultOf);
  const where = (test: (n: number) => boolean): number[] => [...all.keys()].filter(test);
  const [used] = [
    where((n) => !faults[n]),
    where((n) => all[n].gains.some(Boolean)),
    where(() => true),
  ].filter(({ length }) => length > 0);
  const unused = where((n) => !used.includes(n));
  const first = all[used[0]];
  // An LED's curve is taken from the photodiode that sees it best.
  const best = first.gains.map((_, m) =>
    used.map((n) => all[n]).reduce((a, b) => (b.gains[m] / b.sigma > a.gains[m] / a.sigma ? b : a)),
  );
  const gains = strengths(used.map((n) => all[n].gains));
  const bench = {
    ...first,
    gains,
    channel: all.map((own) => own.gains),
    curves: best.map(({ curves }, m) => curves[m]),
    driftPerSecond: best.map(({ driftPerSecond }, m) => driftPerSecond[m]),
    uncertainty: { ...first.uncertainty, gains: tabulate(gains.length, (m) => best[m].uncertainty.gains[m]) },
    photodiodes: all,
    correlation: noiseCorrelation(estimates),
    ...(unused.length > 0 && { unused: unused.map((n) => n + 1) }),
  };
  const leftOut = unused.flatMap((n) => {
    const fault = faults[n];
    return fault
      ? [
          {
            ...fault,
            leds: [],
            photodiodes: [n + 1],
            message: `Photodiode ${n + 1} ${fault.message}, and will be left out.`,
          },
        ]
      : [];
  });
  const findings = [
    ...LED_CHECKS.flatMap((check) => check(bench) || []),
    ...leftOut,
    ...[crowding(bench)].flatMap((finding) => finding || []),
    ...ownFindings(
      all.map((own) => own.findings),
      used,
    ),
    ...first.findings.filter(({ kind }) => kind === 'lost'),
  ];
  return { ...bench, findings };
}
