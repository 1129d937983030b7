/** A sweep is a list of steps, written whole at its start. Each is tied to its run in the run's first transaction. */

import { randomUUID } from 'node:crypto';
import { CabmError, InputError, NotFoundError } from '../base/errors.js';
import { fitLambertian } from '../bench/experiments/sweeps/lambertian-fit.js';
import type { RunOptions } from '../bench/model/settings.js';
import { schemesOf } from '../link/schemes.js';
import { type LoadedRig, roomOf } from '../rig/load/load.js';
import type { Annotation } from './annotations.js';
import { readCalibration } from './calibrations.js';
import type { Logbook } from './logbook.js';
import type { Step, StepReport, SweepPoint, SweepReport, SweepSummary } from './records.js';
import { readSummary } from './run-list.js';
import { readPoints } from './runs.js';
import { isWriting } from './writer.js';

/** All that a resume needs, besides the steps. */
export interface SweepPlan {
  rig: LoadedRig;
  name?: string;
  seed: number;
  calibrationSeconds?: number;
  /** Whether to wait for the user even where the rig can move its own photodiode. */
  ask: boolean;
  hold: boolean;
  /** In a sweep over tilt: each step's, and the way that the photodiode tilts. */
  tiltDeg?: number[];
  azimuthDeg?: number;
  /** Missing in a sweep of gains alone. */
  run?: RunOptions & Annotation & { calibration?: number };
}

/** What a step has in the logbook. One whose run has been deleted has nothing, and is measured again. */
export type LoggedStep = Pick<
  StepReport,
  keyof Step | 'number' | 'status' | 'message' | 'run' | 'calibration'
>;

interface Row extends Pick<SweepSummary, 'id' | 'rig' | 'message' | 'startedAt' | 'updatedAt'> {
  name: string;
  writer: string | null;
}
type StepRow = Omit<LoggedStep, 'position' | 'status' | 'tiltDeg'> & {
  tiltDeg: number | null;
  x: number | null;
  y: number;
  z: number;
};

const SELECT = `SELECT id, rig, message, started_at AS startedAt, updated_at AS updatedAt, writer,
  coalesce(json_extract(plan, '$.run.name'), json_extract(plan, '$.name'), '') AS name FROM sweeps`;
const STEPS = `SELECT number, x, y, z, slot_us AS slotUs, skipped AS message, runs.id AS run,
  (SELECT json_extract(plan, '$.tiltDeg[' || (number - 1) || ']') FROM sweeps WHERE id = sweep_id AND x IS NULL AND slot_us IS NULL) AS tiltDeg,
  CASE WHEN run_id IS runs.id THEN calibration_id END AS calibration
  FROM sweep_steps LEFT JOIN runs ON runs.id = run_id WHERE sweep_id = ? ORDER BY number`;

const SETUP = `SELECT json_extract(setup, '$.settings.bits') AS bits, json_extract(setup, '$.info.slotSeconds') AS slotSeconds,
  json_extract(setup, '$.settings.held.adaptedBer') AS adapted FROM setups WHERE run_id = ?`;

const now = (): string => new Date().toISOString();

export const isOver = ({ status }: LoggedStep): boolean => status === 'done' || status === 'skipped';

/** Gives the sweep's id. */
export function insertSweep(logbook: Logbook, plan: SweepPlan, steps: Step[], writer: string): number {
  const values = [randomUUID(), plan.rig.config.name, now(), now(), writer, JSON.stringify(plan)];
  return logbook.write(() => {
    const id = logbook.run(
      'INSERT INTO sweeps (uid, rig, started_at, updated_at, writer, plan) VALUES (?, ?, ?, ?, ?, ?)',
      ...values,
    );
    for (const [i, { position, slotUs }] of steps.entries()) {
      const sql = 'INSERT INTO sweep_steps (sweep_id, number, x, y, z, slot_us) VALUES (?, ?, ?, ?, ?, ?)';
      logbook.run(sql, id, i + 1, ...(position ?? [null, null, null]), slotUs);
    }
    return id;
  });
}

/** Takes over a sweep that nobody is writing. */
export function claimSweep(logbook: Logbook, id: number, plan: SweepPlan, writer: string): void {
  logbook.write(() => {
    if (readSweepSummary(logbook, id).status === 'running')
      throw new InputError(`Sweep ${id} is still running.`, 'id');
    const sql = 'UPDATE sweeps SET writer = ?, message = NULL, updated_at = ?, plan = ? WHERE id = ?';
    logbook.run(sql, writer, now(), JSON.stringify(plan), id);
  });
}

/** Shows readers that the writer lives. A process that was suspended for long may find that it is no longer the one. */
export function touchSweep(logbook: Logbook, id: number, writer: string): void {
  if (rowOf(logbook, id).writer !== writer)
    throw new CabmError(`Sweep ${id} has been taken over by another process.`);
  logbook.write(() => logbook.run('UPDATE sweeps SET updated_at = ? WHERE id = ?', now(), id));
}

export function releaseSweep(logbook: Logbook, id: number, writer: string, message: string | null): void {
  const sql = 'UPDATE sweeps SET writer = NULL, message = ?, updated_at = ? WHERE id = ? AND writer = ?';
  logbook.write(() => logbook.run(sql, message, now(), id, writer));
}

