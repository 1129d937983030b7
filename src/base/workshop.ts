/** Long computations, with progress and a prompt stop. The heaviest run on a thread, which can be ended at any moment. */

import { once } from 'node:events';
import { setImmediate as nextTick, setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { InputError } from './errors.js';
import { packagePath } from './package.js';

export interface WorkingEvent {
  type: 'working';
  phase: 'designing' | 'simulating' | 'reading';
  fraction: number;
  secondsLeft: number;
}

export type Answer = { result: unknown } | { message: string; field?: string };

const REPORT_MS = 300;
// A step that outlasts the others is shown as this nearly done.
const MOST_OF_A_STEP = 0.9;

export class Workshop {
  private readonly startMs = performance.now();
  private dueMs = this.startMs + REPORT_MS;
  private done = 0;
  private thread?: Worker;

  /**
   * @param module The URL of one that exports every task.
   * @param steps How many tasks there will be.
   * @param stepMs Given for tasks that need the thread: how long one is likely to take.
   */
  constructor(
    private readonly module: string,
    public steps: number,
    private readonly stepMs?: number,
    private readonly signal?: AbortSignal,
  ) {}

  /** On the thread, arguments and results are copied, and lose any functions in them. */
  async *run<Args extends unknown[], Result>(
    task: (...args: Args) => Result,
    ...args: Args
  ): AsyncGenerator<WorkingEvent, Result> {
    const { signal, stepMs } = this;
    await nextTick(undefined, { signal });
    const beganMs = performance.now();
    if (beganMs > this.dueMs) yield this.progress(beganMs);
    if (stepMs === undefined) {
      this.done++;
      return task(...args);
    }
    // The caller's own flags, such as --input-type, need not suit a worker.
    this.thread ??= new Worker(packagePath('dist/base/workshop-thread.js'), {
      execArgv: [],
      workerData: this.module,
    });
    this.thread.postMessage([task.name, args.map(withoutFunctions)]);
    const answered = once(this.thread, 'message', { signal }) as Promise<[Answer]>;
    for (;;) {
      const [answer] = await Promise.race([answered, sleep(REPORT_MS, [])]);
      if (!answer) yield this.progress(beganMs);
      else {
        this.done++;
        if ('result' in answer) return answer.result as Result;
        throw new InputError(answer.message, answer.field);
      }
    }
  }

  close(): void {
    void this.thread?.terminate();
  }

  private progress(beganMs: number): WorkingEvent {
    const nowMs = performance.now();
    this.dueMs = nowMs + REPORT_MS;
    // The likely time counts as two steps, since the first ones may be quick.
    const [prior, weight] = this.stepMs ? [this.stepMs, 2] : [REPORT_MS, 0.1];
    const usualMs = (beganMs - this.startMs + weight * prior) / (this.done + weight);
    const fraction = Math.min(
      1,
      (this.done + Math.min(MOST_OF_A_STEP, (nowMs - beganMs) / usualMs)) / this.steps,
    );
    return {
      type: 'working',
      phase: 'designing',
      fraction,
      secondsLeft: ((1 - fraction) * this.steps * usualMs) / 1000,
    };
  }
}

function withoutFunctions(value: unknown): unknown {
  if (typeof value === 'function') return undefined;
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return value;
  if (Array.isArray(value)) return value.map(withoutFunctions);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, withoutFunctions(item)]));
}
