import { InputError } from '../../base/errors.js';
import { arrayReader, gridOfArrays } from '../arrays/read-arrays.js';
import type { Grid } from '../grid.js';
import type { TableRequest } from '../request.js';
import { decodeText, readBytes } from '../text.js';
import { parseBrackets } from './brackets.js';
import { parseConsole, withoutPrompts } from './console.js';
import { parseDelimited } from './delimited.js';
import { parseJson } from './json.js';
import { linesOf } from './lines.js';
import { parseMonitor, withoutStamps } from './monitor.js';

async function parseText(
  text: string,
  request: TableRequest,
  maxCells: number,
  oneColumn: boolean,
): Promise<Grid> {
  const bracketed = parseBrackets(text, request, maxCells) ?? parseJson(text, request, maxCells);
  if (bracketed) return bracketed;
  const lines = withoutPrompts(linesOf(text, request.path, maxCells));
  return (
    parseConsole(lines, request, maxCells) ??
    parseMonitor(lines, request, maxCells) ??
    parseDelimited(lines, request, maxCells, oneColumn)
  );
}

/** The cells of a workbook or a text file. `oneColumn` says whether the table could be a single column. */
export async function readGrid(request: TableRequest, maxCells: number, oneColumn: boolean): Promise<Grid> {
  const { path, encoding, column, row, xColumn } = request;
  const bytes = request.text === undefined ? await readBytes(path) : Buffer.from(request.text);
  const reader = arrayReader(bytes);
  if (reader) return gridOfArrays(await reader(bytes, path), request, maxCells);
  if (bytes.toString('latin1', 0, 4) === 'PK\x03\x04')
    return (await import('./xlsx.js')).parseWorkbook(bytes, request, maxCells);
  if (request.sheet !== undefined)
    throw new InputError(`${path} is not a workbook, so it has no sheets.`, 'sheet');
  const expected = [column, row, xColumn].flat().map((name) => String(name ?? ''));
  const { text, guessed } = decodeText(bytes, path, { encoding, expected });
  const bare = withoutStamps(text);
  return {
    ...(await parseText(bare, request, maxCells, oneColumn)),
    guessed,
    stamped: bare.length < text.length,
  };
}
