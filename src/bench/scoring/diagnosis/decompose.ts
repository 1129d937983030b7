/** Splits what one photodiode's samples missed by among the flaws. A part within chance is left out. */

import { dot, mean, median, sum } from '../../../base/numbers.js';
import { groupMeans } from '../../../dsp/moments.js';
import { addScaled, standardised } from '../../../dsp/vectors.js';
import { MISFIT_REMEDY, misfitsOf, misfitText } from '../../fit/check/check.js';
import { isOfShape } from '../../fit/check/misfit.js';
import { beyondChance, type Effect, type Residuals, type Symptoms } from '../../fit/inquiry.js';
import { impulsesWithin } from '../../flaws/impulses/impulses.js';
import { FLAWS } from '../../flaws/list.js';
import type { Misfit } from '../../model/calibration.js';
import type { Cause } from '../../model/cause.js';
import { fitRipples, type Ripples } from './ripples.js';

type Range = Residuals['frames'][number];

type Leftover = Pick<Symptoms, 'noiseFactor' | 'misfits' | 'residuals'>;
/** A part's mean square, over the noise's. */
type Power = (part: Float64Array) => number;

export interface Decomposition {
  traces: Map<Cause, Effect>;
  misfits: Misfit[];
  /** Frames during which the channel changed. */
  upset: Range[];
}

// Clipping pulls a cell's mean and spread inwards; past this share of its samples, the cell is set aside.
const CLIPPED_CELL = 0.02;
// What feedback leaves of the noise is known only to about this share.
const FEEDBACK_ERROR = 0.02;
// A flaw that a misfit could pass for is believed only if it explains this many times as much.
const CLEARLY_MORE = 4;
// Of the noise's variance.
const LEAST_BEND = 0.02;
const SLIGHT = 0.1;

const energyOf = (values: Float64Array, { first, end }: Range): number =>
  dot(values.subarray(first, end), values.subarray(first, end));

/** The sum of squares in units of the variances, where `mask` is 1. */
function energyOver(values: Float64Array, variances: Float64Array, mask: Float64Array): number {
  const z = standardised(values, variances, mask);
  return dot(z, z);
}

/** Noise is white. A frame far noisier than the rest, whose errors resemble the same LED's last, saw a change. */
function upsetFrames(
  { frames, traffic: { leds } }: Residuals,
  left: Float64Array,
  mask: Float64Array,
): Range[] {
  const energies = frames.map((range) => energyOf(left, range) / (energyOf(mask, range) || 1));
  const usual = median(energies);
  return frames.filter((range, i) => {
    if (energies[i] <= 2 * usual) return false;
    const last: number[] = [];
    let likeness = 0;
    for (let n = range.first; n < range.end; n++) {
      if (!mask[n]) continue;
      likeness += left[n] * (last[leds[n]] ?? 0);
      last[leds[n]] = left[n];
    }
    return likeness > 0.3 * energyOf(left, range);
  });
}

/** The noise over the calibrated noise, and what each symbol's mean misses by. */
function noiseAndOffsets(
  all: Residuals,
  { found, left }: Ripples,
  mask: Float64Array,
): { noiseFactor: number; offsets?: Float64Array; rest: Float64Array } {
  const { cells, variances, calibration } = all;
  const rest = all.errors.slice();
  for (const { part } of found.values()) addScaled(rest, part, -1);
  const { counts, means } = groupMeans(rest, cells, all.cellCount, mask);
  const used = [...counts.keys()].filter((cell) => counts[cell] > 0);
  const dof = Math.max(
    1,
    sum(counts) - used.length - sum([...found.values()].map(({ parameters }) => parameters)),
  );
  const ratio = energyOver(left, variances, mask) / dof;
  const expected = 1 + impulsesWithin(calibration);
  const loose =
    calibration.wander || calibration.colour || all.untreated.size > 0 || calibration.impulses
      ? FEEDBACK_ERROR
      : 0;
  const error = Math.hypot(
    Math.sqrt(2 / dof),
    (2 * calibration.uncertainty.sigma) / calibration.sigma,
    loose,
  );
  const cellVariances = groupMeans(variances, cells, all.cellCount, mask).means;
  // Decisions that were fed back wrong shift the outer levels too. Only more than that sets a bent LED apart.
  const squares = sum(used.map((cell) => (counts[cell] * means[cell] ** 2) / (ratio * cellVariances[cell])));
  const bent = squares > LEAST_BEND * sum(counts) ? beyondChance(squares, used.length) : 0;
  const offsets =
    bent > 0 ? rest.map((_, n) => (counts[cells[n]] > 0 ? bent * means[cells[n]] : 0)) : undefined;
  if (offsets) addScaled(rest, offsets, -1);
  const changed = used.length > 0 && Math.abs(ratio / expected - 1) > 4 * error;
  return { noiseFactor: changed ? Math.sqrt(ratio / expected) : 1, offsets, rest };
}

/** One trace with the effects of others added to it, which are taken off the list. */
function absorbed(traces: Map<Cause, Effect>, own: Effect, names: Cause[]): Effect {
  const whole = { ...own, shift: own.shift?.slice() };
  for (const name of names) {
    const { shift, follows } = traces.get(name) ?? {};
    traces.delete(name);
    whole.follows ??= follows;
    if (shift && whole.shift) addScaled(whole.shift, shift, 1);
    else whole.shift ??= shift?.slice();
  }
  return whole;
}

/**
 * Adds the side effects of the strongest ripple to its own effect. ISI that was not calibrated also shifts the levels
 * and misleads the pilots, and its fit leaves some noise behind. Says whether that accounts for the extra noise.
 */
