import { faultAt } from '../grid.js';
import { spelt } from '../request.js';
import type { Table } from '../table.js';

const isWhole = (cell: string): boolean => /^\d+$/.test(cell);

/** pandas writes every float with a fraction, even 420.0; most other programs write that as 420. */
const likePandas = (cells: string[]): boolean =>
  !cells.some(isWhole) && cells.some((cell) => /[.,]0$/.test(cell));

/** pandas labels the rows and columns of a bare array from 0, and such a label looks just like a gain. */
export function withoutPandasLabels(table: Table): Table {
  const { grid, header, rows, width } = table;
  const [{ line, cells: top }, ...rest] = rows;
  if (header || top[0] !== '0' || grid.row !== undefined) return table;
  const doubt = (cause: string): never => {
    throw faultAt(grid, line, cause);
  };
  if (rest.length === 0) {
    // A workbook does not show how its numbers were written.
    const indexed = grid.delimiter === undefined ? width > 1 : likePandas(top.slice(1));
    if (!indexed || grid.leds === width) return table;
    const column = width > 2 ? `2..${width}` : 2;
    return doubt(
      `this 0 could be a dark LED, or the index that pandas writes. For an LED, add ${spelt(grid, { row: 1 })}; for an index, ${spelt(grid, { row: 1, column })}`,
    );
  }
  if (width === 2 && top[1] === '1' && /^1(?:[.,]0)?$/.test(rest[0].cells[0]))
    doubt(
      'this row could be LED 0 with a gain of 1, or the header that pandas writes. Put the header "led,gain" above it or in its place.',
    );
  if (width > 1) return table;

  const others = rest.map(({ cells }) => cells[0]);
  if (likePandas(others)) return { ...table, rows: rest, around: [...table.around, rows[0]] };
  const mixed = grid.delimiter !== undefined && others.some(isWhole) && !others.every(isWhole);
  return mixed
    ? table
    : doubt(
        'this 0 could be a dark LED, or the header that pandas writes. Put the header "gain" above it or in its place.',
      );
}
