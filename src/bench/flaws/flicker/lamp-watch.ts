import { harmonicCount, middle } from '../../../dsp/harmonics.js';
import { joinSignals, type NoisySignal } from '../../../dsp/pll.js';
import type { Flicker } from '../../model/calibration.js';
import { frameSlots } from '../../model/frame.js';
import { findFlicker, findLamps, MOST_HARMONICS } from './find-flicker.js';
import { LampLoop } from './lamp-loop.js';

const SEARCH_SAMPLES = { least: 60, most: 400 };
// The noise must seem this many times its calibrated variance before a first lamp is sought, or another.
const SCATTERED = { first: 1.2, another: 2 };

/** Holds the PLL on the room's lamps. One may be switched on at any time, so it also watches for that. */
export class LampWatch {
  loop?: LampLoop;
  private suspect: NoisySignal[] = [];
  private scattered = false;

  constructor(
    flicker: Flicker | null,
    private readonly slotSeconds: number,
  ) {
    if (flicker) this.loop = this.loopOn(flicker);
  }

  /**
   * While the noise stays high, ever longer stretches are searched. Says whether there is now a new loop.
   * @param excess The recent variance of dark residuals, over the calibrated one.
   * @param darkness Gives a copy of the latest block's dark residuals, about their mean.
   */
  search(excess: number, darkness: () => NoisySignal): boolean {
    const { loop, suspect, scattered } = this;
    this.scattered = excess >= (loop ? SCATTERED.another : SCATTERED.first);
    // The block in which the change came holds some of each state, and would mislead.
    if (!this.scattered || !scattered) {
      suspect.length = 0;
      return false;
    }
    const latest = darkness();
    loop?.cancel(latest, undefined, -1);
    suspect.push(latest);
    if ((suspect.length & (suspect.length - 1)) !== 0) return false;
    const stretch = joinSignals(suspect);
    if (stretch.values.length < SEARCH_SAMPLES.least) return false;
    if (stretch.values.length >= SEARCH_SAMPLES.most) this.suspect = [];
    const left = joinSignals(suspect);
    loop?.cancel(left);
    const flicker =
      (!loop || findFlicker(left, harmonicCount(this.slotSeconds, MOST_HARMONICS))) &&
      findLamps(stretch, this.slotSeconds);
    if (!flicker) return false;
    this.loop = this.loopOn(flicker);
    for (const past of suspect) {
      this.loop.advance(middle(past));
      this.loop.cancel(past);
      this.loop.acquire(past);
      this.loop.track(past);
    }
    this.suspect = [];
    return true;
  }

  private loopOn(flicker: Flicker): LampLoop {
    return new LampLoop(flicker, frameSlots(this.slotSeconds) * this.slotSeconds);
  }
}
