/** The figures that papers in this field give for each point, besides its BER. */

import { dot, sum } from '../../../base/numbers.js';
import { toDb } from '../../../base/power.js';
import type { RigInfo } from '../../../rig/rig.js';
import { PAYLOAD_SHARE } from '../../model/frame.js';
import type { RunSettings } from '../../model/settings.js';
import type { DesignMeasures, PointResult, SampleMeasures } from '../results.js';
import { type Observed, residualsAt } from './observed.js';
import { measuredRates } from './soft-bits.js';

export const UNMEASURED: SampleMeasures = {
  gmi: null,
  gmiInterval: null,
  normalisedGmi: null,
  simulatedGmi: null,
  evm: null,
  keptBitRate: null,
};

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

export function designMeasures(
  snr: number,
  { bits, pilots }: Pick<RunSettings, 'bits' | 'pilots'>,
  { slotSeconds, untimed }: Pick<RigInfo, 'slotSeconds' | 'untimed'>,
): DesignMeasures {
  return {
    snrDb: finite(toDb(snr)),
    // A real sample's noise has the variance N0/2, so on-off keying has the textbook's BER of Q(√(Eb/N0)).
    ebN0Db: finite(toDb(snr / (2 * bits))),
    netBitRate: untimed ? null : (bits * (pilots === 'none' ? 1 : PAYLOAD_SHARE)) / slotSeconds,
  };
}

function errorVectorMagnitude(frames: Observed[], bits: number): number | null {
  let error = 0;
  for (const frame of frames) {
    for (const n of frame.noise.photodiodes.keys()) {
      const residuals = residualsAt(frame, n);
      error += dot(residuals, residuals);
    }
  }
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
