import { setImmediate as nextTick } from 'node:timers/promises';
import { CabmError, isAbort, RigLostError, stopText } from '../../../base/errors.js';
import { sum } from '../../../base/numbers.js';
import { PlayQueue } from '../../../rig/play-queue.js';
import type { Rig } from '../../../rig/rig.js';
import { alphabetsOf } from '../../model/epoch.js';
import { type Frame, frameLayout, frameSlots, frameSymbols, payloadOf, slotsOf } from '../../model/frame.js';
import { record } from '../../model/recording.js';
import type { Reception } from '../../receiver/reception.js';
import { blindedPilots } from '../../scoring/gain-change.js';
import type { TransferResult } from '../../scoring/results.js';
import type { Scoreboard } from '../../scoring/scoreboard.js';
import type { EndStatus, RunEvent } from './events.js';
import { remeasure } from './remeasure.js';
import { nextTurn, type Order, symbolsLeft } from './schedule.js';

/** Symbols that carry something, in place of random ones. They all go to the first point. */
export interface Payload {
  readonly done: boolean;
  /** The next frame's labels, or none until more frames have been heard. */
  next(board: Scoreboard, most: number): Uint16Array | undefined;
  hear(frame: Frame, reception: Reception, board: Scoreboard): void;
  symbolsLeft(board: Scoreboard): number;
  report(board: Scoreboard): TransferResult;
}

export interface MeasureOptions {
  payload?: Payload;
  signal?: AbortSignal;
  /** Added to the rig's clock, so that time goes on rising in a resumed run. */
  clockSeconds?: number;
}

const PROGRESS_MS = 200;
const MOST_EMPTY_FRAMES = 40;
const REMEASURE_SHARE = 0.5;

/** Plays frames under the present designs, until the points are done or the channel changes; then says how. */
async function* playEpoch(
  rig: Rig,
  board: Scoreboard,
  { signal, clockSeconds, payload }: MeasureOptions,
): AsyncGenerator<RunEvent, string | undefined> {
  const { slotSeconds, leds } = rig.info;
  const { seed, bits, adapt, balancedFrames = 0 } = board.settings;
  const size = frameSymbols(slotSeconds);
  const alphabets = alphabetsOf(board.receiver.epoch);
  const queue = new PlayQueue<Order>(rig, signal);
  let blinded: string | undefined;
  for (let empty = 0; ; ) {
    const change = board.watch?.change;
    while (queue.hasRoom(frameSlots(slotSeconds)) && !change && !signal?.aborted) {
      const number = board.frames + queue.length;
      const turn = payload ? undefined : nextTurn(board, queue.tags, size);
      const labels = payload
        ? payload.next(board, size)
        : turn && payloadOf(seed, number, turn.symbols, bits, number < balancedFrames);
      if (!labels) break;
      const point = turn?.point ?? 0;
      queue.add(slotsOf(frameLayout(number, labels.length, leds), labels, alphabets[point]), {
        point,
        labels,
      });
    }
    if (queue.length === 0) return change;
    const { capture, tag } = await queue.take();
    const { samples, spans, framesLost } = record(capture, slotSeconds, clockSeconds);
    const frame = {
      number: board.frames,
      epoch: board.epoch,
      point: tag.point,
      labels: tag.labels,
      samples,
      spans,
      framesLost,
    };
    const reception = board.score(frame, payload && true);
    yield { type: 'frame', frame };
    payload?.hear(frame, reception, board);
    if (!adapt && !blinded) {
      blinded = blindedPilots(board.receiver);
      if (blinded)
        yield {
          type: 'warning',
          message: `At ${board.seconds.toFixed(1)} s ${blinded}, so its gain can no longer be followed. Dim the room, or use --adapt.`,
        };
    }
    empty = capture.times.every(Number.isNaN) ? empty + 1 : 0;
    if (empty > MOST_EMPTY_FRAMES)
      throw new RigLostError(
        `${rig.info.name} lost ${empty} frames in a row. ${rig.info.lossAdvice ?? 'Check the cable.'}`,
      );
  }
}

/** Makes progress events, timing the run as it goes to say how long is left. */
function progressMeter(
  rig: Rig,
  board: Scoreboard,
  payload?: Payload,
): () => Extract<RunEvent, { type: 'progress' }> {
  const { slotSeconds, realTime } = rig.info;
  const counted = (): number => sum(board.points.map(({ symbols }) => symbols));
  const [startMs, startSymbols] = [performance.now(), counted()];
  const nominal = realTime ? (slotSeconds * frameSlots(slotSeconds)) / frameSymbols(slotSeconds) : 0;
  return () => {
    const [done, left] = [
      counted(),
      payload?.symbolsLeft(board) ?? symbolsLeft(board, frameSymbols(slotSeconds)),
    ];
    const seconds = (performance.now() - startMs) / 1000;
    const perSymbol =
      done > startSymbols && (seconds > 2 || !realTime) ? seconds / (done - startSymbols) : nominal;
    const estimate = { fraction: done / (done + left || 1), secondsLeft: left * perSymbol };
    return {
      type: 'progress',
      results: { ...board.progress(), ...(payload && { transfer: payload.report(board) }) },
      estimate,
    };
  };
}

/** Measures the scoreboard's points until each has its errors or its symbols. Its last event is `ended`. */
export async function* measure(
  rig: Rig,
  board: Scoreboard,
  options: MeasureOptions,
): AsyncGenerator<RunEvent, void> {
  const { signal, payload } = options;
  const meter = progressMeter(rig, board, payload);
  const checkpoint = (): RunEvent => ({
    ...meter(),
    rigState: rig.saveState && [options.clockSeconds ?? 0, ...rig.saveState()],
  });
  const unfinished = (): boolean => (payload ? !payload.done : nextTurn(board, [], 1) !== undefined);
  let ending: { status: EndStatus; message?: string } = { status: 'done' };
  try {
    while (unfinished()) {
      yield checkpoint();
      const frames = playEpoch(rig, board, options);
      let dueMs = performance.now() + PROGRESS_MS;
      let step = await frames.next();
      for (; !step.done; step = await frames.next()) {
        yield step.value;
        if (performance.now() < dueMs) continue;
        yield checkpoint();
        // A simulated rig never waits, and signals and timers would starve.
        await nextTick();
        dueMs = performance.now() + PROGRESS_MS;
      }
      yield checkpoint();
      if (!unfinished()) break;
      signal?.throwIfAborted();
      if (!step.value) continue;
      yield {
        type: 'warning',
        message: `At ${board.seconds.toFixed(1)} s ${step.value}. Measuring and designing again.`,
      };
      yield* remeasure(rig, board, step.value, REMEASURE_SHARE * board.settings.calibrationSeconds, signal);
    }
  } catch (error) {
    if (isAbort(error) || signal?.aborted) ending = { status: 'interrupted', message: stopText(signal) };
    else if (error instanceof CabmError)
      ending = { status: error instanceof RigLostError ? 'interrupted' : 'failed', message: error.message };
    else throw error;
  }
  yield {
    type: 'ended',
    ...ending,
    results: { ...board.results(), ...(payload && { transfer: payload.report(board) }) },
  };
}
