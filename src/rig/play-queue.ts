import { checkCapture } from './checked.js';
import { RigClock } from './clock.js';
import type { Capture, Rig, Slots } from './rig.js';

const clocks = new WeakMap<Rig, RigClock>();

/** Calls to `play` that are under way, oldest first. Several at once keep a serial link full. */
export class PlayQueue<Tag> {
  private readonly pending: { playing: Promise<Capture>; slots: number; tag: Tag }[] = [];

  private readonly clock: RigClock;

  constructor(private readonly rig: Rig) {
    this.clock = clocks.get(rig) ?? new RigClock(rig.info);
    this.clock.release();
    clocks.set(rig, this.clock);
  }

  get length(): number {
    return this.pending.length;
  }

  get tags(): Tag[] {
    return this.pending.map(({ tag }) => tag);
  }

  add(slots: Slots, tag: Tag): void {
    const playing = this.rig.play(slots);
    // A lost rig fails every pending call; `take` reports the first, and the rest must not end the process.
    playing.catch(() => {});
    this.pending.push({ playing, slots: slots.leds.length, tag });
  }

  async take(): Promise<{ capture: Capture; tag: Tag }> {
    const [{ playing, slots, tag }] = this.pending.splice(0, 1);
    const capture = await playing;
    checkCapture(capture, slots, this.rig.info);
    return { capture: { ...capture, times: this.clock.mend(capture.times) }, tag };
  }
}
