import { mean, sum, tabulate } from '../../../base/numbers.js';
import { harmonicCount, powers, type Signal } from '../../../dsp/harmonics.js';
import { centre } from '../../../dsp/moments.js';
import { aliasOf } from '../../../dsp/spectrum.js';
import type { SweepFit } from '../../fit/sweep-fit.js';
import type { Fitted, Flicker } from '../../model/calibration.js';
import { frameSlots } from '../../model/frame.js';
import { hasEdges, mainsOf } from '../interference/line.js';
import { AmbientTracker, MOST_HARMONICS } from './ambient-tracker.js';
import { findFlicker, isRealFlicker } from './find-flicker.js';

const SEARCH_SECONDS = 0.5;
// With this share of the noise's variance in its last third of harmonics, a lamp has edges that they cannot draw.
const SHARP_SHARE = 0.03;
const ALIASES = { harmonics: 24, hz: 0.1 };

function search(opening: Signal, slotSeconds: number): Flicker | null {
  const flicker = findFlicker(opening, harmonicCount(slotSeconds, MOST_HARMONICS));
  return flicker && isRealFlicker(opening, flicker) ? flicker : null;
}

/** Whether the strongest part of it is only a harmonic of some other source, aliased. */
function isAliasOfLine(flicker: Flicker, { lines = [], slotSeconds }: Fitted): boolean {
  const each = powers(flicker);
  const hz = flicker.mainsHz * (1 + each.indexOf(Math.max(...each)));
  return lines.some(
    (line) =>
      !mainsOf(line) &&
      hasEdges(line) &&
      tabulate(ALIASES.harmonics, (k) => aliasOf((k + 1) * line.hz, slotSeconds)).some(
        (alias, k) => Math.abs(alias - hz) < ALIASES.hz * (k + 1),
      ),
  );
}

/** Mains lamps, followed through the sweep as the receiver will follow them through a run. */
export function fitFlicker(sweep: SweepFit): void {
  const { fitted, searching } = sweep;
  const { slotSeconds } = fitted;
  if (!searching && !fitted.flicker) return;
  const { times } = sweep.slots;
  const values = sweep.withPart('flicker', sweep.tamed);
  const block = (first: number, size: number): Signal => ({
    times: times.subarray(first, first + size),
    values: values.subarray(first, first + size),
  });
  const size = frameSlots(slotSeconds);
  const opening = block(0, Math.max(128, Math.min(4096, Math.round(SEARCH_SECONDS / slotSeconds))));
  const variance = mean(sweep.variances);
  const tracker = new AmbientTracker({
    offset: 0,
    offsetVariance: variance / values.length,
    variance,
    flicker: fitted.flicker ?? search(opening, slotSeconds),
    slotSeconds,
    blockSeconds: size * slotSeconds,
    skipsLineTest: false,
  });
  const part = new Float64Array(values.length);
  for (let first = 0; first < values.length; first += size) {
    tracker.update(block(first, size));
    const { lamps } = tracker;
    for (let i = first; lamps && i < Math.min(first + size, values.length); i++) part[i] = lamps.at(times[i]);
  }
  const flicker = tracker.lamps?.flicker;
  // Such a lamp is left to be fitted as a dimmer.
  const sharp =
    flicker && sum(powers(flicker).slice((2 * MOST_HARMONICS) / 3)) > SHARP_SHARE * tracker.variance;
  const lamp = flicker && !sharp && !(searching && isAliasOfLine(flicker, fitted)) ? flicker : null;
  if (!fitted.flicker && !lamp) return;
  fitted.flicker = lamp;
  centre(part);
  sweep.setPart('flicker', fitted.flicker ? part : undefined);
  sweep.screen();
}
