import { faultAt, quoted } from '../grid.js';
import { isNumber } from '../numbers.js';
import { spelt, type TableRequest } from '../request.js';
import type { Line } from './lines.js';

/** Stands for no delimiter at all: one cell to a line. */
export const ONE_CELL = '\0';

const SAMPLE_LINES = 200;
const TWO_NAMES = /^[^,]*,[^,]+$/;

/** Splits where no cell is quoted. Between spaces, a unit in brackets stays with its name. */
export function split(text: string, delimiter: string, limit?: number): string[] {
  return delimiter === ' '
    ? text.trim().split(/(?<![ \t])[ \t]+(?![ \t([])/, limit)
    : text.split(delimiter, limit);
}

/** The delimiter that parts the most lines into cells with a number among them. */
export function delimiterOf(lines: Line[]): string {
  const sample = lines
    .filter(({ comment }) => !comment)
    .slice(-SAMPLE_LINES)
    .map(({ text }) =>
      text.slice(0, 2000).replace(/"([^"]*)"/g, (_, cell) => (isNumber(cell.trim()) ? '0' : 'x')),
    );
  const count = (delimiter: string, test: (cells: string[]) => boolean): number =>
    sample.filter((text) => test(split(text, delimiter).map((cell) => cell.trim()))).length;
  const parted = (cells: string[]): boolean => cells.length > 1 && cells.some(isNumber);
  const allNumbers = ([first, ...rest]: string[]): boolean =>
    rest.length > 0 && /\d$/.test(first) && rest.every(isNumber);
  const [semicolons, commas] = [count(';', parted), count(',', parted)];
  // A comma may be a decimal one, so it comes after the others, unless spaces only pad its cells.
  const scores: [string, number][] = [
    ['\t', count('\t', (cells) => parted(cells.filter(Boolean)))],
    [';', semicolons],
    ['|', count('|', parted)],
    [' ', count(' ', allNumbers)],
    [',', commas],
    [' ', count(' ', parted)],
  ];
  const best = Math.max(...scores.map(([, score]) => score));
  if (commas === 0 && count(ONE_CELL, ([cell]) => !/\s/.test(cell) && isNumber(cell)) >= best)
    return ONE_CELL;
  const leader = scores.findIndex(([, score]) => score > best / 2);
  // Titles with numbers in them can outvote a table of one row, but a header above that row cannot be chance.
  const headed = (delimiter: string): boolean =>
    sample.some((text, i) => {
      const [names, cells] = [sample[i - 1] ?? '', text].map((line) =>
        line.split(delimiter).map((cell) => cell.trim()),
      );
      return names.length === cells.length && !names.some(isNumber) && cells.filter(isNumber).length > 1;
    });
  const winner =
    (leader === scores.length - 1 && ['\t', ';', ','].find(headed)) || (scores[leader]?.[0] ?? ONE_CELL);
  const padded = winner === '\t' && sample.some((text) => /[,;]\t/.test(text));
  return padded ? (semicolons > 0 ? ';' : ',') : winner;
}

/** Whether lines such as 180,5 are one column with decimal commas, rather than two columns. */
export function decimalCommas(lines: Line[], request: TableRequest): boolean {
  const first = lines.findIndex(({ text, comment }) => !comment && isNumber(text.trim()));
  const texts = lines
    .slice(first)
    .filter(({ text, comment }) => !comment && /^\s*[-+\d]/.test(text))
    .map(({ text }) => text.trim());
  if (first < 0 || texts.length === 0 || !texts.every((text) => isNumber(text) && !/,.*[,.]/.test(text)))
    return false;
  if (request.decimal) return request.decimal === 'comma';

  const above = lines[first - 1];
  const allParted = texts.every((text) => text.includes(','));
  const twoNames = allParted && above !== undefined && TWO_NAMES.test(above.text);
  const oneName = above !== undefined && !above.comment && !above.text.includes(',');
  if (twoNames && !/, /.test(above.text)) return false;
  if (texts.some((text) => /,0\d/.test(text)) || texts.every((text) => text.startsWith('0,'))) return true;
  const wholes = texts.map((text) => Number.parseInt(text, 10)).sort((a, b) => a - b);
  const numbered = wholes[0] <= 1 && wholes.every((whole, i) => whole === wholes[0] + i);
  if (allParted && (texts.length === 1 || (twoNames && !above.comment))) return false;
  // Whole parts that run 1, 2, 3, 4 are LED numbers, not chance.
  if (allParted && numbered && texts.length > (oneName ? 3 : 2)) return false;
  if (!numbered && (oneName || !allParted)) return true;
  if (texts.every((text) => !text.includes(','))) return true;
  throw faultAt(
    { ...request, delimiter: ',' },
    lines[first].line,
    `${quoted(texts[0])} could be one number with a decimal comma, or two. For one, add ${spelt(request, { decimal: 'comma' })}; for two, ${spelt(request, { decimal: 'point' })}`,
  );
}

/** In a lone column, "180 420" may be a thousand and more, or a row that was wrapped. */
export function checkSpacedNumbers(lines: Line[], request: TableRequest): void {
  const spaced = lines.find(({ text, comment }) => !comment && /^\s*\d{1,3}(?: \d{3})+\s*$/.test(text));
  if (!spaced || request.decimal) return;
  const decimal = lines.some(({ text }) => /\d,\d/.test(text)) ? 'comma' : 'point';
  throw faultAt(
    { ...request, delimiter: ' ' },
    spaced.line,
    `${quoted(spaced.text.trim())} could be one number, or several. For several, put them all on one line or each on its own; for one, add ${spelt(request, { decimal })}`,
  );
}
