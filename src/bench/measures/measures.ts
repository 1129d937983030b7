/** The figures that papers in this field give for each point, besides its BER. */
import { dot, sum } from '../../base/numbers.js';
import { PAYLOAD_SHARE } from '../frame.js';
import type { PointResult } from '../results/results.js';
import { missesOf, type Observed } from './observed.js';
import { ebN0Db, snrDb } from './snr.js';
import { measuredRates } from './soft-bits.js';

/** These follow from a point's design and calibration. */
export interface DesignMeasures {
  /** Null where the design gives no light. */
  snrDb: number | null;
  ebN0Db: number | null;
  /** Bits a second after pilots, before any code. */
  netBitRate: number;
}

/** These come from its samples. They are null until the run ends, and in runs of the first release. */
export interface SampleMeasures {
  /** Bits per symbol that a bit-wise decoder can reach, with its 95% interval. */
  gmi: number | null;
  gmiInterval: [low: number, high: number] | null;
  /** GMI / K: the highest rate of an ideal binary code. */
  normalisedGmi: number | null;
  simulatedGmi: number | null;
  /** The rms miss, over the rms level above darkness. */
  evm: number | null;
}

export const UNMEASURED: SampleMeasures = {
  gmi: null,
  gmiInterval: null,
  normalisedGmi: null,
  simulatedGmi: null,
  evm: null,
};

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

export function designMeasures(
  point: Pick<PointResult, 'samples'>,
  bits: number,
  slotSeconds: number,
): DesignMeasures {
  return {
    snrDb: finite(snrDb(point)),
    ebN0Db: finite(ebN0Db(point)),
    netBitRate: (bits * PAYLOAD_SHARE) / slotSeconds,
  };
}

function errorVectorMagnitude(frames: Observed[], bits: number): number | null {
  const error = sum(frames.map(missesOf).map((misses) => dot(misses, misses)));
  const signal = sum(frames.map(({ labels, points }) => (labels.length * dot(points, points)) / 2 ** bits));
  return finite(Math.sqrt(error / signal));
}

export function sampleMeasures(
  frames: Observed[],
  bits: number,
): Partial<SampleMeasures & Pick<PointResult, 'information'>> {
  const rates = measuredRates(frames, bits);
  return rates ? { ...rates, normalisedGmi: rates.gmi / bits, evm: errorVectorMagnitude(frames, bits) } : {};
}
