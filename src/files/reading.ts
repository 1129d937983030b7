/** The one line that says what was read from a table, and what was left out. */
import { type Kind, shortList, shownName } from './choice.js';
import type { Column } from './columns.js';
import type { Table } from './table.js';

export const counted = (count: number, thing: string): string =>
  `${count.toLocaleString('en')} ${thing}${count === 1 ? '' : 's'}`;

/** "lines 1 to 3, 9" */
function numbered(thing: string, numbers: number[]): string {
  const runs: number[][] = [];
  for (const number of [...new Set(numbers)].sort((a, b) => a - b)) {
    const run = runs.at(-1);
    if (run?.at(-1) === number - 1) run.push(number);
    else runs.push([number]);
  }
  const words = runs.flatMap((run) => (run.length > 2 ? `${run[0]} to ${run.at(-1)}` : run.map(String)));
  return `${thing}${numbers.length > 1 ? 's' : ''} ${shortList(words)}`;
}

/** "columns x, y", or "row 2". Empty where there are none. */
export function named(kind: Kind, columns: Column[]): string {
  if (columns.length === 0) return '';
  if (columns.every(({ name }) => name === ''))
    return numbered(
      kind,
      columns.map(({ position }) => position),
    );
  const names = columns.map(({ name, position }) =>
    /^\d*$/.test(name) ? (name ? `"${name}"` : String(position)) : shownName(name),
  );
  return `${kind}${columns.length > 1 ? 's' : ''} ${shortList(names)}`;
}

/** The columns that hold something and are not among the `used`. */
export const unused = (all: Column[], used: (Column | undefined)[]): Column[] =>
  all.filter((column) => !used.includes(column) && column.cells.some(Boolean));

/** Follows the file's name and a colon. */
export function readingOf(
  { grid, around }: Table,
  read: string,
  leftOut: string[],
  remarks: string[] = [],
): string {
  const lines = [...around.map(({ line }) => line), ...(grid.unread ?? [])];
  const omitted = [
    ...leftOut,
    grid.margin ? `the settings in columns 1 to ${grid.margin}` : '',
    lines.length > 0 ? numbered(grid.delimiter ? 'line' : 'sheet row', lines) : '',
    grid.stamped ? 'the time stamps' : '',
  ].filter(Boolean);
  const clauses = [
    `read ${read}`,
    ...remarks,
    ...(grid.remarks ?? []),
    ...(grid.guessed ? [`assumed the encoding ${grid.guessed}`] : []),
    `left out ${omitted.join(' and ') || 'nothing'}`,
  ];
  return `${clauses.join('; ')}.`;
}
