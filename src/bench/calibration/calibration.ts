import type { Noise } from '../../link/noise.js';
import type { Adc } from '../adc.js';
import type { Flicker } from '../flaws/flicker/find-flicker.js';

/** One LED's light against its drive. Entry k of each list belongs to `Calibration.drives[k]`. */
export interface LedCurve {
  /** The fitted fraction of full light. */
  light: number[];
  /** The mean level measured, in counts above darkness, and its standard error. */
  measured: number[];
  uncertainty: number[];
  /** The fit's greatest departure from a straight line, as a signed fraction of full light. */
  bend: number;
  /** The greatest drive whose samples stayed clear of the ADC's ceiling. */
  unclippedDrive: number;
}

/** Something about the bench that its user should know, and what to do about it. */
export interface Finding {
  kind:
    | 'dead'
    | 'weak'
    | 'crowded'
    | 'clipping'
    | 'no-offset'
    | 'quantisation'
    | 'nonlinearity'
    | 'flicker'
    | 'settling'
    | 'drift'
    | 'upset'
    | 'lost';
  leds: number[];
  message: string;
  remedy: string;
}

/** What a sweep measured. Levels are in ADC counts. */
export interface Calibration {
  /** Each LED's settled level at full drive; 0 for one that cannot be told from darkness. */
  gains: number[];
  /** The mean reading with the LEDs dark, room light included. */
  offset: number;
  /** The noise in darkness, without flicker and before the ADC's rounding. */
  sigma: number;
  /** The variance at level r is sigma² (1 + varsigma² r). 0 where no growth could be detected. */
  varsigma: number;
  /** Standard errors. */
  uncertainty: { gains: number[]; offset: number; sigma: number; varsigma: number; leak: number };
  /** The drives swept, as fractions of full drive, from 0. */
  drives: number[];
  curves: LedCurve[];
  /** The variance measured at each level of the sweep, as [level, variance]. */
  variances: [number, number][];
  flicker: Flicker | null;
  /** The share of a sample that comes from the slot before, from two before, and so on while any shows. */
  leak: number[];
  /** Each gain's relative change per second during the sweep; 0 where none could be detected. */
  driftPerSecond: number[];
  adc: Adc;
  /** The share of dark samples that read the ADC's floor. */
  darkFloored: number;
  /** How much of the sweep was left out because something changed suddenly. */
  upsetSeconds: number;
  slots: number;
  slotsLost: number;
  slotSeconds: number;
  findings: Finding[];
}

export type Measured = Omit<Calibration, 'findings'>;

export function noiseOf({ sigma, varsigma }: Pick<Calibration, 'sigma' | 'varsigma'>): Noise {
  return { variance: sigma * sigma, varsigma };
}
