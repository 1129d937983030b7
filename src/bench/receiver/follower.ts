import { clamp } from '../../base/numbers.js';
import { KalmanBaseline } from '../../dsp/kalman-baseline.js';
import { motionOf, namedStages } from '../flaws/list.js';
import type { Calibration } from '../model/calibration.js';
import type { Cause } from '../model/cause.js';
import { type IsiStage, pushUnseen } from '../model/isi.js';

/** A miss of more deviations than this teaches nothing. */
export const WILD = 5;
// Decisions can hold the baseline a whole level off. The pilots' misses, summed with this decay, show when they do.
const SLIP = { decay: 0.7, most: 4, alarm: 5.9, agreeing: 2 };
// After a slip the baseline is let walk faster, within these shares of the noise's variance, and then slowed again.
const WALK = { least: 2e-5, most: 0.02, faster: 2, slower: 0.8 };

/** Follows what earlier slots and the baseline add to one photodiode's next sample, slot by slot. */
export class Follower {
  readonly baseline: KalmanBaseline;
  readonly stages: IsiStage[];
  readonly names: Cause[];
  /** For how many slots a wrong level matters, where the baseline does not make up for it. */
  readonly reach: number;
  private readonly calibratedWalk: number;
  /** How unsure the light of the last slot was. */
  private lightVariance = 0;
  private slip = 0;
  private slips = 0;

  constructor(
    calibration: Calibration,
    private readonly variance: number,
  ) {
    const named = namedStages(calibration);
    this.stages = named.map(({ stage }) => stage);
    this.names = named.map(({ name }) => name);
    this.reach = Math.max(0, ...this.stages.map(({ reach }) => reach));
    this.baseline = new KalmanBaseline(motionOf(calibration, variance));
    this.calibratedWalk = this.baseline.walk;
  }

  /** By how much a wrong decision on the last LED may move a slot of this drive. */
  disorder(drive: number): number {
    let most = 0;
    for (const stage of this.stages) most = Math.max(most, stage.disorder?.(drive) ?? 0);
    return most;
  }

  /** Gives a way back to the present state. */
  mark(): () => void {
    const states = [this.baseline, ...this.stages].map(({ state }) => ({ state, copy: state.slice() }));
    const { lightVariance, slip } = this;
    this.slips = 0;
    return () => {
      for (const { state, copy } of states) state.set(copy);
      [this.lightVariance, this.slip, this.slips] = [lightVariance, slip, 0];
    };
  }

  /** Ends a frame. */
  adaptWalk(): void {
    const { baseline, slips, variance } = this;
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

  step(): void {
    this.baseline.step(this.lightVariance);
  }

  /** The coming sample, if this were its light. */
  expect(level: number, led: number, drive: number): number {
    const { stages } = this;
    let value = level;
    for (let k = 0; k < stages.length; k++) value = stages[k].peek(value, led, drive);
    return value + this.baseline.value;
  }

  /** @param added Given what each stage adds. */
  push(
    level: number,
    led: number,
    drive: number,
    variance: number,
    added?: (stage: number, by: number) => void,
  ): void {
    const { stages } = this;
    let value = level;
    for (let k = 0; k < stages.length; k++) {
      const output = stages[k].push(value, led, drive);
      added?.(k, output - value);
      value = output;
    }
    this.lightVariance = variance;
  }

  /** Takes in a pilot's miss, whose variance is this apart from the baseline's own. */
  pilot(miss: number, own: number, dark: boolean): void {
    const { baseline } = this;
    const z = miss / Math.sqrt(own + baseline.variance);
    this.slip = SLIP.decay * this.slip + clamp(z, -SLIP.most, SLIP.most);
    // A lit pilot may miss because its gain has changed, so only a dark one raises the alarm.
    const slipped = dark && Math.abs(this.slip) > SLIP.alarm && z * Math.sign(this.slip) > SLIP.agreeing;
    if (slipped) {
      baseline.jump(miss * miss);
      this.slip = 0;
      this.slips++;
    }
    if (slipped || Math.abs(z) < WILD) baseline.correct(miss, own + baseline.variance);
  }
}
