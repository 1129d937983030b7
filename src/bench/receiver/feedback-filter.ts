import { clamp, tabulate } from '../../base/numbers.js';
import { KalmanBaseline } from '../../dsp/kalman-baseline.js';
import type { PhaseLockedLoop } from '../../dsp/pll.js';
import { addScaled } from '../../dsp/vectors.js';
import { type Noise, varianceAt } from '../../link/noise.js';
import { FLAWS, motionOf, namedStages } from '../flaws/list.js';
import type { BranchCalibration } from '../model/calibration.js';
import type { Cause } from '../model/cause.js';
import { DARK } from '../model/frame.js';
import { type IsiStage, pushUnseen, SlotLight } from '../model/isi.js';
import type { GainTracker } from './gain-tracker.js';
import { Pilots } from './pilots.js';

/** A residual of more deviations than this teaches nothing. */
export const WILD = 5;
// A pilot that misses by more deviations than this shows that wrong decisions are still being fed back.
const SURPRISE = 3;
// Decisions can hold the baseline a whole level off. The pilots' residuals, summed with this decay, show when they do.
const SLIP = { decay: 0.7, most: 4, alarm: 5.9, agreeing: 2 };
// After a slip the baseline is let walk faster, within these shares of the noise's variance, and then slowed again.
const WALK = { least: 2e-5, most: 0.02, faster: 2, slower: 0.8 };

function markRails(readings: Uint16Array, min: number, max: number, rails: Int8Array): void {
  for (let i = 0; i < readings.length; i++) rails[i] = readings[i] >= max ? 1 : readings[i] <= min ? -1 : 0;
}

/**
 * The feedback filter of one photodiode's DFE. From the decisions so far it foretells what earlier slots (the
 * postcursor ISI), the baseline and the noise's own past add to the coming sample.
 */
export class FeedbackFilter {
  readonly baseline: KalmanBaseline;
  /** For how many slots a wrong level matters, where the baseline does not make up for it. */
  readonly reach: number;
  readonly pilots = new Pilots();
  /** By slot: the sample less the offset and every periodic wave, and the variance that this adds. */
  input: Float64Array = new Float64Array();
  inputVariances: Float64Array = new Float64Array();
  /** By slot: 1 at the ADC's ceiling, and −1 at its floor. */
  rails: Int8Array = new Int8Array();
  /** With compensation off: what each flaw added to each sample. */
  untreated?: Map<Cause, Float64Array> = undefined;
  /** How often in this pass the baseline was found to have slipped. */
  slips = 0;
  /** Whether the last symbol's residual was wild. */
  wild = false;
  /** Whether the last pilot missed by more than noise explains. */
  surprised = false;
  private readonly light = new SlotLight();
  readonly stages: IsiStage[];
  private readonly names: Cause[];
  private readonly calibratedWalk: number;
  /** By LED from 1: the variance of a pilot that follows a wrong decision. A dark one follows a pilot, and has none. */
  private disorders: number[] = [];
  private slip = 0;

  constructor(
    readonly calibration: BranchCalibration,
    public noise: Noise,
    readonly gains: GainTracker,
  ) {
    const named = namedStages(calibration);
    this.stages = named.map(({ stage }) => stage);
    this.names = named.map(({ name }) => name);
    this.reach = Math.max(0, ...this.stages.map(({ reach }) => reach));
    this.baseline = new KalmanBaseline(motionOf(calibration, noise.variance));
    this.calibratedWalk = this.baseline.walk;
  }

  /** By how much a wrong decision on the last LED may move a slot of this drive. */
  disorder(drive: number): number {
    let most = 0;
    for (const stage of this.stages) most = Math.max(most, stage.disorder?.(drive) ?? 0);
    return most;
  }

  /** Begins a frame with these upright readings. Gives a way back to its beginning, for each pass over it. */
  begin(readings: Uint16Array): () => void {
    const { length } = readings;
    const { min, max } = this.calibration.adc;
    if (this.input.length !== length) {
      [this.input, this.inputVariances] = tabulate(2, () => new Float64Array(length));
      this.rails = new Int8Array(length);
    }
    const { rails, wild, slip } = this;
    markRails(readings, min, max, rails);
    this.disorders = [0, ...this.gains.pilotDrives.map((drive) => (this.disorder(drive) / 2) ** 2)];
    const states = [...this.baseline.states, ...this.stages.map(({ state }) => state)];
    const copies = states.map((state) => state.slice());
    return () => {
      for (const [k, state] of states.entries()) state.set(copies[k]);
      [this.wild, this.slip, this.slips, this.pilots.count] = [wild, slip, 0, 0];
    };
  }

