import { percent, tabulate } from '../../base/numbers.js';
import { CLEAR_SIGMAS } from '../../dsp/significance.js';
import type { SweepFit } from '../fit/sweep-fit.js';
import { about, largest, ledsWhere } from './finding.js';
import type { Flaw } from './flaw.js';

// So short a calibration says nothing of a whole second.
const BRIEF_SECONDS = 0.1;

/** By LED: how many slots, and the sums of products of their residuals and of the ramp that a drift would make. */
function rampSums(
  { left, levels, fitted, whitening, slots }: SweepFit,
  usable: Float64Array,
  response: number,
): Float64Array[] {
  const { times, leds, cells } = slots;
  const halfway = (times[0] + times[times.length - 1]) / 2;
  const sums = tabulate(4, () => new Float64Array(fitted.gains.length + 1));
  const [counts, cross, spread, noise] = sums;
  for (let i = 0; i < left.length; i++) {
    if (!usable[i]) continue;
    const ramp = response * (whitening?.scales[i] ?? 1) * levels[cells[i]] * (times[i] - halfway);
    counts[leds[i]]++;
    cross[leds[i]] += ramp * left[i];
    spread[leds[i]] += ramp * ramp;
    noise[leds[i]] += left[i] * left[i];
  }
  return sums;
}

/** A steady relative change in each LED's light, about the middle of the sweep. */
function fit(sweep: SweepFit): void {
  const { fitted } = sweep;
  const [counts, cross, spread, noise] = rampSums(sweep, sweep.usable(), sweep.response());
  const rates = fitted.driftPerSecond.map((old, m) => {
    const step = cross[m + 1] / spread[m + 1];
    const variance = (noise[m + 1] - step * cross[m + 1]) / counts[m + 1] / spread[m + 1];
    return (old + step) ** 2 > CLEAR_SIGMAS ** 2 * variance ? old + step : 0;
  });
  if (rates.every((rate, m) => rate === fitted.driftPerSecond[m])) return;
  fitted.driftPerSecond = rates;
  sweep.refresh();
  sweep.screen();
}

/** Gains or room light that move. `GainTracker` follows the gains through a run, whatever the calibration saw. */
export const drift: Flaw = {
  name: 'drift',
  fit,
  findings: [
    ({ gains, driftPerSecond, slots, slotSeconds }) =>
      about(
        'drift',
        ledsWhere(gains, (m) => driftPerSecond[m] !== 0),
        slots * slotSeconds < BRIEF_SECONDS
          ? `drifted by up to ${percent(largest(driftPerSecond) * slots * slotSeconds)} during the calibration.`
          : `drifted by up to ${percent(largest(driftPerSecond))} a second.`,
        'Let the LEDs warm up first. For long runs, use --adapt.',
      ),
  ],
  absent: ({ gains }) => ({ driftPerSecond: gains.map(() => 0) }),
  // What it costs depends on how long it goes on. This is for as long again as the sweep took.
  untreatedLight: ({ driftPerSecond, slots, slotSeconds }, led, drive) =>
    drive * (1 + driftPerSecond[led - 1] * slots * slotSeconds),
  trace: ({ part, sizeOf, residuals: { compensation, adapt } }) => {
    const flags = [!compensation && 'compensation on', !adapt && '--adapt']
      .filter(Boolean)
      .join(', or with ');
    return (
      part && {
        shift: part,
        follows: true,
        evidence: `The pilots show gains or room light moving the levels by ${sizeOf(part)} since calibration.`,
        remedy: `${flags && `Run with ${flags}. `}Let the LEDs warm up, and fix the photodiode in place.`,
      }
    );
  },
};
