/** Oscilloscopes put their settings above the samples, beside them, or in the header. */
import type { Grid, Row } from '../grid.js';
import { isNumber } from '../numbers.js';
import { durationOf } from './time-units.js';

/** What a file's settings say of its time axis. */
export interface Timebase {
  /** Seconds from one sample to the next. */
  interval?: number;
  /** The unit of the axis, as written. */
  unit?: string;
  /** Whether the first column was empty, and now counts the samples whatever its header says. */
  numbered?: boolean;
}

const INTERVAL =
  /^(?:[xt][\s_]?inc(?:rement)?|increment|sampl(?:e|ing) ?(?:interval|period)|time ?(?:interval|step)|h?resolution|dt|delta[\s_]?[tx])$/i;
const RATE = /^sampl(?:e|ing) ?(?:rate|frequency)$/i;
const AXIS_UNIT = /^(?:horizontal|x|h|time)[\s_]?units?$/i;
const RATE_PREFIXES: Record<string, number> = { '': 1, k: 1e3, K: 1e3, M: 1e6, G: 1e9 };
const HEAD_ROWS = 200;

const indent = ({ cells }: Row): number => cells.findIndex(Boolean);

/** Tektronix and older Siglent models: three columns of settings, which end long before the samples beside them. */
function withoutSettingsBeside(grid: Grid): Grid {
  const rows = grid.rows.filter(({ comment }) => !comment);
  const last = rows.at(-1);
  if (!last || rows.length < 3) return grid;
  const margin =
    /^(?:record|memory) length$/i.test(rows[0].cells[0]) && rows[0].cells.length > 4 ? 3 : indent(last);
  const sampled = ({ cells }: Row): boolean =>
    isNumber(cells[margin] ?? '') && isNumber(cells[margin + 1] ?? '');
  const beside = rows.some((row) => indent(row) === 0 && !isNumber(row.cells[0]) && sampled(row));
  if (margin < 2 || !beside || !sampled(last) || isNumber(last.cells[0])) return grid;
  // Each further channel comes with settings of its own.
  const samples = ({ cells }: Row): string[] =>
    last.cells.map((cell, i) => (cell ? (cells[i] ?? '') : '')).slice(margin);
  const cut = rows.map((row) => ({ ...row, cells: samples(row) })).filter(({ cells }) => cells.some(Boolean));
  return { ...grid, margin, rows: cut };
}

/** Rigol: "Start" and "Increment" head columns that have one value, in the row of units; or "tInc = 4e-7" is a header. */
function withoutSettingsInHeader(grid: Grid): { grid: Grid; settings: string[][] } {
  const at = grid.rows
    .slice(0, HEAD_ROWS)
    .findIndex(({ cells }) => cells.slice(1).some((cell) => /^(?:increment$|tinc\s*=)/i.test(cell)));
  const [names, units, next] = grid.rows.slice(Math.max(at, 0), at + 3);
  const from = names?.cells.findIndex((cell) => /^(?:start$|increment$|t0\s*=|tinc\s*=)/i.test(cell));
  if (!next || from < 1 || next.cells.length > from) return { grid, settings: [] };
  const settings = names.cells
    .slice(from)
    .map((name, i) => (name.includes('=') ? [name] : [name, units.cells[from + i] ?? '']));
  const rows = grid.rows.map((row, i) => (i < at ? row : { ...row, cells: row.cells.slice(0, from) }));
  return { grid: { ...grid, rows }, settings };
}

/** Yokogawa and some Rigol models leave the column of sample numbers empty. */
function withSampleNumbers(grid: Grid): Grid {
  const { rows } = grid;
  const from = rows.findLastIndex(({ cells }) => cells[0] !== '' || !cells.some(isNumber)) + 1;
  if (from === rows.length) return grid;
  const numbered = rows.slice(from).map((row, i) => ({ ...row, cells: row.cells.with(0, String(i)) }));
  return { ...grid, rows: [...rows.slice(0, from), ...numbered] };
}

function timebaseOf(settings: string[][]): Timebase {
  const timebase: Timebase = {};
  for (const cells of settings) {
    const [, label = '', ownUnit = '', rest = ''] =
      /^([\p{L}_ ]{1,30}?)\s*(?:[([]([^)\]]*)[)\]])?\s*[:=\t][\s:=]*(?:CH\d:)?(.*)$/u.exec(
        cells.slice(0, 3).join('\t'),
      ) ?? [];
    const [first, second = ''] = rest.split('\t');
    const value = first.replace(',', '.').trim();
    if (AXIS_UNIT.test(label)) timebase.unit ??= value;
    if (INTERVAL.test(label))
      timebase.interval =
        durationOf(`${value} ${ownUnit || second}`) ??
        durationOf(/resolution/i.test(label) && !/e-/i.test(value) ? '' : `${value} s`) ??
        timebase.interval;
    const [, rate, prefix] =
      /^([\d.e+]+)\s*([kKMG]?)(?:Sa?\/s|Hz|SPS|sps)?$/.exec(
        `${value.replace('E', 'e')} ${ownUnit || second}`.trim(),
      ) ?? [];
    if (RATE.test(label) && Number(rate) > 0)
      timebase.interval ??= 1 / (Number(rate) * RATE_PREFIXES[prefix]);
  }
  return timebase;
}

/** The grid without the settings that would spoil its table, and what they say of time. */
export function withoutSettings(whole: Grid): { grid: Grid; timebase: Timebase } {
  const { grid, settings } = withoutSettingsInHeader(withoutSettingsBeside(whole));
  const labelled = whole.rows
    .slice(0, HEAD_ROWS)
    .map(({ cells }) => (whole.delimiter === ' ' ? [cells.join(' ')] : cells));
  const timebase = timebaseOf([...labelled, ...settings]);
  const unnumbered = timebase.interval && !grid.rows.some(({ cells }) => isNumber(cells[0]));
  const numbered = unnumbered ? withSampleNumbers(grid) : grid;
  return { grid: numbered, timebase: { ...timebase, numbered: numbered !== grid } };
}
