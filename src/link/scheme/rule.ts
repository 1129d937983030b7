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
}

export interface DesignSymbol {
  label: number;
  /** From 1. */
  led: number;
  intensity: number;
  /** The intensity over that of the same step of plain PAM. */
  weight: number;
}

/** A symbol of a baseline, which lights several LEDs at once. */
export interface BaselineSymbol {
  label: number;
  led: null;
  /** The sum of `intensities`. */
  intensity: number;
  /** By LED. */
  intensities: number[];
  weight: number;
}

export interface Mapping<Sent = DesignSymbol> {
  /** How many intensities each LED takes; 0 for one that is not used. */
  orders: number[];
  /** By label. */
  symbols: Sent[];
  /** The share of the budget that the symbols spend, where it can be less than all. */
  spent?: number;
}

export interface SchemeRule<Sent = DesignSymbol> {
  /** Why so many live LEDs cannot carry so many bits, if they cannot. */
  refusal?(leds: number, bits: number): string | undefined;
  /** The greatest intensity over the power. It is 1 for a scheme that keeps under a peak by itself. */
  crest(leds: number, bits: number): number;
  map(link: Link): Mapping<Sent>;
}
