/** A photodiode as its calibration describes it, to make samples for a Monte Carlo run. */

import { periodicAt } from '../../base/numbers.js';
import type { Random } from '../../base/random.js';
import { LinearPredictor } from '../../dsp/linear-predictor.js';
import { tailsOf } from '../flaws/impulses/impulses.js';
import { FLAWS, namedLines, stagesOf } from '../flaws/list.js';
import { readingOf } from '../model/adc.js';
import type { BranchCalibration, Impulses, Line } from '../model/calibration.js';
import { type IsiStage, pushUnseen, SlotLight } from '../model/isi.js';
import { mirrored } from '../model/polarity.js';

// A frequency that swings is taken to do so over this time.
const SWING_SECONDS = 6;
// Jitter beyond this many cycles may be the source's or the fit's own, so the geometric mean is taken.
const USUAL_JITTER = 0.0015;

function waveOf(
  { hz, wave, jitter: seen, swing, cycles }: Line,
  random: Random,
  inPhase: boolean,
): (seconds: number) => number {
  const jitter = Math.min(seen, Math.sqrt(seen * USUAL_JITTER));
  const table = new Float64Array(wave);
  const [start, rate] = [inPhase ? (cycles ?? 0) : random.uniform(), (2 * Math.PI) / SWING_SECONDS];
  return (seconds) => {
    const astray = (Math.SQRT2 * swing * (1 - Math.cos(rate * seconds))) / rate ** 2;
    return periodicAt(table, start + hz * seconds + astray + (jitter && jitter * random.gaussian()));
  };
}

export class FittedChannel {
  /** The latest slot's reading before noise and the ADC, upright. */
  mean = 0;
  /** Whether the latest reading had noise from beyond the Gaussian core. */
  struck = false;
  private readonly light = new SlotLight();
  private readonly stages: IsiStage[];
  private readonly colour?: LinearPredictor;
  private readonly tails: Impulses[];
  private readonly waves: ((seconds: number) => number)[];

  /**
   * @param calibration Upright.
   * @param heldLevel Given where the slots go straight on from the calibration's: their mean level.
   */
  constructor(
    private readonly calibration: BranchCalibration,
    private readonly inverted: boolean,
    private readonly random: Random,
    heldLevel?: number,
  ) {
    this.stages = stagesOf(calibration);
    this.colour = calibration.colour && new LinearPredictor(calibration.colour.taps);
    this.tails = tailsOf(calibration);
    this.waves = [
      ...namedLines(calibration).map(({ line }) => waveOf(line, random, heldLevel !== undefined)),
      ...FLAWS.flatMap(({ disturbance }) => disturbance?.(calibration, random) ?? []).map((next) => {
        const start = heldLevel === undefined ? 0 : next();
        return () => next() - start;
      }),
    ];
    if (heldLevel !== undefined) pushUnseen(this.stages, Infinity, heldLevel);
  }

  play(level: number, led: number, drive: number, seconds: number): void {
    let mean = this.light.set(level, led, drive).push(this.stages).level;
    for (const wave of this.waves) mean += wave(seconds);
    this.mean = this.calibration.offset + mean + (this.colour?.value ?? 0);
  }

  get nearWideCode(): boolean {
    const { adc, sigma } = this.calibration;
    return (
      adc.wideCodes?.some(
        ({ start, width }) => Math.abs(this.mean - start - width / 2) < width / 2 + 3 * sigma,
      ) === true
    );
  }

  /** The ADC's reading of the latest slot, with this much Gaussian noise. Heavy tails are coloured, and impulses not. */
  read(gaussian: number): number {
    const {
      calibration: { adc, impulses = [] },
      random,
      colour,
    } = this;
    let [noise, impulse] = [gaussian, 0];
    this.struck = false;
    for (const kind of impulses) {
      if (random.uniform() >= kind.share) continue;
      this.struck = true;
      if (this.tails.includes(kind)) noise += kind.sigma * random.gaussian();
      else impulse += kind.sigma * random.gaussian();
    }
    colour?.push(colour.value + noise);
    const reading = readingOf(this.mean + noise + impulse, adc);
    return this.inverted ? mirrored(reading, adc) : reading;
  }
}
