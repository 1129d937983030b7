import type { RunSettings } from '../model/settings.js';
import { roughBer } from '../prediction/ber.js';
import type { Demodulator } from '../receiver/demodulator.js';
import { levelsOf } from '../receiver/link-model.js';

const SURE_ERRORS = 6;
const LARGE_CHANGE = 0.1;

export function blindedPilots({ branches, epoch }: Demodulator): string | undefined {
  const branch = branches.find(({ front }) => front.gains.blinded.includes(true));
  if (!branch) return undefined;
  const where = epoch.calibration.photodiodes ? ` at photodiode ${branch.photodiode + 1}` : '';
  return `the pilots of LED ${branch.front.gains.blinded.indexOf(true) + 1} reached the ADC's ceiling${where}`;
}

/**
 * The gain that has moved by the greatest share of its LED's strength since the calibration, if these gains, by
 * branch, call for a new design: one is 10% off, or they would change this point's BER by `berFactor`.
 */
export function gainChange(
  { branches, epoch, model }: Demodulator,
  gains: number[][],
  point: number,
  { maxSymbols, bits }: RunSettings,
  berFactor: number,
): { led: number; share: number } | undefined {
  const moved = branches.flatMap(({ model: { calibration }, front }, n) =>
    calibration.gains.flatMap((gain, m) => {
      const change = Math.abs(gains[n][m] - gain);
      const error = Math.sqrt(front.gains.gains[m].variance + calibration.uncertainty.gains[m] ** 2);
      return change > Math.max(SURE_ERRORS * error, calibration.sigma / 2)
        ? [{ led: m + 1, share: change / epoch.calibration.gains[m] }]
        : [];
    }),
  );
  if (moved.length === 0) return undefined;
  const largest = moved.reduce((a, b) => (b.share > a.share ? b : a));
  if (largest.share >= LARGE_CHANGE) return largest;
  const unmeasurable = 1 / (maxSymbols * bits);
  const [before, now] = [branches.map((branch) => branch.model.calibration.gains), gains].map(
    (some) =>
      roughBer(
        branches.map(({ light }, n) => levelsOf(epoch.plans[point].design, light[point], some[n])),
        model,
      ) + unmeasurable,
  );
  const factor = Math.max(now / before, before / now);
  return factor < berFactor ? undefined : largest;
}
