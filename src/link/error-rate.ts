import { gaussianTail } from '../base/special.js';
import { decisionRegions, regionOf } from './detector.js';
import { bitCount } from './mapping.js';
import { type Noise, varianceAt } from './noise.js';

/** The sample is level + offset + noise, rounded to a multiple of `step` (0: not at all), then clipped. */
export interface Adc {
  offset: number;
  min: number;
  max: number;
  step: number;
  /** Ranges of the input that each give one value, their middle. */
  wideCodes?: { start: number; width: number }[];
}

export interface ErrorRates {
  ber: number;
  ser: number;
}

/** A tail this small beside the errors already summed changes no digit. */
const NEGLIGIBLE = 1e-17;

/** The analogue level at which the ADC's output, less the offset, first reaches a bound. */
function analogueBound(bound: number, { offset, min, max, step, wideCodes }: Adc): number {
  if (min - offset >= bound) return -Infinity;
  if (max - offset < bound) return Infinity;
  const wide = wideCodes?.find(
    ({ start, width }) => bound + offset > start && bound + offset < start + width,
  );
  if (wide) return wide.start - offset + (bound + offset > wide.start + wide.width / 2 ? wide.width : 0);
  if (step === 0) return bound;
  // The detector's own comparison settles a bound that lies on a code.
  const nearest = Math.round((bound + offset) / step);
  const code = nearest * step - offset >= bound ? nearest : nearest + 1;
  return (code - 0.5) * step - offset;
}

/** Exact error rates of maximum-likelihood detection, for 2^K equally likely levels given by label. */
export function errorRates(levels: ArrayLike<number>, noise: Noise, adc?: Adc): ErrorRates {
  const regions = decisionRegions(levels, noise);
  const bounds = adc ? regions.bounds.map((bound) => analogueBound(bound, adc)) : regions.bounds;
  let symbolErrors = 0;
  let bitErrors = 0;
  const add = (sent: number, region: number, chance: number): void => {
    const wrong = bitCount(sent ^ regions.labels[region]);
    if (wrong > 0) symbolErrors += chance;
    bitErrors += wrong * chance;
  };
  for (let sent = 0; sent < levels.length; sent++) {
    const level = levels[sent];
    const deviation = Math.sqrt(varianceAt(noise, level));
    const beyond = (bound: number): number =>
      bound < 0 || bound >= bounds.length || deviation === 0
        ? 0
        : gaussianTail(Math.abs(bounds[bound] - level) / deviation);
    const home = regionOf(bounds, level);
    add(sent, home, 1 - beyond(home - 1) - beyond(home));
    for (const way of [-1, 1]) {
      const farSide = way < 0 ? -1 : 0;
      let tail = beyond(home + farSide);
      for (let region = home + way; tail > NEGLIGIBLE * symbolErrors; region += way) {
        const rest = beyond(region + farSide);
        add(sent, region, tail - rest);
        tail = rest;
      }
    }
  }
  return { ber: bitErrors / (levels.length * Math.log2(levels.length)), ser: symbolErrors / levels.length };
}

/** The paper's pairwise error probability Q(|r − r′| / 2√v(r)), for r sent and a threshold midway. */
export function pairwiseErrorProbability(sent: number, other: number, noise: Noise): number {
  return gaussianTail(Math.abs(sent - other) / (2 * Math.sqrt(varianceAt(noise, sent))));
}
