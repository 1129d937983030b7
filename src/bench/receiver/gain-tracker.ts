import { ImmTracker } from '../../dsp/imm-tracker.js';
import { type Noise, varianceAt } from '../../link/noise.js';
import type { BranchCalibration } from '../model/calibration.js';
import { lightAt } from '../model/predistortion.js';
import { PilotScreen } from './pilot-screen.js';

/** What one lit pilot showed, in counts above darkness. */
export interface PilotReading {
  /** Its LED, from 0. */
  m: number;
  level: number;
  /** Whether it was at the ADC's ceiling, so that its level is a guess. */
  clipped: boolean;
}

/** The variance of a starting value that the first pilots are to overrule. */
export const UNKNOWN = 1e12;

/**
 * Follows each LED's gain. Where there are pilots it uses them alone, since decisions are biased where errors are
 * common, which is where a BER curve spends half its points.
 */
export class GainTracker {
  readonly gains: ImmTracker[];
  /** The present pilots, as fractions of full drive and of full light. */
  pilotDrives: number[] = [];
  pilotLight: number[] = [];
  /** Whether all of each LED's latest pilots were at the ADC's ceiling, so that its gain cannot be followed. */
  readonly blinded: boolean[] = [];
  /** By a point's pilot drives, since the points take turns. */
  private readonly knownLight = new WeakMap<number[], number[]>();
  /** Sums over the lit pilots so far, for `varsigmaAbove`. */
  private readonly lit = { count: 0, level: 0, squares: 0 };
  private readonly screens?: PilotScreen[];

  /** @param trusting Whether to start from the calibration's gains, or learn them afresh. */
  constructor(
    private readonly calibration: BranchCalibration,
    private readonly noise: Noise,
    blockSeconds: number,
    trusting: boolean,
    screened = true,
  ) {
    const { gains, uncertainty } = calibration;
    const variances = uncertainty.gains.map((error) => (trusting ? error * error : UNKNOWN));
    this.gains = gains.map((gain, m) => new ImmTracker(gain, variances[m], blockSeconds));
    if (screened) this.screens = gains.map(() => new PilotScreen());
  }

  usePilots(drives: number[]): void {
    if (drives === this.pilotDrives) return;
    this.pilotDrives = drives;
    this.pilotLight =
      this.knownLight.get(drives) ??
      drives.map((drive, m) => Math.max(Math.min(1e-3, drive / 10), lightAt(this.calibration, m + 1, drive)));
    this.knownLight.set(drives, this.pilotLight);
  }

  get values(): number[] {
    return this.gains.map(({ value }) => Math.max(0, value));
  }

  /** The level that an LED's pilot should have. */
  pilotLevel(m: number): number {
    return this.gains[m].value * this.pilotLight[m];
  }

  /** The variance that an LED's unsure gain gives that level. */
  pilotVariance(m: number): number {
    return this.gains[m].variance * this.pilotLight[m] ** 2;
  }

  /** ς as the pilots show it, over this variance in darkness. */
  varsigmaAbove(variance: number): number {
    const { count, level, squares } = this.lit;
    return level > 0 ? Math.sqrt(Math.max(0, squares / variance - count) / level) : 0;
  }

  /**
   * @param extraVariance What each reading has beyond the calibrated noise.
   * @param sharedVariance The error that all the readings share.
   */
  update(readings: PilotReading[], seconds: number, extraVariance: number, sharedVariance: number): void {
    const { gains, noise, pilotLight, lit } = this;
    const byLed = gains.map((): PilotReading[] => []);
    for (let k = 0; k < readings.length; k++) byLed[readings[k].m].push(readings[k]);
    for (let m = 0; m < gains.length; m++) {
      // A point that leaves an LED dark says nothing of it.
      if (pilotLight[m] === 0) continue;
      const expected = this.pilotLevel(m);
      const variance = varianceAt(noise, expected) + extraVariance;
      const own = this.screens?.[m].kept(byLed[m], ({ level }) => level - expected, variance) ?? byLed[m];
      const count = own.length;
      if (count === 0) continue;
      let total = 0;
      let squares = 0;
      for (const { level } of own) {
        total += level;
        squares += level * level;
      }
      this.blinded[m] = own.every(({ clipped }) => clipped);
      const level = total / count;
      const ofMean = (varianceAt(noise, level) + extraVariance) / count + sharedVariance;
      gains[m].update(seconds, level / pilotLight[m], ofMean / (pilotLight[m] * pilotLight[m]));
      lit.count += count - 1;
      lit.level += (count - 1) * Math.max(0, level);
      lit.squares += squares - count * level * level;
    }
  }
}
