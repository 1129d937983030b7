import { checkCapture } from './checked.js';
import { RigClock } from './clock.js';
import type { Capture, Rig, Slots } from './rig.js';

const clocks = new WeakMap<Rig, RigClock>();

function unlessAborted<Value>(promise: Promise<Value>, signal?: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const stop = (): void => reject(signal?.reason);
    signal?.throwIfAborted();
    signal?.addEventListener('abort', stop);
    promise.then(resolve, reject).finally(() => signal?.removeEventListener('abort', stop));
  });
}

/** Calls to `play` that are under way, oldest first. Several at once keep a serial link full. */
export class PlayQueue<Tag> {
  private readonly pending: { playing: Promise<Capture>; slots: number; tag: Tag }[] = [];

  private readonly clock: RigClock;

  /** The slots of the block that is being gathered, or all of it once that has begun to come back. */
  private gathered = 0;

  /** @param signal Ends the wait for a block, which may be a long one. */
  constructor(
    private readonly rig: Rig,
    private readonly signal?: AbortSignal,
  ) {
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

  /** Whether a call of so many slots should be made now. */
  hasRoom(slots: number): boolean {
    const { queueDepth, blockSlots } = this.rig.info;
    if (this.length === 0) this.gathered = 0;
    return blockSlots ? this.length === 0 || this.gathered + slots <= blockSlots : this.length < queueDepth;
  }

  add(slots: Slots, tag: Tag): void {
    const playing = this.rig.play(slots);
    // A lost rig fails every pending call; `take` reports the first, and the rest must not end the process.
    playing.catch(() => {});
    this.gathered += slots.leds.length;
    this.pending.push({ playing, slots: slots.leds.length, tag });
  }

  async take(): Promise<{ capture: Capture; tag: Tag }> {
    const [{ playing, slots, tag }] = this.pending.splice(0, 1);
    const waiting = this.rig.info.blockSlots && Number.isFinite(this.gathered);
    this.gathered = Infinity;
    const capture = await (waiting ? unlessAborted(playing, this.signal) : playing);
    checkCapture(capture, slots, this.rig.info);
    const { samples, times, framesLost } = capture;
    return { capture: { samples, times: this.clock.mend(times), framesLost }, tag };
  }
}
