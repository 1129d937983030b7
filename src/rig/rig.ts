import type { Position } from '../link/lambertian.js';

/** Consecutive slots to play. */
export interface Slots {
  /** The LED lit in each slot, numbered from 1; 0 leaves all dark. */
  leds: Uint8Array;
  /** The drive of each slot, from 0 to `RigInfo.maxCode`. */
  codes: Uint16Array;
}

/** What the photodiode saw, one entry per slot played. */
export interface Capture {
  /** ADC counts, from 0 to `RigInfo.maxSample`. */
  samples: Uint16Array;
  /** Seconds on the rig's own clock, which never runs backwards. NaN marks a slot lost in transport. */
  times: Float64Array;
  /** How many of the transport's frames were damaged or never answered. */
  framesLost: number;
}

/** What a rig says about itself once open. The logbook keeps it with every run. */
export interface RigInfo {
  name: string;
  driver: string;
  leds: number;
  /** The drive code for full light. */
  maxCode: number;
  /** The ADC's full scale. */
  maxSample: number;
  /** The length of a slot; typical rather than exact where no hardware timer paces them. */
  slotSeconds: number;
  /** How many calls to `play` should be pending at once to keep the rig busy. */
  queueDepth: number;
  /** Whether slots take wall-clock time. Defaults are leaner on rigs where they do. */
  realTime: boolean;
  /** The firmware's name and version, as read back from the board. */
  firmware?: string;
  /** A sentence or two to follow any report of lost frames, from a driver that knows their likely cause. */
  lossAdvice?: string;
  /** Any other settings read back from the board. */
  details?: Record<string, string | number>;
}

/** LEDs and one photodiode. Implement this to run every experiment on your own hardware. */
export interface Rig {
  readonly info: RigInfo;
  /**
   * Plays the slots after any still pending, and goes dark when none are left. Calls settle in order.
   * Rejects with `RigLostError` when the hardware is gone for good.
   */
  play(slots: Slots): Promise<Capture>;
  /** Leaves every LED dark and frees the hardware. Safe to call twice. */
  close(): Promise<void>;
  /** Present on a rig that can move its own photodiode. */
  moveTo?(position: Position): void;
  /** Present on a rig that can go on exactly where it was: its whole state between two calls to `play`. */
  saveState?(): number[];
  restoreState?(state: number[]): void;
}
