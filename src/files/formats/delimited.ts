import { faultAt, type Grid, type Row, rowOf, tooManyCells } from '../grid.js';
import type { TableRequest } from '../request.js';
import { checkSpacedNumbers, decimalCommas, delimiterOf, ONE_CELL, split } from './dialect.js';
import type { Line } from './lines.js';

async function rowsOf(lines: Line[], delimiter: string, path: string, maxCells: number): Promise<Row[]> {
  const wellQuoted = ({ text }: Line): boolean => text.includes('"') && text.split('"').length % 2 === 1;
  const parse = lines.some(wellQuoted) ? (await import('csv-parse/sync')).parse : undefined;
  const cellsOf = (line: Line): string[] => {
    if (!parse || !wellQuoted(line)) return split(line.text, delimiter, maxCells + 1);
    try {
      const text = delimiter === ' ' ? line.text.trim().replace(/\s+/g, ' ') : line.text;
      return parse(text, {
        delimiter,
        relax_quotes: true,
        ltrim: delimiter !== ' ' && delimiter !== '\t',
        record_delimiter: '\r',
      })[0];
    } catch {
      return split(line.text, delimiter, maxCells + 1);
    }
  };
  let count = 0;
  return lines.map((line) => {
    const row = rowOf(line.line, cellsOf(line), line.comment);
    count += row.cells.length;
    if (count > maxCells) throw tooManyCells(path, maxCells);
    return row;
  });
}

/** The cells of a text table. `oneColumn` says whether the table could be a single column. */
export async function parseDelimited(
  lines: Line[],
  request: TableRequest,
  maxCells: number,
  oneColumn: boolean,
): Promise<Grid> {
  const { path } = request;
  // Excel's way to declare the delimiter.
  const declared = /^"?sep=(.)"?\s*$/i.exec(lines[0]?.text ?? '')?.[1];
  if (declared) lines.shift();
  let delimiter = declared ?? delimiterOf(lines);
  if (delimiter === ONE_CELL) checkSpacedNumbers(lines, request);
  if (!declared && delimiter === ',' && oneColumn && decimalCommas(lines, request)) delimiter = ONE_CELL;
  // This is how pandas writes a NaN in a lone column. Under a title, it is only a gap.
  const underTitle = (i: number): boolean => /\p{L} +[\p{L}\d]/u.test(lines[i - 1]?.text.slice(0, 200) ?? '');
  const lost = delimiter === ONE_CELL && lines.find((line, i) => line.text === '""' && !underTitle(i));
  if (lost)
    throw faultAt(
      { path, delimiter },
      lost.line,
      'a value is missing. Write a number there, or remove the line.',
    );
  const rows = await rowsOf(lines, delimiter, path, maxCells);
  return { ...request, delimiter, rows: rows.filter(({ cells }) => cells.length > 0) };
}
