import { InputError, messageOf } from '../../base/errors.js';
import { type Grid, rowOf, tooManyCells } from '../grid.js';
import type { TableRequest } from '../request.js';

function objectIn(text: string, path: string): Record<string, unknown> {
  if (!/^\s*\{\s*"/.test(text) || !/"(?:channel|gains)"\s*:\s*\[/.test(text)) return {};
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InputError(`${path} is not valid JSON: ${messageOf(error).split('\n')[0]}.`);
  }
}

/** A JSON object with `channel` or `gains`, as `cabm calibrate --json` prints it. Each photodiode becomes a row. */
export function parseJson(text: string, request: TableRequest, maxCells: number): Grid | undefined {
  const object = objectIn(text, request.path);
  const key = ['channel', 'gains'].find((name) => Array.isArray(object[name]));
  if (!key) return undefined;
  const values = object[key] as unknown[];
  const matrix: unknown[][] = values.every(Array.isArray) ? values : [values];
  if (matrix.flat().length > maxCells) throw tooManyCells(request.path, maxCells);
  const cell = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  const header = ['', ...(matrix[0] ?? []).map((_, led) => `LED${led + 1}`)];
  return {
    ...request,
    row: request.row ?? matrix.map((_, i) => i + 1),
    delimiter: ' ',
    rows: [header, ...matrix.map((row, i) => [`rx${i + 1}`, ...row.map(cell)])].map((cells) =>
      rowOf(1, cells),
    ),
    remarks: [`took the key ${key} alone`],
  };
}
