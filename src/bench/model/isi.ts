import type { Fading } from '../../dsp/kalman-baseline.js';

/**
 * One way in which a sample depends on the slots before it. Levels are counts above darkness, LEDs count from 1 with
 * 0 for none, and a drive is a fraction of full.
 */
export interface IsiStage {
  readonly state: Float64Array;
  /** For how many slots a wrong state matters, if only for a few. */
  readonly reach: number;
  /** How a wrong state fades, if that takes longer. */
  readonly fading: Fading[];
  /** By how much it may reorder two levels of this drive. */
  disorder?(drive: number): number;
  /** What would come out if this went in next. */
  peek(level: number, led: number, drive: number): number;
  /** The same, and it does go in. */
  push(level: number, led: number, drive: number): number;
  /** A quicker way to push many levels in place, for a stage that looks at nothing else. */
  pushAll?(levels: Float64Array): void;
}

/** Slots end to end, of a sweep or of a run. */
export interface Traffic {
  light: Float64Array;
  leds: Int32Array;
  drives: Float64Array;
  /** How many slots went by unseen before each, and the light that they are taken to have had. */
  skipped: Float64Array;
  unseenLight: Float64Array;
}

/** By now the longest memory that is fitted has mostly faded. */
const LONGEST_SLOTS = 8192;

export function pushUnseen(stages: IsiStage[], slots: number, light: number): void {
  for (let n = Math.min(slots, LONGEST_SLOTS); n > 0; n--) {
    let level = light;
    for (const stage of stages) level = stage.push(level, 0, 0);
  }
}

/** What the stages, one after another, make of the light. */
export function through(
  stages: IsiStage[],
  { light, leds, drives, skipped, unseenLight }: Traffic,
): Float64Array {
  if (stages.length === 0) return light;
  const output = light.slice();
  for (let first = 0, end = 1; first < light.length; first = end++) {
    while (end < light.length && skipped[end] === 0) end++;
    pushUnseen(stages, skipped[first], unseenLight[first]);
    for (const stage of stages) {
      if (stage.pushAll) stage.pushAll(output.subarray(first, end));
      else for (let i = first; i < end; i++) output[i] = stage.push(output[i], leds[i], drives[i]);
    }
  }
  return output;
}

/** Slots that follow each other without a gap. */
export function unbroken(light: Float64Array, leds: Int32Array, drives: Float64Array): Traffic {
  const none = new Float64Array(light.length);
  return { light, leds, drives, skipped: none, unseenLight: none };
}
