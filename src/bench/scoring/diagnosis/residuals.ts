import { mean, sum } from '../../../base/numbers.js';
import { affine } from '../../../dsp/vectors.js';
import { varianceAt } from '../../../link/noise.js';
import type { Residuals } from '../../fit/inquiry.js';
import { isClipped } from '../../model/adc.js';
import type { Cause } from '../../model/cause.js';
import { alphabetsOf, switchedLeds } from '../../model/epoch.js';
import { PAYLOAD, slotsOf, slotValues } from '../../model/frame.js';
import { lightAt } from '../../model/predistortion.js';
import { levelsOf } from '../../receiver/link-model.js';
import type { Listener } from '../../receiver/reception.js';
import type { EpochTally } from '../epoch-tally.js';
import type { KeptFrame, SampledFrame } from '../point-tally.js';

/** A frame, how many of the run's frames it stands for, and its range of slots. */
export interface FrameRange extends SampledFrame {
  first: number;
  end: number;
}

// Kept frames are not neighbours, so each is taken to follow this many slots of ordinary light.
const LEAD_SLOTS = 2048;

export function rangesOf(kept: SampledFrame[]): FrameRange[] {
  let end = 0;
  return kept
    .filter(({ frame }) => frame.values.some(Number.isFinite))
    .map((sampled) => {
      const first = end;
      end += sampled.frame.layout.length;
      return { ...sampled, first, end };
    });
}

/** The level of every slot of a frame, pilots too, at the gains that the pilots showed. */
function slotLevels(
  { layout, labels, tally, point, receiver }: KeptFrame,
  { light, model }: Listener,
  gains: number[],
): Float64Array {
  const levels = levelsOf(tally.plan.design, light[point], gains);
  const { pilotCodes = receiver.epoch.pilotCodes } = tally.plan;
  const pilots = pilotCodes.map(
    (code, m) => gains[m] * lightAt(model.calibration, m + 1, code / model.maxCode),
  );
  return slotValues(layout, labels, levels, pilots);
}

/** Of branch `n`. Every frame's receiver must have listened to the same photodiodes. */
export function residualsOf(frames: FrameRange[], n: number, slotSeconds: number, adapt: boolean): Residuals {
  const size = sum(frames.map(({ first, end }) => end - first));
  const column = (): Float64Array => new Float64Array(size);
  const { calibration, compensation } = frames[0].frame.receiver.branches[n].model;
  const all: Residuals = {
    frames,
    times: column(),
    labels: new Int32Array(size).fill(-1),
    cells: new Int32Array(size),
    cellCount: 0,
    traffic: {
      light: column(),
      leds: new Int32Array(size),
      drives: column(),
      skipped: column(),
      unseenLight: column(),
    },
    errors: column(),
    drift: column(),
    untreated: new Map<Cause, Float64Array>(),
    variances: column().fill(1),
    removed: column(),
    clipped: column(),
    calibration,
    compensation,
    adapt,
    slotSeconds,
  };
  const firstCells = new Map<EpochTally, number>();
  for (const { frame, first } of frames) {
    const { tally, layout, labels, values, variances, receiver } = frame;
    const [branch, own, stride] = [receiver.branches[n], tally.branches[n], receiver.branches.length];
    const firstCell = firstCells.get(tally) ?? all.cellCount;
    firstCells.set(tally, firstCell);
    all.cellCount = Math.max(all.cellCount, firstCell + own.levels.length);
    const levels = slotLevels(frame, branch, frame.trackedGains[n]);
    const [alphabet] = alphabetsOf({ ...receiver.epoch, plans: [tally.plan] });
    const { leds, codes } = slotsOf(layout, labels, {
      ...alphabet,
      leds: switchedLeds(alphabet),
      drives: undefined,
    });
    const { traffic } = all;
    all.times.set(frame.times, first);
    traffic.light.set(levels, first);
    traffic.leds.set(leds, first);
    traffic.drives.set(affine(new Float64Array(codes), 1 / receiver.model.maxCode), first);
    traffic.skipped[first] = LEAD_SLOTS;
    traffic.unseenLight[first] = mean(levels);
    const parts = [...(frame.untreated?.[n] ?? [])];
    for (const [name, part] of parts)
      all.untreated
        .set(name, all.untreated.get(name) ?? column())
        .get(name)
        ?.set(part, first);
    const uncancelled = frame.untreated?.[n].has('wander') ? 0 : frame.uncancelled[n];
    const samples = receiver.samplesOf(branch, frame.samples);
    for (let slot = 0, symbol = 0; slot < layout.length; slot++) {
      if (layout[slot] !== PAYLOAD) continue;
      const [label, value, at] = [labels[symbol++], values[slot * stride + n], first + slot];
      if (Number.isNaN(value)) continue;
      all.labels[at] = label;
      all.cells[at] = firstCell + label;
      all.errors[at] = value - levels[slot] - uncancelled;
      for (const [, part] of parts) all.errors[at] -= part[slot];
      all.drift[at] = levels[slot] + uncancelled - own.levels[label];
      all.variances[at] = varianceAt(own.noise, levels[slot]) + (variances?.[slot * stride + n] ?? 0);
      all.removed[at] = samples[slot] - value;
      all.clipped[at] = Number(isClipped(samples[slot], branch.model.calibration.adc));
    }
  }
  return all;
}
