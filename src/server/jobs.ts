import { setTimeout as delay } from 'node:timers/promises';
import type { Alignment } from '../bench/experiments/doctor/align.js';
import { failureOf, Refusal, STOPPED } from './failures.js';
import type { JobStatus } from './messages.js';
import { type Place, type Progress, STOP_DEADLINE_MS } from './workers/protocol.js';
import type { Target } from './workers/rig-tasks.js';
import type { TaskInput } from './workers/tasks.js';
import { Worker } from './workers/worker.js';

interface Job {
  status: JobStatus;
  ports: string[];
  stopper: AbortController;
  worker: Worker;
  /** Settles when the rig is dark and free. */
  ended: Promise<unknown>;
}

interface StartOptions {
  /** The run that the job goes on with. */
  run?: number;
  /** Stops the job. */
  signal?: AbortSignal;
  onLook?(look: Alignment): void;
  /** Given for a job that answers only when it ends. */
  onArrival?(base64: string): void;
}

const CLOSING_MS = 5000;
const OVERTAKING_MS = 500;
const NAMES = {
  calibration: 'a calibration',
  run: 'a run',
  resume: 'a run',
  sweep: 'a sweep',
  send: 'a file',
  doctor: 'the doctor',
  align: 'an alignment',
};

const isActive = ({ status }: Job): boolean => status.phase !== 'ended';

/** The logbook shows a run or a sweep as over a moment before its job is, and a script may be that quick. */
function isEnding({ phase, run, step }: JobStatus, { running, sweeping }: Target): boolean {
  if (phase === 'stopping') return true;
  return step ? !sweeping.includes(step.sweep) : phase === 'measuring' && !running.includes(run ?? 0);
}

/** The jobs on this server's rigs: one at a time for each, in a process of its own. Only an alignment and a file end with their requests. */
export class Jobs {
  private readonly latest = new Map<string, Job>();
  private closed = false;

  constructor(
    private readonly place: Place,
    private readonly onChange: (status: JobStatus) => void,
  ) {}

  /** The latest job of each rig that has had one. */
  list(): JobStatus[] {
    return [...this.latest.values()].map(({ status }) => status);
  }

  /** Resolves with JSON text: the id of a run or a sweep as soon as it is logged, or else the job's result. */
  async start<Kind extends JobStatus['kind']>(
    target: Target,
    kind: Kind,
    input: TaskInput<Kind>,
    { run, signal, onLook, onArrival }: StartOptions = {},
  ): Promise<string> {
    const closing = this.holder(target);
    // A page ends its alignment by closing a connection, which its next request may overtake.
    if (closing?.status.kind === 'align') await delay(OVERTAKING_MS);
    if (closing && isEnding(closing.status, target))
      await Promise.race([closing.ended, delay(CLOSING_MS, undefined, { ref: false })]);
    signal?.throwIfAborted();
    this.checkFree(target);
    return new Promise((resolve, reject) => {
      const status: JobStatus = {
        rig: target.name,
        kind,
        phase: 'opening',
        fraction: 0,
        secondsLeft: 0,
        run: run ?? null,
        error: null,
      };
      const stopper = new AbortController();
      const worker = new Worker(this.place);
      const onProgress = ({ look, arrival, ...progress }: Progress): void => {
        if (arrival) {
          onArrival?.(arrival);
          return;
        }
        const id = progress.step?.sweep ?? progress.run;
        if (id !== undefined && !onArrival) resolve(String(id));
        if (look) onLook?.(look);
        if (look && status.phase === 'aligning') return;
        this.change(status, {
          asking: undefined,
          ...progress,
          run: progress.run ?? run ?? null,
          ...(stopper.signal.aborted && { phase: 'stopping' }),
        });
      };
      const ended = worker
        .perform(kind, input, { signal: stopper.signal, graceMs: STOP_DEADLINE_MS, onProgress })
        .finally(() => worker.kill())
        .then(
          (json) => {
            this.change(status, { phase: 'ended' });
            resolve(json);
          },
          (cause: unknown) => {
            const failure = failureOf(cause);
            const stopped = failure.status === STOPPED;
            this.change(status, { phase: 'ended', error: stopped ? null : failure.error });
            reject(stopped ? new Refusal(409, `${target.name} was stopped before it had a result.`) : cause);
          },
        );
      this.latest.set(target.name, { status, ports: target.ports, stopper, worker, ended });
      this.onChange(status);
      signal?.addEventListener('abort', () => this.stop((other) => other === status));
    });
  }

  /** Stops the jobs that match, and gives their last status once their rigs are dark. */
  stop(matches: (status: JobStatus) => boolean): Promise<JobStatus[]> {
    const jobs = [...this.latest.values()].filter((job) => isActive(job) && matches(job.status));
    return Promise.all(
      jobs.map(async ({ status, stopper, ended }) => {
        stopper.abort();
        this.change(status, { phase: 'stopping' });
        await ended;
        return status;
      }),
    );
  }

  /** Lets a sweep go on, if it is waiting at this step. */
  confirmMove(sweep: number, number: number): boolean {
    const job = [...this.latest.values()].find(
      ({ status: { phase, step } }) => phase === 'waiting' && step?.sweep === sweep && step.number === number,
    );
    if (!job) return false;
    this.change(job.status, { phase: 'opening' });
    job.worker.confirmMove();
    return true;
  }

  close(): Promise<JobStatus[]> {
    this.closed = true;
    return this.stop(() => true);
  }

  private holder({ name, ports }: Target): Job | undefined {
    return [...this.latest.values()].find(
      (job) => isActive(job) && (job.status.rig === name || job.ports.some((port) => ports.includes(port))),
    );
  }

  private checkFree(target: Target): void {
    if (this.closed) throw new Refusal(503, 'The server is stopping.');
    const busy = (what: string): Refusal =>
      new Refusal(409, `${target.name} is busy with ${what}. Wait for it to end, or stop it.`, 'rig');
    const held = this.holder(target)?.status;
    if (held) {
      const what = held.step
        ? `sweep ${held.step.sweep}`
        : held.run === null
          ? NAMES[held.kind]
          : `run ${held.run}`;
      throw busy(held.rig === target.name ? what : `${what} on ${held.rig}, which has the same port`);
    }
    const ours = [...this.latest.values()].filter(isActive).map(({ status }) => status);
    if (target.sweptBy !== undefined && !ours.some(({ step }) => step?.sweep === target.sweptBy))
      throw busy(`sweep ${target.sweptBy}, which another program started`);
    if (target.heldBy !== undefined && !ours.some(({ run }) => run === target.heldBy))
      throw busy(`run ${target.heldBy}, which another program started`);
  }

  private change(status: JobStatus, changes: Partial<JobStatus>): void {
    this.onChange(Object.assign(status, changes));
  }
}