/** To be called in the transaction that logs the calibration or the run, so that a crash cannot part them. */
export function tieStep(
  logbook: Logbook,
  sweep: number,
  number: number,
  { calibration, run, skipped }: { calibration?: number; run?: number; skipped?: string },
): void {
  const sql =
    'UPDATE sweep_steps SET calibration_id = ?, run_id = ?, skipped = ? WHERE sweep_id = ? AND number = ?';
  logbook.run(sql, calibration ?? null, run ?? null, skipped ?? null, sweep, number);
}

function rowOf(logbook: Logbook, id: number): Row {
  const row = logbook.get<Row>(`${SELECT} WHERE id = ?`, id);
  if (!row) throw new NotFoundError(`${logbook.path} has no sweep ${id}. List them with: cabm sweeps`, 'id');
  return row;
}

export function readPlan(logbook: Logbook, id: number): SweepPlan {
  rowOf(logbook, id);
  return JSON.parse(logbook.all<{ plan: string }>('SELECT plan FROM sweeps WHERE id = ?', id)[0].plan);
}

export function readSteps(logbook: Logbook, id: number): LoggedStep[] {
  return logbook.all<StepRow>(STEPS, id).map(({ x, y, z, tiltDeg, ...row }) => {
    const step: Omit<LoggedStep, 'status'> = {
      ...row,
      position: x === null ? null : [x, y, z],
      ...(tiltDeg !== null && { tiltDeg }),
    };
    if (row.run === null)
      return { ...step, status: row.calibration === null ? 'pending' : row.message ? 'skipped' : 'done' };
    const { status, message } = readSummary(logbook, row.run);
    return { ...step, status, message };
  });
}

function summaryOf({ writer, ...row }: Row, steps: LoggedStep[]): SweepSummary {
  const finished = steps.filter(isOver).length;
  const summary = {
    ...row,
    over: steps[0].position ? 'position' : steps[0].slotUs ? 'slot' : 'tilt',
    total: steps.length,
    finished,
  } as const;
  if (isWriting(writer, row.updatedAt)) return { ...summary, status: 'running' };
  if (finished === steps.length) return { ...summary, status: 'done', message: null };
  const message =
    row.message ?? (writer ? 'Its process ended without warning.' : 'One of its runs was deleted.');
  return { ...summary, status: 'interrupted', message };
}

export function readSweepSummary(logbook: Logbook, id: number): SweepSummary {
  return logbook.snapshot(() => summaryOf(rowOf(logbook, id), readSteps(logbook, id)));
}

/** Newest first. */
export function listSweeps(
  logbook: Logbook,
  { rig, limit = 100 }: { rig?: string; limit?: number } = {},
): SweepSummary[] {
  return logbook
    .all<Row>(`${SELECT} WHERE @rig IS NULL OR rig = @rig ORDER BY id DESC LIMIT @limit`, {
      rig: rig ?? null,
      limit,
    })
    .map((row) => summaryOf(row, readSteps(logbook, row.id)));
}

export function runningSweeps(logbook: Logbook): number[] {
  return logbook
    .all<Row>(`${SELECT} WHERE writer IS NOT NULL`)
    .flatMap(({ id, writer, updatedAt }) => (isWriting(writer, updatedAt) ? id : []));
}

function withResults(logbook: Logbook, step: LoggedStep): StepReport {
  const setup = logbook.get<{ bits: number; slotSeconds: number; adapted: string | null }>(SETUP, step.run);
  if (!setup) return { ...step, bits: null, bitRate: null, points: [] };
  const adapted: (number | null)[] | null = JSON.parse(setup.adapted ?? 'null');
  const points = readPoints(logbook, step.run ?? 0).map(
    ({ samples: _samples, confusion: _confusion, epochs: _epochs, ...point }, i): SweepPoint => ({
      ...point,
      ...(adapted && { adaptedBer: adapted[i] }),
    }),
  );
  return { ...step, bits: setup.bits, bitRate: setup.bits / setup.slotSeconds, points };
}

export function readSweep(logbook: Logbook, id: number): SweepReport {
  return logbook.snapshot(() => {
    const { rig, run, hold, seed } = readPlan(logbook, id);
    const steps = readSteps(logbook, id);
    const reached = steps.flatMap(({ calibration, position, run }) =>
      calibration === null ? [] : { position, run, calibration: readCalibration(logbook, calibration) },
    );
    const room = roomOf(rig.config);
    const placed = reached.flatMap(({ position, calibration }) =>
      position ? { position, calibration } : [],
    );
    return {
      ...summaryOf(rowOf(logbook, id), steps),
      seed,
      hold,
      schemes: run ? schemesOf(run) : [],
      places: reached.map(({ calibration, position }) => ({ ...calibration, position })),
      runs: run ? reached.map((step) => step.run) : [],
      ...(room && steps[0].position
        ? { fit: fitLambertian(room, placed), fitted: true }
        : { fit: null, fitted: false }),
      steps: steps.map((step) => withResults(logbook, step)),
    };
  });
}
