/** Arrays as the consoles of MATLAB, Octave and R print them: named, scaled, and wrapped to the window. */
import { InputError } from '../../base/errors.js';
import { faultAt, type Grid, quoted, type Row, tooManyCells } from '../grid.js';
import { isNumber, isValue } from '../numbers.js';
import type { TableRequest } from '../request.js';
import type { Line } from './lines.js';

const PROMPT = /^\s*(?:K?>>|octave:\d+>|> )/;
const SIZE = /^\s*\d+\s?[×x]\s?\d+\s+\p{L}[\p{L}\d ]*$/u;
const NAME = /^\s*([A-Za-z][\w.]*(?:\([\d:,]*\))?) =(?:\s+\d+×\d+|\s+(\S+))?\s*$/;
/** "1.0e-03 *" in the console. Copied from the Live Editor it is "10^-3 ×", or "10-3 ×". Octave may put it in words. */
const FACTOR =
  /^\s*(?:(?:Common scale factor is |(?=.*\*))1(?:\.0*)?e|10\^?(?=.*×))([+-]?\d+)\s*(?:[*×]\s*)?$/i;
/** "Columns 1 through 4", "Columns 5 and 6:" or "Column 7", also as translated releases word it. */
const COLUMNS =
  /^(?=.{0,40}$)(?=\s*(?:Columns?|Columnas?|Colonnes?|Spalten?|列)\s+\d|\s*\d+.*[列열]\s*$)(?!.*Column.*Column)[^\d,;\t]*(\d+)(?:[^\d.,;\t]*[^\d\s.,;][^\d.,;\t]*(\d+))?[^\d,;\t]*$/;
/** R starts each line of a vector with the index of its first value. */
const INDEXED = /^\s*\[(\d+)\]\s+(\S.*)$/;

interface Block {
  line: number;
  /** Its first and last column, where the console says. */
  from?: number;
  to?: number;
  rows: Row[];
}

interface Variable {
  name: string;
  exponent?: number;
  blocks: Block[];
}

function variablesOf(lines: Line[], unread: number[]): Variable[] {
  const variables: Variable[] = [{ name: '', blocks: [] }];
  for (const { line, text } of lines) {
    const [, name, scalar] = NAME.exec(text) ?? [];
    if (name) variables.push({ name, blocks: [] });
    const variable = variables[variables.length - 1];
    const exponent = FACTOR.exec(text)?.[1];
    const [, index, values = text] = INDEXED.exec(text) ?? [];
    const [, from, to] = COLUMNS.exec(text) ?? [];
    if (exponent && (variable.exponent !== undefined || variable.blocks.length > 0))
      variables.push({ name: '', exponent: Number(exponent), blocks: [] });
    else if (exponent) variable.exponent = Number(exponent);
    else if (from) variable.blocks.push({ line, from: Number(from), to: Number(to ?? from), rows: [] });
    else if (!name || scalar) {
      const cells = (scalar ?? values).trim().split(/\s+/);
      if (cells.length > 1 && 2 * cells.filter(isValue).length < cells.length) {
        unread.push(line);
        continue;
      }
      if (index || variable.blocks.length === 0)
        variable.blocks.push({ line, from: index ? Number(index) : undefined, rows: [] });
      variable.blocks[variable.blocks.length - 1].rows.push({ line, cells });
    }
  }
  return variables.filter(({ blocks }) => blocks.length > 0);
}

