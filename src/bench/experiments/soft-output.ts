/** A logged run's symbols once more, each frame with the channel that its ratios are to be worked out on. */

import { setImmediate as nextTick } from 'node:timers/promises';
import { frameLayout } from '../model/frame.js';
import { type AuxiliaryChannel, fitChannel, scaledSquares } from '../scoring/measures/auxiliary-channel.js';
import type { Observed } from '../scoring/measures/observed.js';
import { fitTails, ResidualHistogram } from '../scoring/measures/tails.js';
import type { Outage } from '../scoring/results.js';
import type { Scoreboard } from '../scoring/scoreboard.js';
import { type History, reopened, rescore, type WhatIf } from './replay.js';

export interface SoftFrame extends Observed {
  point: number;
  channel: AuxiliaryChannel;
}

export interface SoftOutput {
  scored: Scoreboard;
  /** Those that the BER counts: none that was lost in transport, or set apart as outage. */
  symbols: number;
  /** Each call runs the receiver again. */
  frames(): Generator<SoftFrame>;
}

const FRAMES_PER_TICK = 256;

function* countedFrames(
  history: History,
  whatIf: WhatIf,
  outages: Outage[],
): Generator<Observed & { point: number }> {
  const { epochs } = history;
  const { board, reach } = reopened(history, whatIf);
  for (const frame of history.frames) {
    const { number, point, epoch, labels } = frame;
    reach(epoch);
    const reception = board.score(frame, true);
    if (outages.some(({ firstFrame, lastFrame }) => firstFrame <= number && number <= lastFrame)) continue;
    const layout = frameLayout(number, labels.length, epochs[epoch].pilotCodes.length);
    const observed = board.points[point].observe(frame, layout, reception);
    if (observed.labels.length > 0) yield { ...observed, point };
  }
}

/** Each point has a channel for each epoch. Its tails are fitted to every symbol: one wild value that the fit had not seen would make a wrong bit all but certain. */
export async function softOutput(
  history: History,
  signal?: AbortSignal,
  whatIf: WhatIf = {},
): Promise<SoftOutput> {
  const scored = await rescore(history, whatIf, signal);
  const { outages = [] } = scored.progress();
  const keyOf = ({ point, epoch }: Observed & { point: number }): number =>
    epoch * scored.points.length + point;
  const fits = new Map<number, { channel: AuxiliaryChannel; residuals: ResidualHistogram; size: number }>();
  let [frames, symbols] = [0, 0];
  for (const frame of countedFrames(history, whatIf, outages)) {
    const kept = scored.points[frame.point].observed.items.filter(({ epoch }) => epoch === frame.epoch);
    const fit = fits.get(keyOf(frame)) ?? {
      channel: fitChannel(kept.some(({ labels }) => labels.length > 0) ? kept : [frame]),
      residuals: new ResidualHistogram(),
      size: frame.noise.photodiodes.length,
    };
    fits.set(keyOf(frame), fit);
    fit.residuals.add(scaledSquares(frame, fit.channel));
    symbols += frame.labels.length;
    if (++frames % FRAMES_PER_TICK === 0) await nextTick(undefined, { signal });
  }
  const channels: AuxiliaryChannel[] = [];
  for (const [key, { channel, residuals, size }] of fits)
    channels[key] = { ...channel, parts: fitTails(residuals, size) };
  return {
    scored,
    symbols,
    *frames() {
      for (const frame of countedFrames(history, whatIf, outages))
        yield { ...frame, channel: channels[keyOf(frame)] };
    },
  };
}
