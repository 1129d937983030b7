import type { Fading } from '../../dsp/kalman-baseline.js';

/** Stands for the LED of a design that lights several. */
export const SEVERAL = 255;

/**
 * One slot's light on its way through the stages. The level is in counts above darkness, LEDs count from 1 with 0 for
 * none, and a drive is a fraction of full. Stages change it in place, since V8 would box numbers passed between them.
 */
export class SlotLight {
  level = Number.NaN;
  led = 0;
  drive = Number.NaN;

  set(level: number, led: number, drive: number): this {
    this.level = level;
    this.led = led;
    this.drive = drive;
    return this;
  }

  /** What these stages would make of it, if it came next. */
  peek(stages: IsiStage[]): this {
    for (let k = 0; k < stages.length; k++) stages[k].peek(this);
    return this;
  }

  /** The same, and it does come. */
  push(stages: IsiStage[]): this {
    for (let k = 0; k < stages.length; k++) stages[k].push(this);
    return this;
  }
}

/** One kind of intersymbol interference (ISI): a way in which a sample depends on the slots before it. */
export interface IsiStage {
  readonly state: Float64Array;
  /** For how many slots a wrong state matters, if only for a few. */
  readonly reach: number;
  /** How a wrong state fades, if that takes longer. */
  readonly fading: Fading[];
  /** By how much it may reorder two levels of this drive. */
  disorder?(drive: number): number;
  peek(light: SlotLight): void;
  push(light: SlotLight): void;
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
  if (light === 0 && !stages.some(({ state }) => state.some(Boolean))) return;
  const slot = new SlotLight();
  for (let n = Math.min(slots, LONGEST_SLOTS); n > 0; n--) slot.set(light, 0, 0).push(stages);
}

function pushEach(stage: IsiStage, levels: Float64Array, leds: Int32Array, drives: Float64Array): void {
  const slot = new SlotLight();
  for (let i = 0; i < levels.length; i++) {
    stage.push(slot.set(levels[i], leds[i], drives[i]));
    levels[i] = slot.level;
  }
}

function nextGap(skipped: Float64Array, after: number): number {
  let slot = after + 1;
  while (slot < skipped.length && skipped[slot] === 0) slot++;
  return slot;
}

/** What the stages, one after another, make of the light. */
export function through(
  stages: IsiStage[],
  { light, leds, drives, skipped, unseenLight }: Traffic,
  spare?: Float64Array,
): Float64Array {
  if (stages.length === 0) return light;
  const output = spare ?? new Float64Array(light.length);
  output.set(light);
  for (let first = 0, end = 0; first < light.length; first = end) {
    end = nextGap(skipped, first);
    pushUnseen(stages, skipped[first], unseenLight[first]);
    for (const stage of stages) {
      if (stage.pushAll) stage.pushAll(output.subarray(first, end));
      else pushEach(stage, output.subarray(first, end), leds.subarray(first), drives.subarray(first));
    }
  }
  return output;
}

/** Slots that follow each other without a gap. */
export function unbroken(light: Float64Array, leds: Int32Array, drives: Float64Array): Traffic {
  const none = new Float64Array(light.length);
  return { light, leds, drives, skipped: none, unseenLight: none };
}
