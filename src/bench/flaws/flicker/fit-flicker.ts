import { clamp, mean, sum, tabulate } from '../../../base/numbers.js';
import { middle, powers, type Signal } from '../../../dsp/harmonics.js';
import { centre, smoothedVariance } from '../../../dsp/moments.js';
import { hasEdges } from '../../../dsp/periodic.js';
import { joinSignals } from '../../../dsp/pll.js';
import { aliasOf } from '../../../dsp/spectrum.js';
import type { SweepFit } from '../../fit/sweep-fit.js';
import type { Fitted, Flicker } from '../../model/calibration.js';
import { frameSlots } from '../../model/frame.js';
import { findLamps, MOST_HARMONICS, mainsOf } from './find-flicker.js';
import { LampWatch } from './lamp-watch.js';

const SEARCH_SECONDS = 0.5;
// With this share of the noise's variance in its last third of harmonics, a lamp has edges that they cannot draw.
const SHARP_SHARE = 0.03;
const ALIASES = { harmonics: 24, hz: 0.1 };

/** Follows lamps through a signal, from those given: the last that it knew, their wave, and the variance left. */
export type LampFollower = (
  signal: Signal,
  start: { flicker: Flicker | null; variance: number; slotSeconds: number },
) => { flicker?: Flicker; part: Float64Array; variance: number };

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

/** As the receiver will follow them through a run, a frame at a time. */
const followLamps: LampFollower = ({ times, values }, { flicker, variance, slotSeconds }) => {
  const size = frameSlots(slotSeconds);
  const lamps = new LampWatch(flicker, slotSeconds);
  const [part, variances] = [new Float64Array(values.length), new Float64Array(size).fill(variance)];
  let left = variance;
  for (let first = 0; first < values.length; first += size) {
    const own = values.slice(first, first + size);
    const block = {
      times: times.subarray(first, first + size),
      values: own,
      variances: variances.subarray(0, own.length),
    };
    lamps.loop?.advance(middle(block));
    lamps.loop?.cancel(block);
    centre(own);
    lamps.loop?.acquire(block);
    lamps.loop?.track(block);
    left = smoothedVariance(left, centre(own), own.length);
    if (lamps.search(left / variance, () => joinSignals([block]))) left = variance;
    lamps.loop?.cancel({ times: block.times, values: part.subarray(first, first + size) }, undefined, -1);
  }
  return { flicker: lamps.loop?.flicker, part, variance: left };
};

export function fitFlicker(sweep: SweepFit, follow: LampFollower = followLamps): void {
  const { fitted, searching } = sweep;
  const { slotSeconds } = fitted;
  if (!searching && !fitted.flicker) return;
  const { times } = sweep.slots;
  const values = sweep.withPart('flicker', sweep.tamed);
  const size = clamp(Math.round(SEARCH_SECONDS / slotSeconds), 128, 4096);
  const known =
    fitted.flicker ??
    findLamps({ times: times.subarray(0, size), values: values.subarray(0, size) }, slotSeconds);
  const { flicker, part, variance } = follow(
    { times, values },
    { flicker: known, variance: mean(sweep.variances), slotSeconds },
  );
  // Such a lamp is left to be fitted as a dimmer.
  const sharp = flicker && sum(powers(flicker).slice((2 * MOST_HARMONICS) / 3)) > SHARP_SHARE * variance;
  const lamp = flicker && !sharp && !(searching && isAliasOfLine(flicker, fitted)) ? flicker : null;
  if (!fitted.flicker && !lamp) return;
  fitted.flicker = lamp;
  centre(part);
  sweep.setPart('flicker', fitted.flicker ? part : undefined);
  sweep.screen();
}