/** A variable's rows, with its blocks put side by side and its factor applied. */
function matrixOf({ blocks, exponent }: Variable, grid: Grid): Row[] {
  const matrix: Row[] = blocks[0].rows.map(({ line }) => ({ line, cells: [] }));
  for (const { line, from, to, rows } of blocks) {
    const done = matrix[0]?.cells.length ?? 0;
    const refuse = (cause: string): never => {
      throw faultAt(grid, line, `${cause}. Copy the whole of one array, and nothing else.`);
    };
    if (from !== undefined && from !== done + 1)
      refuse(`column ${from} comes where column ${done + 1} should`);
    if (rows.length === 0 || rows.length !== matrix.length)
      refuse('rows are missing from these columns, or from the first');
    for (const [i, { cells }] of rows.entries()) {
      if (to !== undefined && done + cells.length !== to)
        refuse(`these columns should have ${to - done} values to a row, not ${cells.length}`);
      matrix[i].cells = matrix[i].cells.concat(cells);
    }
  }
  if (exponent === undefined) return matrix;
  const scaled = (cell: string): string => {
    if (/^-?\d*\.?\d+$/.test(cell)) return `${cell}e${exponent}`;
    if (isNumber(cell))
      throw faultAt(grid, blocks[0].line, `${quoted(cell)} does not belong under a common factor.`);
    return cell;
  };
  return matrix.map(({ line, cells }) => ({ line, cells: cells.map(scaled) }));
}

/** Several variables make one table if each is a vector of the same length, which becomes a row with its name. */
function stacked(variables: Variable[], grid: Grid, unread: number[]): Row[] {
  const all = variables.map((variable) => {
    const matrix = matrixOf(variable, grid);
    const vector = matrix.length === 1 || matrix.every(({ cells }) => cells.length === 1);
    return { matrix, vector, name: variable.name || 'ans', cells: matrix.flatMap(({ cells }) => cells) };
  });
  const arrays = all.filter(({ cells }) => cells.length > 1);
  const kept = arrays.length > 0 ? arrays : all;
  for (const one of all) if (!kept.includes(one)) unread.push(one.matrix[0].line);
  if (kept.length === 1) return kept[0].matrix;
  if (kept.some(({ vector, cells }) => !vector || cells.length !== kept[0].cells.length))
    throw new InputError(
      `${grid.path} holds arrays of different sizes: ${kept
        .slice(0, 12)
        .map(({ name }) => name)
        .join(', ')}. Keep only the one that you need.`,
    );
  grid.variables = arrays.length > 0;
  return kept.map(({ name, matrix, cells }) => ({ line: matrix[0].line, cells: [name, ...cells] }));
}

/** The lines without a console's prompts, and without the line that gives an array's size. */
export function withoutPrompts(lines: Line[]): Line[] {
  return lines.filter(
    ({ text }, i) => !PROMPT.test(text) && !(SIZE.test(text) && NAME.test(lines[i - 1]?.text ?? '')),
  );
}

/** Undefined where the lines need nothing that an ordinary table does not. */
export function parseConsole(all: Line[], request: TableRequest, maxCells: number): Grid | undefined {
  const lines = all.filter(({ comment }) => !comment);
  const names = lines.filter(({ text }) => NAME.test(text));
  const several = names.length > 1 && names.some(({ text }) => text.trimEnd().endsWith('='));
  // A lone "Column 2" is a header, unless it is indented as a console would.
  const headings = lines.filter(({ text }) => COLUMNS.test(text));
  const wrapped = headings.length > 1 || headings.some(({ text }) => /^\s+Column|^Columns/.test(text));
  const marked = wrapped || lines.some(({ text }) => FACTOR.test(text) || INDEXED.test(text));
  if (!several && !marked) return undefined;
  if (lines.reduce((sum, { text }) => sum + text.split(/\s+/, maxCells).length, 0) > maxCells)
    throw tooManyCells(request.path, maxCells);

  const [remarks, unread]: [string[], number[]] = [[], []];
  const grid: Grid = { ...request, delimiter: ' ', rows: [], remarks, unread };
  const variables = variablesOf(lines, unread);
  if (variables.length > 0) grid.rows = stacked(variables, grid, unread);
  for (const { exponent, blocks } of variables) {
    if (blocks.length > 1) remarks.push(`joined ${blocks.length} blocks of columns`);
    if (exponent !== undefined) remarks.push(`applied the common factor 1e${exponent}`);
  }
  // A true zero is printed as a bare 0.
  if (grid.rows.some(({ cells }) => cells.some((cell) => /^-?0\.0+(?:e|$)/.test(cell))))
    remarks.push('the console rounded a value to zero, which "format long" would show');
  return grid;
}
