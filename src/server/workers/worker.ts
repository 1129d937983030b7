import { type ChildProcess, fork } from 'node:child_process';
import { packagePath } from '../../base/package.js';
import { Refusal, STOPPED } from '../failures.js';
import type { Answer, Order, Place, Progress } from './protocol.js';
import type { TaskInput, TaskName } from './tasks.js';

interface Supervision {
  signal?: AbortSignal;
  /** How long the task has to heed the signal, before its process is killed. */
  graceMs: number;
  onProgress?(progress: Progress): void;
}

/** The server's end of a worker process. Unlike a thread, one can be ended even while it waits on a lock. */
export class Worker {
  alive = true;
  private readonly child: ChildProcess;
  private readonly exited: Promise<void>;
  private listener?: (answer: Answer) => void;

  constructor(private readonly place: Place) {
    // Detached, or Windows would kill it with the server, before it could turn the LEDs off.
    this.child = fork(packagePath('dist/server/workers/main.js'), {
      detached: true,
      execArgv: [],
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    this.child.on('message', (answer: Answer) => this.listener?.(answer));
    this.exited = new Promise((resolve) => {
      const gone = (cause: unknown): void => {
        this.alive = false;
        const error = `A worker process ended without warning (${cause}). Try again.`;
        this.listener?.({ type: 'failure', failure: { status: 503, error } });
        resolve();
      };
      this.child.on('error', gone).on('exit', (code, signal) => gone(signal ?? `exit code ${code}`));
    });
  }

  /** Gives the task's result as JSON text. One task at a time. */
  perform<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    { signal, graceMs, onProgress }: Supervision,
  ): Promise<string> {
    let deadline: NodeJS.Timeout | undefined;
    const stop = (): void => {
      this.send({ type: 'stop' });
      deadline = setTimeout(() => this.kill(), graceMs);
    };
    return new Promise<string>((resolve, reject) => {
      this.listener = (answer: Answer): void => {
        if (answer.type === 'progress') onProgress?.(answer.progress);
        else if (answer.type === 'result') resolve(answer.json);
        else {
          const { status, error, field } = answer.failure;
          reject(new Refusal(signal?.aborted && !this.alive ? STOPPED : status, error, field));
        }
      };
      this.send({ type: 'task', name, input, place: this.place });
      signal?.addEventListener('abort', stop);
    }).finally(() => {
      this.listener = undefined;
      clearTimeout(deadline);
      signal?.removeEventListener('abort', stop);
    });
  }

  confirmMove(): void {
    this.send({ type: 'moved' });
  }

  /** Ends the process at once. Not for one that has a rig open. */
  kill(): Promise<void> {
    this.alive = false;
    this.child.kill('SIGKILL');
    return this.exited;
  }

  private send(order: Order): void {
    // A send fails only when the process has gone, and its exit reports that.
    this.child.send(order, () => {});
  }
}
