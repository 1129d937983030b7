import { randomUUID } from 'node:crypto';
import { CabmError } from '../base/errors.js';
import type { EndStatus, RunEvent } from '../bench/experiments/run/events.js';
import type { Epoch } from '../bench/model/epoch.js';
import type { Sweep } from '../bench/model/recording.js';
import type { RunSettings } from '../bench/model/settings.js';
import type { PointResult, Results } from '../bench/scoring/results.js';
import { type Annotation, annotateRun } from './annotations.js';
import { saveCalibration } from './calibrations.js';
import { insertFrame } from './frames.js';
import type { Logbook } from './logbook.js';
import type { RunState, Setup } from './records.js';
import { insertEpoch, insertRun, updateResults } from './rows.js';
import { readSummary } from './run-list.js';
import { readSetup, readState } from './runs.js';
import { newWriter } from './writer.js';

export interface NewRun extends Annotation {
  /** The saved calibration that the run reuses. */
  calibration?: number;
  /** Called within the run's first transaction, with its id and its calibration's. */
  tie?(run: number, calibration?: number): void;
}

const MOST_WARNINGS = 200;

/**
 * Writes a run's events to the logbook. They wait in memory until a `progress` event, and then go in as one
 * transaction, so whatever a crash leaves is a whole run up to some frame.
 */
export class Recorder {
  /** Undefined until the run's first transaction. */
  id?: number;
  private readonly writer = newWriter();
  private waiting: RunEvent[] = [];
  private bits = 0;
  private written: PointResult[] = [];
  private state: Pick<RunState, 'estimate' | 'warnings' | 'resumes' | 'rigState'> = {
    estimate: { fraction: 0, secondsLeft: 0 },
    warnings: [],
    resumes: [],
  };

  constructor(
    private readonly logbook: Logbook,
    private readonly setup: Setup,
    private readonly request: NewRun = {},
  ) {
    if (request.calibration !== undefined) logbook.adopt({ calibration: request.calibration });
  }

  /** Takes over a run that nobody is writing. */
  claim(id: number): void {
    const { logbook } = this;
    logbook.adopt({ run: id });
    logbook.write(() => {
      if (readSummary(logbook, id).status === 'running') throw new CabmError(`Run ${id} is still running.`);
      logbook.run(
        "UPDATE runs SET status = 'running', message = NULL, writer = ?, updated_at = ? WHERE id = ?",
        this.writer,
        new Date().toISOString(),
        id,
      );
      const { estimate, warnings, resumes } = readState(logbook, id);
      this.state = { estimate, warnings, resumes: [...resumes, this.setup] };
      this.bits = readSetup(logbook, id).settings.bits;
    });
    this.id = id;
  }

  take(event: RunEvent): void {
    if (event.type === 'warning') {
      const { warnings } = this.state;
      if (warnings.length < MOST_WARNINGS) warnings.push(event.message);
    } else if (event.type === 'progress') {
      this.state = { ...this.state, estimate: event.estimate, rigState: event.rigState };
      this.commit(event.results);
    } else if (event.type === 'ended') {
      if (event.status === 'done') this.state.estimate = { fraction: 1, secondsLeft: 0 };
      this.commit(event.results);
      this.end(event.status, event.message);
    } else if (event.type !== 'calibrating' && event.type !== 'working') {
      this.waiting.push(event);
    }
  }

  /** Marks the run as over, if it was ever logged and is still ours. */
  end(status: EndStatus, message?: string): void {
    if (this.id === undefined) return;
    const { logbook, id, writer } = this;
    const sql = 'UPDATE runs SET status = ?, message = ?, writer = NULL WHERE id = ? AND writer = ?';
    logbook.write(() => logbook.run(sql, status, message ?? null, id, writer));
  }

  private commit({ points, ...results }: Results): void {
    const { logbook, waiting } = this;
    this.id = logbook.write(() => {
      const [first] = waiting;
      const id = first?.type === 'started' ? this.beginRun(first.settings) : this.ownedId();
      for (const event of waiting) {
        if (event.type === 'frame') insertFrame(logbook, id, this.bits, event.frame);
        else if (event.type === 'started') this.beginEpoch(id, 0, event.epoch, event.sweep);
        else if (event.type === 'epoch') this.beginEpoch(id, event.number, event.epoch, event.sweep);
      }
      updateResults(logbook, id, { ...results, ...this.state }, points, this.written);
      logbook.run('UPDATE runs SET updated_at = ? WHERE id = ?', new Date().toISOString(), id);
      return id;
    });
    this.waiting = [];
    this.written = points;
  }

  /** A process that was suspended for long may wake to find its run resumed by another. */
  private ownedId(): number {
    const row = this.logbook.get<{ id: number }>(
      'SELECT id FROM runs WHERE id = ? AND writer = ?',
      this.id,
      this.writer,
    );
    if (!row) throw new CabmError(`Run ${this.id} has been taken over by another process.`);
    return row.id;
  }

  private beginRun(settings: RunSettings): number {
    const { logbook, setup, writer } = this;
    const now = new Date().toISOString();
    const blank = { uid: randomUUID(), name: '', note: '', status: 'running', message: null };
    const id = insertRun(logbook, {
      ...blank,
      startedAt: now,
      updatedAt: now,
      writer,
      setup: { settings, ...setup },
    });
    annotateRun(logbook, id, this.request);
    this.bits = settings.bits;
    return id;
  }

  private beginEpoch(id: number, number: number, epoch: Epoch, sweep?: Sweep): void {
    const { logbook, setup, request } = this;
    const calibration = sweep
      ? saveCalibration(logbook, { calibration: epoch.calibration, sweep }, setup, setup.position)
      : request.calibration;
    insertEpoch(logbook, id, number, calibration, epoch);
    if (number === 0) request.tie?.(id, calibration);
  }
}
