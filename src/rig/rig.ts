import { tabulate } from '../base/numbers.js';
import type { Position } from '../link/lambertian.js';

/** Consecutive slots to play. */
export interface Slots {
  /** The LED lit in each slot, numbered from 1; 0 leaves all dark. */
  leds: Uint8Array;
  /** The drive of each slot, from 0 to `RigInfo.maxCode`. */
  codes: Uint16Array;
  /**
   * A code for every LED, slot by slot. Present only when some slot lights several LEDs, and so only on a
   * rig that is `simultaneous`. `leds` and `codes` then hold each slot's hardest-driven LED.
   */
  drives?: Uint16Array;
}

/** The code of one LED, numbered from 1, in one slot, whichever form the slots have. */
export function codeOf({ leds, codes, drives }: Slots, slot: number, led: number): number {
  if (drives) return drives[slot * (drives.length / leds.length) + led - 1];
  return leds[slot] === led ? codes[slot] : 0;
}

/** Slots from a code for every LED, slot by slot. They keep `drives` only if some slot lights several. */
export function slotsOfDrives(drives: Uint16Array, ledCount: number): Slots {
  const length = drives.length / ledCount;
  const [leds, codes] = [new Uint8Array(length), new Uint16Array(length)];
  let several = false;
  for (let slot = 0, at = 0; slot < length; slot++) {
    for (let led = 1; led <= ledCount; led++) {
      const code = drives[at++];
      several ||= code > 0 && codes[slot] > 0;
      if (code > codes[slot]) [leds[slot], codes[slot]] = [led, code];
    }
  }
  return { leds, codes, ...(several && { drives }) };
}

export function slotsBetween(
  { leds, codes, drives }: Slots,
  from: number,
  to: number,
  ledCount: number,
): Slots {
  return {
    leds: leds.subarray(from, to),
    codes: codes.subarray(from, to),
    ...(drives && { drives: drives.subarray(from * ledCount, to * ledCount) }),
  };
}

/** What the photodiodes saw in the slots played. */
export interface Capture {
  /** ADC counts, from 0 to `RigInfo.maxSample`: one for each photodiode, slot by slot. */
  samples: Uint16Array;
  /** For each slot, seconds on the rig's own clock, which never runs backwards. NaN marks one lost in transport. */
  times: Float64Array;
  /** How many of the transport's frames were damaged or never answered. */
  framesLost: number;
}

/** What a rig says about itself once open. The logbook keeps it with every run. */
export interface RigInfo {
  name: string;
  driver: string;
  leds: number;
  /** Whether a slot can light several LEDs, each with its own code: see `Slots.drives`. Absent means no. */
  simultaneous?: boolean;
  /** Absent means 1. */
  photodiodes?: number;
  /** When each photodiode is sampled, in seconds after its slot's time. Absent means all at that time. */
  sampleDelays?: number[];
  /** The input that each photodiode is wired to, for messages. */
  photodiodePins?: string[];
  /** The drive code for full light. */
  maxCode: number;
  /** The ADC's full scale. */
  maxSample: number;
  /** The length of a slot; typical rather than exact where no hardware timer paces them. */
  slotSeconds: number;
  /** Set for a recording whose symbol rate is not known, so that `slotSeconds` is only a stand-in. */
  untimed?: true;
  /** How many calls to `play` should be pending at once to keep the rig busy. */
  queueDepth: number;
  /**
   * For a rig whose every exchange is dear: how many slots fit in one. Calls then come together, up to so many slots, and
   * no more until all have settled. It takes the place of `queueDepth`.
   */
  blockSlots?: number;
  /** Whether slots take wall-clock time. Defaults are leaner on rigs where they do. */
  realTime: boolean;
  /** The firmware's name and version, as read back from the board. */
  firmware?: string;
  /** A sentence or two to follow any report of lost frames, from a driver that knows their likely cause. */
  lossAdvice?: string;
  /** Any other settings read back from the board. */
  details?: Record<string, string | number>;
}

/** LEDs and photodiodes. Implement this to run every experiment on your own hardware. */
export interface Rig {
  readonly info: RigInfo;
  /**
   * Plays the slots after any still pending, and goes dark when none are left. Calls settle in order.
   * Rejects with `RigLostError` when the hardware is gone for good.
   */
  play(slots: Slots): Promise<Capture>;
  /** Leaves every LED dark and frees the hardware. Safe to call twice. */
  close(): Promise<void>;
  /** Present on a rig that can move its own photodiode; several move together, and this places their centre. */
  moveTo?(position: Position): void;
  /** Present on a rig that can go on exactly where it was: its whole state between two calls to `play`. */
  saveState?(): number[];
  restoreState?(state: number[]): void;
}

/**
 * The part of `RigInfo` for photodiodes that one ADC samples in turn. A lone one needs none.
 * @param firstPin The number of the first one's analog pin, on a rig that has pins.
 */
export function sampledInTurn(
  photodiodes: number,
  apartSeconds: number,
  firstPin?: number,
): Pick<RigInfo, 'photodiodes' | 'sampleDelays' | 'photodiodePins'> {
  if (photodiodes === 1) return {};
  return {
    photodiodes,
    sampleDelays: tabulate(photodiodes, (n) => n * apartSeconds),
    ...(firstPin !== undefined && { photodiodePins: tabulate(photodiodes, (n) => `A${firstPin + n}`) }),
  };
}

/** One of several photodiodes: its number from 1, and its pin if the rig says. */
export interface PhotodiodeId {
  photodiode: number;
  pin?: string;
}

export function photodiodeIds({ photodiodes = 1, photodiodePins }: RigInfo): PhotodiodeId[] {
  return tabulate(photodiodes, (n) => ({
    photodiode: n + 1,
    ...(photodiodePins && { pin: photodiodePins[n] }),
  }));
}

/** "2 (A1)", to follow the word photodiode. */
export function photodiodeLabel({ photodiode, pin }: PhotodiodeId): string {
  return pin ? `${photodiode} (${pin})` : String(photodiode);
}
