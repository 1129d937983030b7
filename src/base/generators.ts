import { setImmediate as nextTick } from 'node:timers/promises';

const TICK_MS = 100;

/** Runs a long computation to its end. At its first step and then ten times a second, it shows `watch` its share done and can be stopped. */
export async function finished<Result>(
  steps: Generator<number, Result>,
  signal?: AbortSignal,
  watch?: (fraction: number) => void,
): Promise<Result> {
  for (let dueMs = 0; ; ) {
    const step = steps.next();
    if (step.done) return step.value;
    if (performance.now() < dueMs) continue;
    watch?.(step.value);
    await nextTick(undefined, { signal });
    dueMs = performance.now() + TICK_MS;
  }
}

/** Runs a generator to its end, showing each event to `watch`, and gives what it returns. */
export async function outcome<Event, Result>(
  steps: AsyncGenerator<Event, Result>,
  watch?: (event: Event) => void,
): Promise<Result> {
  for (;;) {
    const step = await steps.next();
    if (step.done) return step.value;
    watch?.(step.value);
  }
}
