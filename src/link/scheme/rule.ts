import type { Budget } from '../budget.js';
import type { ChannelMatrix } from '../channel.js';
import type { ReceiverNoise } from '../noise.js';

/** All that a scheme designs from. */
export interface Link {
  channel: ChannelMatrix;
  /** Each LED's strength; 0 for a dark one. */
  gains: readonly number[];
  noise: ReceiverNoise;
  bits: number;
  /** The mean optical intensity. */
  power: number;
  budget: Budget;
  /** Infinity where there is none. */
  peak: number;
  /** How many LEDs `gsm` lights together. */
  active: number;
}

/** What is sent for one label: an intensity for each LED. Read them with `intensityOf`. */
export interface DesignSymbol {
  label: number;
  /** From 1, in a design that lights one LED at a time. Otherwise null, and the symbol has `intensities`. */
  led: number | null;
  /** Of all its LEDs together. */
  intensity: number;
  intensities?: number[];
  /** The intensity over that of the same step of plain PAM. */
  weight: number;
}

/** The common case. */
export type OneLit = DesignSymbol & { led: number };

export interface Mapping {
  /** How many intensities each LED takes; 0 for one that is not used. */
  orders: number[];
  /** By label. */
  symbols: DesignSymbol[];
  /** The share of the budget that the symbols spend, where it can be less than all. */
  spent?: number;
  warnings?: string[];
}

/** `leds` is the number of live LEDs. */
export interface SchemeRule {
  /** Why so many LEDs cannot carry so many bits, if they cannot. */
  refusal?(leds: number, bits: number, active: number): string | undefined;
  /** The setting that a refusal is about, if it is not K. */
  refused?: 'active';
  /** Whether a K is a good default. */
  suits?(leds: number, bits: number): boolean;
  /** The greatest intensity over the power. It is 1 for a scheme that keeps under a peak by itself. */
  crest(leds: number, bits: number, active: number): number;
  /** The most LEDs that a symbol lights, if that can be more than one. */
  mostLit?(leds: number, bits: number, active: number): number;
  /** A quick scheme with nearly the same distances, for choosing powers. */
  standIn?: string;
  map(link: Link): Mapping;
}
