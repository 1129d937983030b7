import { existsSync } from 'node:fs';
import { InputError } from '../base/errors.js';
import { parseNumber } from '../base/values.js';
import type { Flag } from './command.js';

const POINTS_IN: Record<string, number> = { in: 72, mm: 72 / 25.4, cm: 72 / 2.54, pt: 1 };

/** In points. */
function parseLength(text: string): number {
  const [, number, unit] = /^(.+?)\s*(in|mm|cm|pt)$/.exec(text.trim().toLowerCase()) ?? [];
  if (!unit) throw new InputError('Write a length with its unit, such as 3.5in, 88mm, 8.8cm or 252pt.');
  const points = parseNumber(number) * POINTS_IN[unit];
  if (points < 72 || points > 7200) throw new InputError('A figure measures from 1in to 100in.');
  return Number(points.toFixed(3));
}

function parseFile(path: string): string {
  if (!existsSync(path)) throw new InputError('There is no such file.');
  return path;
}

/** The style of a figure for print. */
export const STYLE_FLAGS: Flag[] = [
  { usage: '--width <length>', help: 'width in print: 3.5in (the default) or 88mm', parse: parseLength },
  { usage: '--height <length>', help: 'height in print, with the legend', parse: parseLength },
  {
    usage: '--font-size <pt>',
    help: 'size of the text in print (default 9)',
    parse: (text) => parseNumber(text.replace(/pt$/i, '')),
  },
  { usage: '--grey', help: 'print without colour' },
  { usage: '--title', help: 'print the title and the definitions too' },
  {
    usage: '--font <file>',
    help: "a .ttf or .otf for names that a PDF's own font cannot write",
    parse: parseFile,
  },
];

export const FIGURE_FORMAT: Flag = {
  usage: '--format <kind>',
  help: 'svg (the default), pdf, or json for Vega-Lite',
};
