import type { Design } from '../../link/design.js';
import { type Slots, slotsOfDrives } from '../../rig/rig.js';
import type { Calibration } from './calibration.js';
import type { Alphabet } from './frame.js';
import { SEVERAL } from './isi.js';

/** A design and the drive code that plays each of its labels. */
export interface Codebook {
  design: Design;
  codes: number[];
  /** Where symbols light several LEDs: every LED's code, label by label. `codes` then has each label's highest. */
  drives?: number[];
  /** Its own pilots, in place of the epoch's. */
  pilotCodes?: number[];
}

export interface Prediction {
  ber: number;
  /** The 95% range that the calibration's own uncertainty leaves. */
  low: number;
  high: number;
  /** The part of `high` that allows for impulses too rare for the calibration to have met. */
  unseen?: number;
  /** The BER if the ADC had no floor or ceiling. */
  unclippedBer: number;
}

export interface PointPlan extends Codebook {
  prediction: Prediction;
}

/** All that a receiver is told. */
export interface KnownLink {
  calibration: Calibration;
  /** The drive code of each LED's pilot. Empty where frames have none. */
  pilotCodes: number[];
  /** By point. */
  plans: Codebook[];
}

/** One calibration and the designs made from it. A run has a single epoch unless it measures again. */
export interface Epoch extends KnownLink {
  /** Why it began. */
  reason: string;
  plans: PointPlan[];
}

export function alphabetsOf({ plans, pilotCodes }: Omit<KnownLink, 'calibration'>): Alphabet[] {
  return plans.map(({ design: { symbols, gains }, codes, drives, pilotCodes: own }) => ({
    ...(drives
      ? slotsOfDrives(Uint16Array.from(drives), gains.length)
      : { leds: Uint8Array.from(symbols, ({ led }) => led ?? 0), codes: Uint16Array.from(codes) }),
    ...(drives && { drives: Uint16Array.from(drives) }),
    pilotCodes: own ?? pilotCodes,
  }));
}

/** By label, the LED that the stages of ISI are told of. */
export const switchedLeds = ({ leds, drives }: Slots): Uint8Array =>
  drives ? leds.map(() => SEVERAL) : leds;
