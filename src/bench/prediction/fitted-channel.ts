/** A photodiode as its calibration describes it, to make samples for a rehearsal. */
import { clamp, periodicAt } from '../../base/numbers.js';
import type { Random } from '../../base/random.js';
import { FLAWS, namedLines, stagesOf } from '../flaws/list.js';
import type { Calibration, Line } from '../model/calibration.js';
import type { IsiStage } from '../model/isi.js';
import { mirrored } from '../model/polarity.js';

// A frequency that swings is taken to do so over this time.
const SWING_SECONDS = 6;
// Jitter beyond this many cycles may be the source's or the fit's own, so the geometric mean is taken.
const USUAL_JITTER = 0.0015;

function waveOf({ hz, wave, jitter: seen, swing }: Line, random: Random): (seconds: number) => number {
  const jitter = Math.min(seen, Math.sqrt(seen * USUAL_JITTER));
  const table = new Float64Array(wave);
  const [start, rate] = [random.uniform(), (2 * Math.PI) / SWING_SECONDS];
  return (seconds) => {
    const astray = (Math.SQRT2 * swing * (1 - Math.cos(rate * seconds))) / rate ** 2;
    return periodicAt(table, start + hz * seconds + astray + (jitter && jitter * random.gaussian()));
  };
}

export class FittedChannel {
  /** The latest slot's reading before noise and the ADC, upright. */
  mean = 0;
  private readonly stages: IsiStage[];
  private readonly waves: ((seconds: number) => number)[];

  /** @param calibration Upright. */
  constructor(
    private readonly calibration: Calibration,
    private readonly inverted: boolean,
    private readonly random: Random,
  ) {
    this.stages = stagesOf(calibration);
    this.waves = [
      ...namedLines(calibration).map(({ line }) => waveOf(line, random)),
      ...FLAWS.flatMap(({ disturbance }) => disturbance?.(calibration, random) ?? []),
    ];
  }

  play(level: number, led: number, drive: number, seconds: number): void {
    let mean = level;
    for (const stage of this.stages) mean = stage.push(mean, led, drive);
    for (const wave of this.waves) mean += wave(seconds);
    this.mean = this.calibration.offset + mean;
  }

  /** An impulse, in the slots that get one. */
  impulse(): number {
    let size = 0;
    for (const { share, sigma } of this.calibration.impulses ?? [])
      if (this.random.uniform() < share) size += sigma * this.random.gaussian();
    return size;
  }

  /** The ADC's reading of the latest slot, with this much noise. */
  read(noise: number): number {
    const { adc } = this.calibration;
    const [least, most] = [Math.max(0, adc.min), Math.min(0xffff, adc.max)];
    const reading = clamp(least + adc.step * Math.round((this.mean + noise - least) / adc.step), least, most);
    return this.inverted ? mirrored(reading, adc) : reading;
  }
}