function blameStrongest(
  traces: Map<Cause, Effect>,
  { found }: Ripples,
  { noiseFactor, misfits, residuals }: Leftover,
  power: Power,
): boolean {
  const [strongest] = FLAWS.flatMap((flaw) => {
    const [ripple, trace] = [found.get(flaw.name), traces.get(flaw.name)];
    return ripple && trace ? [{ flaw, trace, size: power(ripple.part) }] : [];
  }).sort((a, b) => b.size - a.size);
  if (!strongest || strongest.size < SLIGHT) return false;
  const { flaw, size } = strongest;
  const lesser = FLAWS.flatMap(({ name, memory }) => {
    const part = memory && found.get(name)?.part;
    return part && power(part) < SLIGHT * size ? [name] : [];
  });
  const misleads = flaw.memory && residuals.compensation;
  const trace = absorbed(traces, strongest.trace, misleads ? ['nonlinearity', 'drift', ...lesser] : []);
  traces.set(flaw.name, trace);
  const remainder =
    Math.abs(noiseFactor ** 2 - 1) < 2 * SLIGHT * size && !(flaw.outlying && misfits.length > 0);
  if (!remainder) return false;
  trace.noiseFactor = noiseFactor;
  return true;
}

/** Gives `unexplained` the noise that is not plain, and each flaw that may be only a part of that. */
function blameUnexplained(
  traces: Map<Cause, Effect>,
  { noiseFactor, misfits }: Leftover,
  power: Power,
): void {
  const suspects = misfits.flatMap((misfit) => misfit.doubts);
  const unexplained = Math.max(noiseFactor ** 2 - 1, ...misfits.map(({ size }) => size));
  const doubted = FLAWS.flatMap(({ name, outlying }) => {
    const trace = traces.get(name);
    const clear = !outlying && trace?.shift && power(trace.shift) > CLEARLY_MORE * unexplained;
    return trace && suspects.includes(name) && !trace.follows && !clear ? [{ name, ...trace }] : [];
  });
  const guesses = doubted.map(({ evidence }) => ` This may be part of it: ${evidence}`).join('');
  const own = { noiseFactor, evidence: misfitText(misfits) + guesses, remedy: MISFIT_REMEDY };
  traces.set(
    'unexplained',
    absorbed(
      traces,
      own,
      doubted.map(({ name }) => name),
    ),
  );
}

export function decompose(all: Residuals): Decomposition {
  const { cells, labels, variances, traffic, slotSeconds, cellCount } = all;
  const symbols = new Float64Array(labels).map((label) => Number(label >= 0));
  const clippedShares = groupMeans(all.clipped, cells, all.cellCount, symbols).means;
  const mask = symbols.map((symbol, n) => symbol * Number(clippedShares[cells[n]] <= CLIPPED_CELL));
  const rough = fitRipples(all, mask);
  const upset = upsetFrames(all, rough.left, mask);
  for (const { first, end } of upset) mask.fill(0, first, end);
  const ripples = upset.length > 0 ? fitRipples(all, mask) : rough;
  const { noiseFactor, offsets, rest } = noiseAndOffsets(all, ripples, mask);

  const parts = new Map<Cause, Float64Array>([['drift', all.drift.slice()]]);
  const partOf = (name: Cause): Float64Array => {
    const part = parts.get(name) ?? new Float64Array(labels.length);
    parts.set(name, part);
    return part;
  };
  for (const [name, part] of all.untreated) addScaled(partOf(name), part, 1);
  for (const [name, { part }] of ripples.found) addScaled(partOf(name), part, 1);
  // All that an upset frame missed by goes to its change: a source switched on or off, or else a move.
  for (const range of upset) {
    const wave = [...rough.found].find(
      ([, { part, parameters }]) =>
        parameters > 0 && energyOf(part, range) > 0.25 * energyOf(rough.left, range),
    );
    const culprit = partOf(wave?.[0] ?? 'drift');
    for (let n = range.first; n < range.end; n++) culprit[n] += symbols[n] * rest[n];
  }

  const dithered = mean(variances) > all.calibration.adc.step ** 2;
  const whitened = standardised(ripples.whole, variances, mask);
  const misfits = dithered
    ? misfitsOf({ left: whitened, usable: mask, cells, cellCount, ...traffic, slotSeconds }).filter(
        (misfit) => !(all.calibration.colour && isOfShape(misfit)),
      )
    : [];
  const power = (part: Float64Array): number => energyOver(part, variances, symbols) / sum(symbols);
  const sizeOf = (part: Float64Array): string => `${Math.sqrt(power(part)).toFixed(2)} σ rms`;
  const tracesWith = (leftover: Leftover): Map<Cause, Effect> =>
    new Map(
      FLAWS.flatMap(({ name, trace }): [Cause, Effect][] => {
        const figures = (ripples.found.get(name) ?? rough.found.get(name))?.figures ?? [];
        const found = trace({ ...leftover, part: parts.get(name), figures, sizeOf, offsets });
        return found ? [[name, found]] : [];
      }),
    );
  const leftover = { residuals: all, noiseFactor, misfits };
  const quiet = tracesWith({ ...leftover, noiseFactor: 1, misfits: [] });
  if (blameStrongest(quiet, ripples, leftover, power)) return { traces: quiet, misfits: [], upset };
  const traces = tracesWith(leftover);
  blameStrongest(traces, ripples, leftover, power);
  const claimed = [...traces.values()].some((trace) => trace.noiseFactor !== undefined);
  if (misfits.length > 0 && !claimed) blameUnexplained(traces, leftover, power);
  return { traces, misfits, upset };
}