  /** Takes the periodic waves from `input`. With compensation off, it starts `untreated` with them. */
  cancel(
    times: Float64Array,
    waves: { name: Cause; loop: Pick<PhaseLockedLoop, 'cancel'> }[],
    compensation: boolean,
  ): void {
    const { input, calibration } = this;
    const moving = FLAWS.flatMap(({ name, motion }) =>
      !compensation && motion?.(calibration) ? [name] : [],
    );
    const names = [...this.names, ...waves.map(({ name }) => name), ...moving];
    this.untreated = compensation
      ? undefined
      : new Map(names.map((name) => [name, new Float64Array(input.length)]));
    for (const { name, loop } of waves) {
      const part = this.untreated?.get(name);
      if (part) addScaled(part, input, 1);
      loop.cancel({ times, values: input }, this.inputVariances);
      if (part) addScaled(part, input, -1);
    }
  }

  /** Ends a frame. */
  adaptWalk(): void {
    const { baseline, slips } = this;
    const { variance } = this.noise;
    const faster = Math.max(baseline.walk * WALK.faster ** Math.min(slips - 1, 3), WALK.least * variance);
    const walk = slips > 1 ? Math.min(faster, WALK.most * variance) : WALK.slower * baseline.walk;
    baseline.walk = Math.max(this.calibratedWalk, walk);
  }

  /** Passes over slots that were not seen. Their mean light is taken to be `light`, give or take as much. */
  skip(slots: number, light: number): void {
    pushUnseen(this.stages, slots, light);
    this.baseline.skip(slots, light * light);
    this.slip = 0;
  }

  /** The coming sample, if this were its light. */
  expect(level: number, led: number, drive: number): number {
    return this.light.set(level, led, drive).peek(this.stages).level + this.baseline.value;
  }

  /** How far a sample is from a value. One at a rail may have been anywhere beyond it. */
  residualOf(slot: number, expected: number): number {
    const residual = this.input[slot] - expected;
    return residual * this.rails[slot] < 0 ? 0 : residual;
  }

  /** How much of a change in a slot's light its sample would show. */
  responseAt(level: number, led: number, drive: number, expected: number): number {
    return Math.max(0.02, this.expect(level + 1, led, drive) - expected);
  }

  /** Ends a slot that had this light, give or take `variance`. */
  push(slot: number, level: number, led: number, drive: number, variance: number): void {
    this.baseline.lightVariance = variance;
    this.light.set(level, led, drive);
    if (this.untreated) this.record(slot, this.light);
    this.light.push(this.stages);
  }

  /** Takes in a pilot, and gives its level as measured. One that is not `telling` only goes into the ISI. */
  pilot(slot: number, seconds: number, role: number, telling: boolean): number {
    const { gains } = this;
    const led = role === DARK ? 0 : role;
    const level = led ? gains.pilotLevel(led - 1) : 0;
    const drive = led ? gains.pilotDrives[led - 1] : 0;
    const expected = this.expect(level, led, drive);
    const residual = this.residualOf(slot, expected);
    const response = this.responseAt(level, led, drive, expected);
    if (telling) {
      const variance = varianceAt(this.noise, level) + this.disorders[led];
      this.notePilot(slot, seconds, led, residual, variance, response);
      const own = variance + this.inputVariances[slot] + (led ? gains.pilotVariance(led - 1) : 0);
      if (residual !== 0 || this.rails[slot] === 0) this.steer(residual, own, led === 0);
    }
    this.push(slot, level, led, drive, 0);
    return level + residual / response;
  }

  notePilot(
    slot: number,
    seconds: number,
    led: number,
    residual: number,
    variance: number,
    response: number,
  ): void {
    const { baseline, pilots } = this;
    const k = pilots.count++;
    pilots.slots[k] = slot;
    pilots.leds[k] = led;
    pilots.times[k] = seconds;
    pilots.residuals[k] = residual;
    pilots.variances[k] = variance + baseline.variance;
    pilots.baselines[k] = baseline.value;
    pilots.baselineVariances[k] = baseline.variance;
    pilots.responses[k] = response;
  }

  /** Corrects the baseline by a pilot's residual, whose variance is this apart from the baseline's own. */
  private steer(residual: number, own: number, dark: boolean): void {
    const { baseline } = this;
    const z = residual / Math.sqrt(own + baseline.variance);
    this.surprised = Math.abs(z) > SURPRISE;
    this.slip = SLIP.decay * this.slip + clamp(z, -SLIP.most, SLIP.most);
    // A lit pilot may be off because its gain has changed, so only a dark one raises the alarm.
    const slipped = dark && Math.abs(this.slip) > SLIP.alarm && z * Math.sign(this.slip) > SLIP.agreeing;
    if (slipped) {
      baseline.jump(residual * residual);
      this.slip = 0;
      this.slips++;
    }
    if (slipped || Math.abs(z) < WILD) baseline.correct(residual, own + baseline.variance);
  }

  /** Adds what each flaw does to the coming slot to `untreated`. */
  record(slot: number, { level, led, drive }: SlotLight): void {
    const { value, predicted } = this.baseline;
    const add = (name: Cause, by: number): void => {
      const part = this.untreated?.get(name);
      if (part) part[slot] += by;
    };
    add('wander', value - predicted);
    add('coloured', predicted);
    this.stages.reduce((before, stage, k) => {
      const after = new SlotLight().set(before, led, drive).peek([stage]).level;
      add(this.names[k], after - before);
      return after;
    }, level);
  }
}
