import { z } from 'zod';
import { NotFoundError } from '../base/errors.js';
import type { Logbook } from './logbook.js';
import type { RunSummary } from './records.js';
import { isWriting } from './writer.js';

const date = z.iso.date({ error: 'must be a date such as 2026-01-31' });

export const runFilterSchema = z.strictObject({
  status: z.enum(['running', 'done', 'interrupted', 'failed']).optional(),
  rig: z.string().optional(),
  scheme: z.string().optional(),
  tag: z.array(z.string()).default([]).describe('A run must have all of these.'),
  search: z
    .string()
    .optional()
    .describe('Words that are all in the name, note, rig or tags, in any letter case; or such as "Run 2".'),
  since: date.optional().describe('The first day, in UTC.'),
  until: date.optional().describe('The last day, in UTC.'),
  before: z.int().min(1).optional().describe('Only runs with a lower id, for paging.'),
  limit: z.int().min(1).optional(),
});

export type RunFilter = z.input<typeof runFilterSchema>;

/** A summary without its verdict, which costs the reading of the run's whole state. */
type Listed = Omit<RunSummary, 'verdict'>;
type Row = Omit<Listed, 'tags' | 'schemes'> & { tags: string; schemes: string; writer: string | null };

const BATCH_RUNS = 200;
const SELECT = `SELECT id, uid, status, message, name, note, rig, driver, bits, schemes, started_at AS startedAt,
  updated_at AS updatedAt, symbols, frames_lost AS framesLost, writer,
  (SELECT json_group_array(tag) FROM tags WHERE run_id = id) AS tags FROM runs`;

function summaryOf({ writer, ...row }: Row): Listed {
  const summary = { ...row, tags: JSON.parse(row.tags), schemes: JSON.parse(row.schemes) };
  if (row.status !== 'running' || isWriting(writer, row.updatedAt)) return summary;
  return { ...summary, status: 'interrupted', message: 'Its process ended without warning.' };
}

function withVerdict(logbook: Logbook, run: Listed): RunSummary {
  const sql = "SELECT json_extract(state, '$.verdict', '$.timesIdeal') AS pair FROM states WHERE run_id = ?";
  const [verdict = null, timesIdeal] = JSON.parse(logbook.get<{ pair: string }>(sql, run.id)?.pair ?? '[]');
  return { ...run, verdict, ...(typeof timesIdeal === 'number' && { timesIdeal }) };
}

export function readSummary(logbook: Logbook, id: number): RunSummary {
  const row = logbook.get<Row>(`${SELECT} WHERE id = ?`, id);
  if (!row) throw new NotFoundError(`${logbook.path} has no run ${id}. List them with: cabm runs`, 'id');
  return withVerdict(logbook, summaryOf(row));
}

/** Each word must be somewhere in the run's text, unless the words are its title, as in "Run 2". */
function hasWords({ id, name, note, rig, tags }: Listed, search: string): boolean {
  const text = [name, note, rig, ...tags].join('\n').toLowerCase();
  const whole = search.trim().toLowerCase();
  const [title = '', number] = /^run\s+(\d+)\b,?/.exec(whole) ?? [];
  return (
    text.includes(whole) ||
    ((!title || Number(number) === id) &&
      whole
        .slice(title.length)
        .split(/\s+/)
        .every((word) => text.includes(word)))
  );
}

// Matched here rather than in SQL, which knows neither a dead writer nor the letter case of most alphabets.
function matches(run: Listed, { status, rig, scheme, tag = [], search, since, until }: RunFilter): boolean {
  const day = run.startedAt.slice(0, 10);
  return (
    (!status || run.status === status) &&
    (!rig || run.rig === rig) &&
    (!scheme || run.schemes.includes(scheme)) &&
    (!since || day >= since) &&
    (!until || day <= until) &&
    tag.every((wanted) => run.tags.includes(wanted)) &&
    (!search || hasWords(run, search))
  );
}

/** Newest first. */
export function listRuns(logbook: Logbook, filter: RunFilter = {}): RunSummary[] {
  const { limit = Infinity } = filter;
  const runs: Listed[] = [];
  for (let before = filter.before ?? Number.MAX_SAFE_INTEGER; before > 0 && runs.length < limit; ) {
    const rows = logbook.all<Row>(`${SELECT} WHERE id < ? ORDER BY id DESC LIMIT ${BATCH_RUNS}`, before);
    runs.push(...rows.map(summaryOf).filter((run) => matches(run, filter)));
    before = rows.at(-1)?.id ?? 0;
  }
  return runs.slice(0, limit).map((run) => withVerdict(logbook, run));
}

export function runningRuns(logbook: Logbook): RunSummary[] {
  return logbook
    .all<Row>(`${SELECT} WHERE status = 'running'`)
    .map(summaryOf)
    .filter(({ status }) => status === 'running')
    .map((run) => withVerdict(logbook, run));
}

/** The runs that claim to be running, were written to since a time, come after an id, or have one of the ids given. */
export function recentRuns(logbook: Logbook, since: string, afterId: number, ids: number[]): RunSummary[] {
  const sql = `${SELECT} WHERE status = 'running' OR updated_at >= ? OR id > ? OR id IN (SELECT value FROM json_each(?))`;
  return logbook
    .all<Row>(sql, since, afterId, JSON.stringify(ids))
    .map((row) => withVerdict(logbook, summaryOf(row)));
}
