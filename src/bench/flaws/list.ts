import type { Motion } from '../../dsp/kalman-baseline.js';
import type { BranchCalibration, Fitted, Line } from '../model/calibration.js';
import type { Cause } from '../model/cause.js';
import type { IsiStage } from '../model/isi.js';
import { asymmetry } from './asymmetry.js';
import { clipping } from './clipping.js';
import { coloured } from './coloured.js';
import { coupling } from './coupling.js';
import { drift } from './drift.js';
import type { Flaw } from './flaw.js';
import { flicker } from './flicker/flicker.js';
import { impulses } from './impulses/impulses.js';
import { interference } from './interference/interference.js';
import { noise } from './noise/noise.js';
import { nonlinearity } from './nonlinearity/nonlinearity.js';
import { sag } from './sag.js';
import { settling } from './settling/settling.js';
import { switching } from './switching.js';
import { wander } from './wander/wander.js';
import { wideCodes } from './wide-codes.js';

/** Flaws are fitted and reported in this order, and light passes through their stages in it. */
export const FLAWS: Flaw[] = [
  clipping,
  wideCodes,
  noise,
  nonlinearity,
  sag,
  flicker,
  interference,
  wander,
  switching,
  asymmetry,
  settling,
  coupling,
  drift,
  coloured,
  impulses,
];

/** Those that bear on the mean level of a slot, for a sweep that is only to give levels. */
export const LEVEL_FLAWS: Flaw[] = FLAWS.filter(
  ({ name }) => !['drift', 'coloured', 'switching'].includes(name),
).map((flaw) => ({ ...flaw, condition: undefined }));

// Lets a baseline that was never seen to move still follow the room, over about a thousand slots.
const LEAST_WALK = 1e-6;

export const needsDecisions = (calibration: BranchCalibration): boolean =>
  FLAWS.some((flaw) => flaw.needsDecisions?.(calibration));

/** Fresh stages, each with its flaw. */
export function namedStages(fitted: Fitted): { name: Cause; stage: IsiStage }[] {
  return FLAWS.flatMap(({ name, memory }) =>
    (memory ?? []).flatMap(({ stages }) => stages(fitted).map((stage) => ({ name, stage }))),
  );
}

export const stagesOf = (fitted: Fitted): IsiStage[] => namedStages(fitted).map(({ stage }) => stage);

export function namedLines(fitted: Fitted): { name: Cause; line: Line }[] {
  return FLAWS.flatMap(({ name, lines }) => lines?.(fitted).map((line) => ({ name, line })) ?? []);
}

/** All that moves the baseline under noise of this variance, with what a receiver may have wrong about long memory. */
export function motionOf(fitted: Fitted, variance: number): Motion {
  const still: Motion = {
    walk: LEAST_WALK * variance,
    bend: 0,
    parts: stagesOf(fitted).flatMap(({ fading }) => fading),
  };
  return FLAWS.flatMap(({ motion }) => motion?.(fitted) ?? []).reduce(
    (a, b) => ({
      taps: a.taps ?? b.taps,
      walk: a.walk + b.walk,
      bend: a.bend + b.bend,
      parts: [...a.parts, ...b.parts],
    }),
    still,
  );
}
