/** What is said where the light emitted is not the power stated, and of how that light flickers. */
import { percent } from '../base/numbers.js';
import { toDb } from '../base/power.js';
import type { ComparedCurve } from '../bench/scoring/compare/compare.js';
import type { Modulation } from '../bench/scoring/emission.js';
import type { PointResult } from '../bench/scoring/results.js';
import type { RunReport } from '../logbook/records.js';

const NOTABLE_DB = 0.1;

type Powers = Pick<PointResult, 'meanIntensity' | 'emittedPower'>;

/** How far the light emitted is above the power stated, if that is worth saying. */
function excessDb({ meanIntensity, emittedPower }: Powers): number | undefined {
  const excess = toDb(emittedPower / meanIntensity);
  return Math.abs(excess) > NOTABLE_DB ? excess : undefined;
}

/** Empty where the two agree. The gains are those of `curves`, each under its name. */
export function emissionText(
  points: Powers[],
  curves: (Pick<ComparedCurve, 'gainDb' | 'emittedGainDb'> & { name: string })[] = [],
): string {
  const excesses = points.flatMap((point) => excessDb(point) ?? []);
  if (excesses.length === 0) return '';
  const worst = excesses.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
  const gains = curves.flatMap(({ name, gainDb, emittedGainDb }) =>
    gainDb && emittedGainDb !== null
      ? `${name} gains ${gainDb.toFixed(2)} dB as stated and ${emittedGainDb.toFixed(2)} dB as emitted`
      : [],
  );
  const both =
    gains.length > 0 ? ` Over ${curves.find(({ gainDb }) => gainDb === 0)?.name}, ${gains.join('; ')}.` : '';
  return `With the pilots and the LEDs' curves, the light emitted is up to ${Math.abs(worst).toFixed(1)} dB ${worst > 0 ? 'above' : 'below'} the power stated.${both}`;
}

/** The same for the curves of a comparison. */
export const comparedEmission = (
  curves: ComparedCurve[],
  nameOf: (curve: ComparedCurve, k: number) => string,
): string =>
  emissionText(
    curves.flatMap(({ points }) =>
      points.map(({ power, emittedPower }) => ({ meanIntensity: power, emittedPower })),
    ),
    curves.map((curve, k) => ({ ...curve, name: nameOf(curve, k) })),
  );

export const runEmission = ({ points, fec }: RunReport): string =>
  emissionText(
    points,
    fec.curves.map((curve) => ({ ...curve, name: curve.scheme })),
  );

const bandText = ({ hz, depth, limit }: Modulation): string =>
  `${percent(depth)} near ${Number(hz.toPrecision(2))} Hz (limit ${percent(limit)})`;

export function flickerText({ lightFlicker: flicker }: RunReport): string {
  if (!flicker) return '';
  const figures = `The light flickers by ${bandText(flicker.total)}, and LED ${flicker.led.led} alone by ${bandText(flicker.led)}.`;
  return `${figures} That is ${flicker.lowRisk ? "within IEEE 1789's limits for low risk" : "past IEEE 1789's limits for low risk, so keep real LEDs out of sight"}.`;
}
