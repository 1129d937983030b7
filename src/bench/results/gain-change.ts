import { exactBer, levelsOf } from '../prediction/prediction.js';
import type { Receiver } from '../receiver/receiver.js';
import type { RunSettings } from '../settings.js';

const SURE_ERRORS = 6;
const LARGE_CHANGE = 0.1;
const BER_FACTOR = 1.5;
const FIRST_RELEASE_BER_FACTOR = 2;

export function blindedPilots({ channel }: Receiver): string | undefined {
  const m = channel.blinded.indexOf(true);
  return m < 0 ? undefined : `the pilots of LED ${m + 1} reached the ADC's ceiling`;
}

/**
 * The gain that has moved by the greatest share since the calibration, if these gains call for a new design:
 * one is 10% off, or they would change this point's BER by half.
 */
export function gainChange(
  receiver: Receiver,
  gains: number[],
  point: number,
  { scoring, maxSymbols, bits }: RunSettings,
): { led: number; share: number } | undefined {
  const { calibration, plans } = receiver.epoch;
  const moved = calibration.gains.flatMap((gain, m) => {
    const change = Math.abs(gains[m] - gain);
    const error = Math.sqrt(receiver.channel.gains[m].variance + calibration.uncertainty.gains[m] ** 2);
    return change > Math.max(SURE_ERRORS * error, calibration.sigma / 2)
      ? [{ led: m + 1, share: change / gain }]
      : [];
  });
  if (moved.length === 0) return undefined;
  const largest = moved.reduce((a, b) => (b.share > a.share ? b : a));
  if (largest.share >= LARGE_CHANGE) return largest;
  const unmeasurable = 1 / (maxSymbols * bits);
  const [before, now] = [calibration.gains, gains].map(
    (some) =>
      exactBer(levelsOf(plans[point].design, receiver.light[point], some), receiver.model) + unmeasurable,
  );
  const factor = Math.max(now / before, before / now);
  return factor < (scoring ? BER_FACTOR : FIRST_RELEASE_BER_FACTOR) ? undefined : largest;
}
