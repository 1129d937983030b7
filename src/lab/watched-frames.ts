import type { History } from '../bench/experiments/replay.js';
import type { Frame } from '../bench/model/frame.js';
import type { Job } from './job.js';

const QUICK_MS = 1000;
const REPORT_MS = 200;

/** The same run, which reports how far a job has read it, if that takes long. The job reads it `passes` times. */
export function watchedHistory(history: History, slots: number, passes: number, { onEvent }: Job): History {
  const { photodiodes = 1 } = history.info;
  const startMs = performance.now();
  let [read, dueMs] = [0, startMs + QUICK_MS];
  function* frames(): Generator<Frame> {
    for (const frame of history.frames) {
      yield frame;
      read += frame.samples.length / photodiodes;
      const nowMs = performance.now();
      if (nowMs < dueMs) continue;
      dueMs = nowMs + REPORT_MS;
      const fraction = Math.min(1, read / (slots * passes));
      onEvent?.({
        type: 'working',
        phase: 'reading',
        fraction,
        secondsLeft: ((nowMs - startMs) / 1000) * (1 / fraction - 1),
      });
    }
  }
  return { ...history, frames: { [Symbol.iterator]: frames } };
}
