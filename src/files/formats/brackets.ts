import { type Grid, rowOf, tooManyCells } from '../grid.js';
import { isNumber, roughValue } from '../numbers.js';
import type { TableRequest } from '../request.js';

const BRACKETED =
  /^(\s*(?:>>\s*)?(?:\w+\s*=\s*)?(?:(?:np\.)?array\()?\[)([^[\]]*|(?:\s*\[[^[\]]*\],?){1,5000}\s*)\](?:,\s*dtype=\w+)?\)?'?;?\s*$/;
/** A power of ten before the brackets or after them, as in 1e-6 * [1 2]. */
const FACTOR =
  /(?<=^|[=\s])1(?:\.0*)?e([+-]?\d+) ?\.?\* ?(?=\[|np\.|array)|(?<=[\])]) ?\.?\* ?1(?:\.0*)?e([+-]?\d+)/;
/** As NumPy 2 prints the items of a list. */
const NUMPY_SCALAR = /np\.(?:float|u?int)\d+\(([^()]{1,40})\)/g;
/** NumPy wraps a long vector at 75 characters. A shorter line was ended on purpose. */
const WRAPPED_LENGTH = 55;

function rowTexts(body: string): string[] {
  if (body.includes('[')) return [...body.matchAll(/\[([^\]]*)\]/g)].map(([, row]) => row);
  const text = body.replace(/\.\.\.[ \t]*\n/g, ' ').trim();
  if (text.includes(';')) return text.split(';').filter((row) => row.trim());
  const lines = text.split('\n');
  const counts = new Set(lines.map((line) => line.trim().split(/[\s,]+/).length));
  const matrix =
    counts.size === 1 && lines.every((line) => line.length < WRAPPED_LENGTH && !/,\s*$/.test(line));
  return matrix ? lines : [text];
}

/** A file that is one vector or matrix in brackets, as MATLAB, Python or JSON write it. */
export function parseBrackets(text: string, request: TableRequest, maxCells: number): Grid | undefined {
  const [factor = '', before, after] = FACTOR.exec(text) ?? [];
  const exponent = before ?? after;
  const [, opening, body] = BRACKETED.exec(text.replace(factor, '')) ?? [];
  if (body === undefined) return undefined;
  if (body.split(/[\s,;]+/, maxCells + 1).length > maxCells) throw tooManyCells(request.path, maxCells);
  const rows = rowTexts(body.replace(NUMPY_SCALAR, '$1')).map((row) => row.trim().split(/\s*,\s*|\s+/));
  const line = opening.split('\n').length;
  const scaled = (cell: string): string =>
    exponent && isNumber(cell) ? (roughValue(cell) * Number(`1e${exponent}`)).toExponential(14) : cell;
  const vector = rows.every((cells) => cells.length === 1);
  return {
    ...request,
    delimiter: ' ',
    rows: (vector ? [rows.flat()] : rows).map((cells) => rowOf(line, cells.map(scaled))),
    remarks: exponent ? [`applied the common factor 1e${Number(exponent)}`] : [],
  };
}
