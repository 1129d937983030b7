/** What a run reports. These shapes are the JSON of the command line and of the HTTP API. */

import type { CodeRate } from '../../coding/rates.js';
import type { Scheme } from '../../link/design.js';
import type { Noise } from '../../link/noise.js';
import type { Loss, Misfit } from '../model/calibration.js';
import type { Cause } from '../model/cause.js';
import type { Emission, LightFlicker } from './emission.js';
import type { RunningCounts } from './running-counts.js';

export const VERDICTS = ['agrees', 'worse', 'better', 'inconclusive', 'too few errors'] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface Comparison {
  symbols: number;
  bitErrors: number;
  /** Null until a symbol has arrived. */
  measuredBer: number | null;
  /** 95%, built on symbols. With no errors, its upper end is the result. */
  interval: [low: number, high: number];
  simulatedBer: number;
  /** The 95% range that the calibration's own uncertainty leaves to `simulatedBer`. */
  simulatedInterval: [low: number, high: number];
  verdict: Verdict;
}

/** One photodiode's samples of a point, in counts above darkness. Lists are by label. */
export interface PhotodiodeSamples {
  /** The levels that the design asks for, and the mean level measured; null for a label never sent. */
  askedLevels: number[];
  measuredLevels: (number | null)[];
  /** The levels and noise behind `simulatedBer`. */
  modelLevels: number[];
  noise: Noise;
  /** Bin k runs from `start + k · width`. Samples beyond the ends count in the end bins. */
  histogram: { start: number; width: number; counts: number[] };
}

/** The samples of a point under its latest design, at the first photodiode in use. */
export interface PointSamples extends PhotodiodeSamples {
  epoch: number;
  /** By label: its LED, or 0 in a design that lights several. */
  leds: number[];
  sent: number[];
  /** The decision boundaries; none where several photodiodes are in use. */
  boundaries: number[];
  /** Then this has each of them, with its number. */
  photodiodes?: (PhotodiodeSamples & { photodiode: number })[];
  /** And once the run ends, this has some symbols: the label sent, and then the value at each photodiode. */
  scatter?: number[][];
}

/** Measures that follow from a point's design and calibration. */
export interface DesignMeasures {
  /** Null where the design gives no light. */
  snrDb: number | null;
  ebN0Db: number | null;
  /** Bits a second after pilots, before any code. Null for a recording whose symbol rate was not given. */
  netBitRate: number | null;
}

/** Measures that come from its samples. They are null until the run ends, and in runs of the first release. */
export interface SampleMeasures {
  /** Bits per symbol that a bit-wise decoder can reach, with its 95% interval. */
  gmi: number | null;
  gmiInterval: [low: number, high: number] | null;
  /** GMI / K: the highest rate of an ideal binary code. */
  normalisedGmi: number | null;
  simulatedGmi: number | null;
  /** The rms residual, over the rms level above darkness. */
  evm: number | null;
  /** The bits a second that the whole run counted, with its later calibrations, outage and lost frames. */
  keptBitRate: number | null;
}

export interface PointResult extends Comparison, DesignMeasures, SampleMeasures, Emission {
  scheme: Scheme;
  power: number;
  /** The paper's model on the same gains and the white noise alone. Missing in runs of the first release. */
  idealBer?: number;
  /** What the latest design really uses, as fractions of full light. */
  meanIntensity: number;
  peakIntensity: number;
  /** Present in a replay with a code. */
  coded?: CodedResult;
  symbolErrors: number;
  /** Symbols decided as another LED's, and as another level of the right LED. */
  ledErrors: number;
  levelErrors: number;
  /** Bits per symbol: a lower bound estimated from the samples, and the model's value. Null until the run ends. */
  information: number | null;
  simulatedInformation: number | null;
  /** [sent, decided, count], on labels divided by `labelsPerCell`, which is 1 up to K = 6. */
  confusion: { labelsPerCell: number; counts: [number, number, number][] };
  /** The same point, one design at a time. */
  epochs: (Comparison & { epoch: number })[];
  samples: PointSamples;
  /** The frames that a move spoilt, which every figure above leaves out, and the BER with them. Missing if no point has any. */
  outage?: { frames: number; symbols: number; bitErrors: number; overallBer: number | null };
}

/** Frames in a row that were set apart, by their numbers in the run, and the rig time at which they began. */
export interface Outage {
  seconds: number;
  firstFrame: number;
  lastFrame: number;
}

/** The channel as the pilots showed it at one moment of rig time. */
export interface TraceEntry {
  seconds: number;
  epoch: number;
  gains: number[];
  ambient: number;
  flickerRms: number;
  framesLost: number;
  /** By scheme. Missing in runs of the first release. */
  counts?: RunningCounts;
}

export interface Diagnosis {
  /** Which way the points depart from a clean channel, and the indices of those that do. */
  direction: 'worse' | 'better' | null;
  points: number[];
  /** Whether they are so few, and miss so narrowly, that chance may be all there is to it. */
  withinChance: boolean;
  /** Largest share first. Empty where nothing departs, or nothing in the samples explains it. */
  causes: { cause: Cause; share: number; evidence: string; remedy: string }[];
  /** The evidence for a cause that is `unexplained`, with its charts. */
  misfits?: Misfit[];
}

/** A file that a run carried. */
export interface TransferResult {
  name: string;
  bytes: number;
  code: CodeRate;
  /** How many blocks it makes, how many of them have arrived, and how often one was sent again. */
  blocks: number;
  arrived: number;
  resent: number;
  delivered: boolean;
  /** The file's own bits over the rig's time, in bits a second. Null unless it was delivered. */
  bitRate: number | null;
  /** After decoding each block's first try. The point's `measuredBer` is that before decoding. */
  decodedBer: number | null;
}

/** What a code would have made of a point's soft outputs. `bits` are those before coding. */
export interface CodedResult {
  code: CodeRate;
  bits: number;
  bitErrors: number;
  /** Null where the point has too few bits for a block. */
  ber: number | null;
  interval: [low: number, high: number];
}

export interface Results {
  /** Present in a run that sent a file. */
  transfer?: TransferResult;
  /** On the run as a whole. Null until it ends, and in runs of the first release. */
  verdict: Verdict | null;
  /** Once it ends: the most that a point in agreement exceeds `idealBer` by. Missing if none does by 2 times. */
  timesIdeal?: number;
  points: PointResult[];
  /** Frames of the transport that were damaged or never answered, and the slots in them. */
  framesLost: number;
  slots: number;
  slotsLost: number;
  /** Missing in runs of the first release. */
  outages?: Outage[];
  /** Thinned evenly to a few hundred entries, however long the run. */
  trace: TraceEntry[];
  /** Null until the run ends. */
  diagnosis: Diagnosis | null;
  /** What each flaw of the latest calibration costs this run's best scheme. Missing until the run ends. */
  losses?: Loss[];
  /** How the LEDs' own light flickers. Missing until the run ends. */
  lightFlicker?: LightFlicker | null;
}
