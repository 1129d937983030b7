/** The link that the designer's controls describe, and what the server makes of it. */

import { messageOf } from '../../base/errors.js';
import { clamp, tabulate } from '../../base/numbers.js';
import { fromDb, toDb } from '../../base/power.js';
import { channelOfModel, noiseOfModel, type RigModel } from '../../lab/rig-model.js';
import { checkChannel, strengths } from '../../link/channel.js';
import { type Budget, bitsFor, maxPower } from '../../link/design.js';
import { checkPower } from '../../link/design-checks.js';
import { varianceAt } from '../../link/noise.js';
import { type Choices, SCHEMES, type Scheme } from '../../link/schemes.js';
import type { Preview } from '../../server/messages.js';
import { send } from '../api.js';

/** All that the user can edit. It is plain JSON, and never changed in place. */
export interface Draft extends Choices {
  /** In watts, its gains are channel gains, and its ADC has no steps. */
  model: RigModel;
  units: 'counts' | 'watts';
  bits?: number;
  budget: Budget;
  peak?: number;
  /** The power, in the unit of `powerScale`. */
  decibels: number;
  /** Where the counts and the noise came from. */
  origin: string;
  /** What it had in the other units, for when the user switches back. */
  other?: Pick<Draft, 'model' | 'peak' | 'origin'>;
}

/** A scheme's design, or why it has none. */
export type Outcome = { scheme: Scheme; preview?: Preview; refusal?: string };

export interface Curves {
  decibels: number[];
  unit: string;
  /** With several photodiodes. */
  sampled: boolean;
  curves: { scheme: Scheme; ber: Preview['curve'] }[];
}

interface PowerScale {
  unit: 'dBFS' | 'dBm';
  linear(decibels: number): number;
  /** The span in which the curves fall, to the nearest 5 dB so that it holds still. */
  from: number;
  to: number;
  /** Where the best scheme still makes errors, and none is past the peak. */
  telling: number;
}

const SPAN_DB = 35;
/** Levels this many deviations apart give a BER near 1e-3. */
const TELLING_SPACING = 6;

export function bitsOf({ model, bits, design, leds }: Draft): number {
  const gains = strengths(channelOfModel(model));
  return bits ?? bitsFor([], gains, { design, leds: leds?.filter((led) => led <= gains.length) });
}

const schemesIn = (draft: Draft): Scheme[] => [...SCHEMES, ...(draft.design ?? []).map(({ name }) => name)];

export function powerScale(draft: Draft): PowerScale {
  const { model, units, peak = Infinity } = draft;
  const shift = units === 'counts' ? 0 : 30;
  const { photodiodes } = noiseOfModel(model);
  const channel = channelOfModel(model);
  /** The power that gives the strongest LED a mean level of one deviation, with the noise that it has at `drive`. */
  const unity = (drive: number): number =>
    1 /
    Math.max(
      ...strengths(
        channel.map((row, n) =>
          row.map((gain) => gain / Math.sqrt(varianceAt(photodiodes[n], gain * drive))),
        ),
      ),
    );
  const decibelsOf = (power: number): number => clamp(toDb(power) || 0, -200, 200) + shift;
  // More photodiodes give the points more directions to spread in, though seldom at right angles.
  const levels = 2 ** bitsOf(draft) / Math.sqrt(Math.min(channel.length, channel[0].length));
  const ladder = (TELLING_SPACING * Math.max(1, levels - 1)) / 2;
  const needed = ladder * unity(ladder * unity(0));
  const from = 5 * Math.floor(decibelsOf(unity(0)) / 5);
  const telling = Math.floor(2 * decibelsOf(Math.min(needed, peak / 2))) / 2;
  const to = Math.min(Math.max(from + SPAN_DB, Math.ceil(telling) + 5), Math.floor(toDb(peak) + shift));
  return {
    unit: units === 'counts' ? 'dBFS' : 'dBm',
    linear: (decibels) => fromDb(decibels - shift),
    from: Math.min(from, to - 15),
    to,
    telling,
  };
}

export const atTellingPower = (draft: Draft): Draft => ({ ...draft, decibels: powerScale(draft).telling });

/** Dragging often passes through links that cannot work, so those are found here and never sent. */
async function outcomeOf(
  draft: Draft,
  request: { scheme: Scheme; power: number; powers?: number[] },
  signal: AbortSignal,
): Promise<Outcome> {
  const { model, budget, peak, leds, active } = draft;
  const own = draft.design?.find(({ name }) => name === request.scheme);
  const link = {
    ...request,
    channel: channelOfModel(model),
    bits: bitsOf(draft),
    budget,
    peak,
    leds,
    active,
    design: own && [own],
  };
  const { scheme, channel } = link;
  try {
    checkChannel(channel);
    checkPower(link, maxPower({ ...link, gains: strengths(channel) }), peak ?? Infinity);
  } catch (error) {
    return { scheme, refusal: messageOf(error) };
  }
  return {
    scheme,
    preview: await send('designs/preview', { ...link, noise: noiseOfModel(model) }, { signal }),
  };
}

export function designAll(draft: Draft, signal: AbortSignal): Promise<Outcome[]> {
  const power = powerScale(draft).linear(draft.decibels);
  return Promise.all(schemesIn(draft).map((scheme) => outcomeOf(draft, { scheme, power }, signal)));
}

export async function curvesOf(draft: Draft, signal: AbortSignal): Promise<Curves | null> {
  const { from, to, linear, unit, telling } = powerScale(draft);
  const sampled = channelOfModel(draft.model).length > 1;
  const step = sampled ? 1 : 0.5;
  const decibels = tabulate((to - from) / step + 1, (i) => from + i * step);
  const curves: Curves['curves'] = [];
  // One at a time, which leaves the server a worker for the table.
  for (const scheme of schemesIn(draft)) {
    const request = { scheme, power: linear(telling), powers: decibels.map(linear) };
    const { preview } = await outcomeOf(draft, request, signal);
    if (preview) curves.push({ scheme, ber: preview.curve });
  }
  return curves.length > 0 ? { curves, decibels, unit, sampled } : null;
}
