import type { Harmonics } from '../../dsp/harmonics.js';
import type { Noise } from '../../link/noise.js';
import type { Adc } from './adc.js';
import type { Cause } from './cause.js';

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
    | Exclude<Cause, 'noise'>
    | 'dead'
    | 'weak'
    | 'crowded'
    | 'no-offset'
    | 'quantisation'
    | 'inverted'
    | 'late'
    | 'order'
    | 'strays'
    | 'upset'
    | 'lost';
  leds: number[];
  /** From 1, where there are several. */
  photodiodes?: number[];
  message: string;
  remedy: string;
}

/** The lamps' light over one mains cycle, in counts about its mean. */
export interface Flicker extends Harmonics {
  mainsHz: number;
  /** Its phase is `mainsHz · time + cycles`, on the rig's clock as it then ran. */
  cycles: number;
  /** How many samples the shape rests on. */
  weight: number;
}

/** A share of the light that shows with an exponential delay. A negative one is a sag, and −1 is AC coupling. */
export interface Tail {
  share: number;
  seconds: number;
}

/** What goes wrong when one LED takes over from another, each as a share. */
export interface Switching {
  /** Of the current, that lights the LED of the slot before. */
  astray: number;
  /** Of the light, that is missing after a dark slot. */
  late: number;
  /** Of the current, that lights the last LED though a dark slot came between. */
  astrayLater: number;
  /** Of the last LED's light, that lingers. */
  afterglow: number;
}

/** The shares of a step up and of a step down that have yet to arrive when the slot is sampled. */
export interface Asymmetry {
  rise: number;
  fall: number;
  /** The time from a sample to the end of its slot, over the time before the sample. */
  idle: number;
}

/** A periodic source. Frequencies past half the slot rate are given as they appear, aliased. */
export interface Line {
  hz: number;
  /** Counts about its mean, in even steps over one period; the last repeats the first. */
  wave: number[];
  /** How far its phase strays from a smooth course, in cycles rms, and how fast its frequency changes, in Hz/s rms. */
  jitter: number;
  swing: number;
  /** Its phase is `hz · time + cycles` at the end of the sweep. */
  cycles?: number;
}

/** Disturbance that neighbouring samples share. Variances are in counts², and rates are per slot. */
export interface Wander {
  /** The variance of a random walk's step, and of the step of its slope. */
  walk: number;
  bend: number;
  /** First-order noises. */
  parts: { seconds: number; variance: number }[];
  /** Of all of it together, over the sweep. */
  rms: number;
}

/** A share of the light that arrives again so many slots later. */
export interface Echo {
  slots: number;
  share: number;
}

/** Noise as an autoregression: tap k weighs the noise k + 1 slots back. They foretell `share` of its variance. */
export interface Colour {
  taps: number[];
  share: number;
}

/** A share of the samples get more noise, of this many counts. */
export interface Impulses {
  share: number;
  sigma: number;
}

/** How the light of LEDs that are lit together adds up. `sum.ts` has the model. */
export interface Sum {
  /** Of a supply that sags, and of an amplifier that compresses. All 0 where light adds. */
  supply: number[];
  compression: number[];
  /** The greatest share of the light that went missing, and the rms counts that the model leaves beyond chance. */
  loss: number;
  misfit: number;
  /** The greatest drive, of every LED at once, that stays under the ADC's ceiling. */
  unclippedDrive: number;
  /** In a recording, by label: the level that arrived, over the sum of its LEDs' levels. */
  factors?: number[];
}

/** One way in which what the model leaves of the samples is not plain noise. */
export interface Misfit {
  test: 'colour' | 'echo' | 'pairs' | 'spread' | 'outliers' | 'bursts' | 'fading' | 'shape' | 'codes';
  evidence: string;
  /** Roughly, the share of the noise's variance that is at stake. */
  size: number;
  /** The flaws that a fit would mistake it for. */
  doubts: Cause[];
  /** Whether it is only a baseline that moves slowly. */
  slow?: true;
  /** What was tested, with the labels of its axes, and how far from `expected` chance would take a point. */
  chart: { x: string; y: string; points: [number, number][]; expected: number; chance: number };
}

/** The residuals of a sweep, for charts, and what the model failed to explain in them. */
export interface Survey {
  /** [Hz, counts² that white noise of this density would have], of all but the LEDs' light, and once treated. */
  spectrum: { before: [number, number][]; after: [number, number][] };
  /** [z, the share of samples more than z σ from their level]. */
  exceedance: [number, number][];
  misfits: Misfit[];
}

/** Where the scale of losses ends. A greater one is given as this. */
export const MOST_LOSS_DB = 24.5;

/** What a flaw costs in optical dB, at a BER near 3.8e-3, if nothing is done and once the receiver has treated it. */
export interface Loss {
  flaw: Cause | 'all';
  untreatedDb: number;
  treatedDb: number;
  remedy?: string;
}

/** What a sweep measured of one photodiode, in ADC counts. Optional keys are missing where it showed no such flaw. */
export interface BranchCalibration {
  /** Each LED's settled level at full drive; 0 if it cannot be told from darkness. */
  gains: number[];
  /** The mean reading with the LEDs dark, room light included. */
  offset: number;
  /** The noise in darkness, without flicker or what `colour` foretells, and before the ADC's rounding. */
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
  /** Light lowers the reading. Levels and waves are still given with more light as positive. */
  inverted?: true;
  /** Each sample belongs to the slot this many before its own. */
  lateSlots?: number;
  /** The same slot by slot, in a pattern that repeats, where the samples are out of order. */
  reordered?: number[];
  /** The FFE: tap k weighs the sample k slots later. All else describes the samples that come out of it. */
  equaliser?: number[];
  echoes?: Echo[];
  colour?: Colour;
  tails?: Tail[];
  coupling?: Tail[];
  switching?: Switching;
  asymmetry?: Asymmetry;
  lines?: Line[];
  wander?: Wander;
  impulses?: Impulses[];
  /** Present where LEDs were lit together. */
  sum?: Sum;
  /** Missing in calibrations of the first release. */
  survey?: Survey;
  /** Present where the calibration was made for its own sake. A run has its own, for its own design. */
  losses?: Loss[];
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

/**
 * A bench's calibration, in the shape of its JSON. With several photodiodes, `gains` are the norms of the LEDs' levels,
 * and the other keys of a branch repeat the first's in use. Code reads the branches through `photodiodes.ts`.
 */
export interface Calibration extends BranchCalibration {
  /** Each photodiode's gains. Missing in calibrations of the first release. */
  channel?: number[][];
  photodiodes?: BranchCalibration[];
  /** Of the photodiodes' white noise. */
  correlation?: number[][];
  /** The photodiodes, from 1, that the receiver leaves out. */
  unused?: number[];
}

export type Measured = Omit<BranchCalibration, 'findings'>;

/** The part of a calibration that describes the bench's flaws, as it grows during the fit. */
export type Fitted = Pick<
  BranchCalibration,
  | 'gains'
  | 'slotSeconds'
  | 'flicker'
  | 'leak'
  | 'driftPerSecond'
  | 'tails'
  | 'coupling'
  | 'switching'
  | 'asymmetry'
  | 'lines'
  | 'wander'
  | 'impulses'
  | 'echoes'
  | 'colour'
  | 'equaliser'
>;

export function noiseOf({ sigma, varsigma }: Pick<Calibration, 'sigma' | 'varsigma'>): Noise {
  return { variance: sigma * sigma, varsigma };
}
