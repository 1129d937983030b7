/** A recording's calibration, from its training symbols. */

import { mean, sum } from '../../../base/numbers.js';
import { groupMeans } from '../../../dsp/moments.js';
import { type RigInfo, slotsOfDrives } from '../../../rig/rig.js';
import { gainsOf } from '../../../waveform/mixture.js';
import { fitEach, type Measurement } from '../../calibration/calibrate.js';
import { estimate, type PhotodiodeEstimate } from '../../calibration/estimate.js';
import { asymmetry, equalisedAsymmetry } from '../../flaws/asymmetry.js';
import { FLAWS, stagesOf } from '../../flaws/list.js';
import type { BranchCalibration, Calibration } from '../../model/calibration.js';
import { frameLayout, slotsOf } from '../../model/frame.js';
import { through, unbroken } from '../../model/isi.js';
import { lightAt } from '../../model/predistortion.js';
import { columnOf, type Sweep } from '../../model/recording.js';
import { PLAIN_SUM } from '../../model/sum.js';
import { withRecordingFindings } from './advice.js';
import type { SentSymbols } from './alphabet.js';

/** A lab's own recording, at one sample a symbol. `sent.labels` has a label for each of them. */
export interface Recorded {
  info: RigInfo;
  sent: SentSymbols;
  samples: Uint16Array;
  /** By photodiode: the training symbols as its FFE was to give them, and what it was to leave for the DFE. */
  trainings: Float64Array[];
  postcursors: number[][];
}

// The baseline that the receiver starts from is the mean over so many of the last training symbols.
const LATEST_SYMBOLS = 128;
// The front end has an FFE of its own.
const SOUGHT = FLAWS.map((flaw) => ({
  ...(flaw === asymmetry ? equalisedAsymmetry : flaw),
  condition: undefined,
}));

/** With no pilot to find it by, the offset must be the one at the end of the training, as the gains are. */
function offsetAtEnd(own: BranchCalibration, { leds, codes, samples }: Sweep, maxCode: number): number {
  if (own.inverted) return own.offset;
  const drives = Float64Array.from(codes, (code) => code / maxCode);
  const levels = new Map([...new Set(drives)].map((drive) => [drive, own.gains[0] * lightAt(own, 1, drive)]));
  const signal = through(
    stagesOf(own),
    unbroken(
      drives.map((drive) => levels.get(drive) ?? 0),
      Int32Array.from(leds),
      drives,
    ),
  );
  return mean(signal.map((level, i) => samples[i] - level).subarray(-LATEST_SYMBOLS));
}

/** By label, from 0 to 1: its mean sample once the postcursors are out. */
function arrivedLevels(
  samples: Uint16Array,
  labels: Uint16Array,
  count: number,
  training: Float64Array,
  postcursors: number[],
): number[] {
  const isi = training.map((_, i) => sum(postcursors.map((share, k) => share * (training[i - 1 - k] ?? 0))));
  const values = new Float64Array(samples);
  const [scale] = gainsOf(values, [training.map((level, i) => level + isi[i])]).slopes;
  const { means } = groupMeans(
    values.map((value, i) => value - scale * isi[i]),
    Int32Array.from(labels),
    count,
  );
  const [least, most] = [Math.min(...means), Math.max(...means)];
  return Array.from(means, (level) => (level - least) / (most - least));
}

/** One LED's calibration on each label's level, as that of the several LEDs which made those levels. */
function ofSeveral(own: BranchCalibration, drives: number[], table: number[][]): BranchCalibration {
  const levels = Float64Array.from(drives, (drive) => own.gains[0] * lightAt(own, 1, drive));
  const totals = table.map(sum);
  const { slopes } = gainsOf(
    levels,
    table[0].map((_, m) => Float64Array.from(table, (row) => row[m])),
  );
  // Where every symbol has the same total, the levels show only the gains' differences.
  const shift = Math.max(...totals) - Math.min(...totals) < 1e-6 ? Math.max(0, -Math.min(...slopes)) : 0;
  const gains = slopes.map((slope) => Math.max(1e-3 * own.gains[0], slope + shift));
  const each = <Value>(value: Value): Value[] => gains.map(() => value);
  const error = own.uncertainty.gains[0];
  return {
    ...own,
    gains,
    drives: [0, 1],
    curves: gains.map((gain) => ({
      light: [0, 1],
      measured: [0, gain],
      uncertainty: [0, error],
      bend: 0,
      unclippedDrive: 1,
    })),
    driftPerSecond: each(own.driftPerSecond[0]),
    uncertainty: { ...own.uncertainty, gains: each(error) },
    sum: {
      ...PLAIN_SUM,
      factors: table.map(
        (row, label) => levels[label] / (sum(row.map((light, m) => light * gains[m])) || Infinity),
      ),
    },
  };
}

/** Each photodiode is fitted as if one LED had sent its levels. The lowest of them stands for darkness. */
export async function trainedCalibration(
  { info, sent, samples, trainings, postcursors }: Recorded,
  signal?: AbortSignal,
): Promise<Measurement> {
  const { maxCode, leds, photodiodes = 1 } = info;
  const { table } = sent.design;
  const labels = sent.labels.subarray(0, trainings[0].length);
  const whole = {
    samples: samples.slice(0, labels.length * photodiodes),
    spans: Float64Array.of(0, 0),
    framesLost: 0,
  };
  const fit = (n: number): PhotodiodeEstimate => {
    const column = columnOf(whole.samples, n, photodiodes);
    const drives =
      leds > 1 ? arrivedLevels(column, labels, table.length, trainings[n], postcursors[n]) : table.flat();
    const codes = labels.map((label) => Math.round(drives[label] * maxCode));
    const sweep = { ...whole, leds: Uint8Array.from(codes, Math.sign), codes, samples: column };
    const found = estimate(sweep, { ...info, leds: 1 }, { flaws: SOUGHT, postcursors: postcursors[n] });
    const own = { ...found.calibration, offset: offsetAtEnd(found.calibration, sweep, maxCode) };
    const calibration = leds > 1 ? ofSeveral(own, drives, table) : own;
    return { ...found, calibration: { ...calibration, channel: [calibration.gains] } as Calibration };
  };
  const alphabet = slotsOfDrives(
    Uint16Array.from(table.flat(), (light) => Math.round(light * maxCode)),
    leds,
  );
  const played = slotsOf(frameLayout(0, labels.length, 0), labels, {
    ...alphabet,
    drives: undefined,
    pilotCodes: [],
  });
  return {
    calibration: withRecordingFindings(await fitEach(photodiodes, fit, signal)),
    sweep: { ...whole, ...played },
  };
}
