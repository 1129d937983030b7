/** What a sketch prints to a serial monitor: lines such as "LED 1: 180" or "pwm=128 adc=560", perhaps stamped. */
import { faultAt, type Grid, quoted, type Row, tooManyCells } from '../grid.js';
import { isNumber } from '../numbers.js';
import type { TableRequest } from '../request.js';
import { isGainName, isLedName, mentionsLed, UNIT } from '../vocabulary.js';
import type { Line } from './lines.js';

const CLOCK = '(?:\\d{4}-\\d\\d-\\d\\d[ T])?\\d\\d?:\\d\\d:\\d\\d(?:[.,:]\\d+)?';
/** A board's own time since it started, as ESP-IDF and other loggers write it. */
const UPTIME = '[IDV] \\(\\d+\\) [\\w.-]+:|\\[ *\\d+\\.\\d+\\](?= \\p{L})';
/** As the Arduino IDE, PlatformIO and terminal programs write it. */
const STAMP = new RegExp(
  `^(?:${CLOCK} ?-?>|\\[(?:\\w{3} \\w{3} \\d\\d )?${CLOCK}(?: \\d{4})?\\]|${UPTIME}) ?`,
  'gmu',
);
const NUMBER = '[-+]?(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?';
/** A key, its sign, any numbers, and a word after them that is not the next key. */
const FIELD = new RegExp(
  `[\\s,;|]*(\\p{L}[^:=：,;|\\t>]{0,40}?)\\s*(?:[-=]>|[:=：→]|\\sis(?=\\s[-+.\\d]))\\s*(?:(${NUMBER}(?:[\\s,;]+${NUMBER})*)(?: ?([\\p{L}%°]{1,7})(?=\\s*(?:$|[,;|\\t])))?)?`,
  'uy',
);
/** "LED 1 180", "LED 1 - 180" or "LED 1 (pin 9): 180 (0.88 V)": one reading, with words of its own around it. */
const LOOSE = new RegExp(
  `^(\\p{L}{2,20}) (\\d{1,2})( \\([^()]*\\))?(?: ?[:=] *| - | +)(${NUMBER}(?: ?\\p{L}{1,7})?)( \\([-+.\\d][^()]*\\)| ?(?:±|\\+/?-) ?[\\d.]+)?$`,
  'u',
);
const MAX_LINE = 5000;

interface Field {
  key: string;
  values: string[];
  unit: string;
}

interface Printed extends Line {
  fields: Field[];
  /** Its keys, without the number in the first. Lines of one shape are the rows of a table. */
  shape: string;
  /** Whether something beside its reading was cut off. */
  cut: boolean;
}

export function withoutStamps(text: string): string {
  return text.replace(STAMP, '');
}

function fieldsOf(text: string): Field[] {
  const fields: Field[] = [];
  let end = 0;
  FIELD.lastIndex = 0;
  for (let match = FIELD.exec(text); match; match = FIELD.exec(text)) {
    const [, key, values = '', unit = ''] = match;
    end = FIELD.lastIndex;
    // One comma is a decimal one, unless the line is nothing but a named list.
    const list =
      !/^[^,\s;]+,\d+$/.test(values) || (fields.length === 0 && end === text.length && !/\d/.test(key));
    fields.push({ key, unit, values: list ? values.split(/[\s,;]+/).filter(Boolean) : [values] });
  }
  return /^[\s,;|.]*$/.test(text.slice(end)) && fields.some(({ values }) => values.length > 0) ? fields : [];
}

const stemOf = (key: string): string =>
  key
    .replace(/\d+/, ' ')
    .replace(/[\s#_()[\]]+/g, ' ')
    .trim();

function printed(line: Line): Printed {
  const text = line.text.length > MAX_LINE ? '' : line.text.trim();
  const [, stem = '', number, before = '', value, after = ''] = LOOSE.exec(text) ?? [];
  // A unit in brackets says what the value is, and must not be cut off.
  const loose = isLedName(stem) && (before === '' || /\d/.test(before));
  const fields = fieldsOf(loose ? `${stem} ${number}: ${value}` : text);
  const keys = fields.map(({ key, values }, i) => `${i === 0 ? stemOf(key) : key}:${values.length}`);
  return { ...line, fields, shape: keys.join(), cut: loose && before + after !== '' };
}

/** Whether a line is a row of an ordinary table, which makes any "key: value" lines its preamble. */
function isTableRow({ text, fields }: Printed): boolean {
  if (fields.length > 0) return false;
  const words = text.trim().split(/\s+/);
  if (/[:=：]/.test(words.slice(0, 3).join()) && /^\p{L}/u.test(words[0]) && !/^[^:=：]*[,;\t|]/.test(text))
    return false;
  return (
    text.split(/[,;\t|]/).some((cell) => isNumber(cell.trim())) ||
    2 * words.filter(isNumber).length >= words.length
  );
}

/** The lines of the shape that holds the most values. */
function recordsOf(lines: Printed[]): Printed[] {
  const shapes = new Map<string, Printed[]>();
  for (const line of lines.filter(({ shape }) => shape)) {
    if (!shapes.get(line.shape)?.push(line)) shapes.set(line.shape, [line]);
  }
  const size = (group: Printed[]): number =>
    group.length * group[0].fields.flatMap(({ values }) => values).length;
  const ofLeds = (group: Printed[]): number => Number(group[0].fields.some(({ key }) => mentionsLed(key)));
  const groups = [...shapes.values()].filter((group) => size(group) > 1);
  return groups.sort((a, b) => size(b) - size(a) || ofLeds(b) - ofLeds(a))[0] ?? [];
}

/** Chatter may stand around the records. A line that starts or ends as they do is one of them, damaged. */
function checkChatter(chatter: Printed[], [{ fields, shape }]: Printed[], grid: Grid): void {
  const start = stemOf(fields[0].key).split(' ')[0].toLowerCase();
  const damaged = chatter.find((line) => {
    const text = line.text.trim().toLowerCase();
    const starts = text.startsWith(start) && /^[\s#_([]*[\d:=]/.test(text.slice(start.length));
    // A board that has just reset puts junk before its first line.
    const [, ...rests] = text.split(start);
    const junked = rests.some((rest) => /^[\s#_([]*\d+[)\]]?\s*[:=]\s*[\d.]+\s*$/.test(rest));
    return starts || junked || (line.shape !== '' && shape.endsWith(line.shape));
  });
  if (damaged)
    throw faultAt(
      grid,
      damaged.line,
      `${quoted(damaged.text.trim())} is not like the other readings. Correct it, or start the line with #.`,
    );
}

/** A sketch that prints its LEDs again and again gives a row for each round. */
function inRounds(stem: string, rows: Row[]): Row[] {
  const numbers = [...new Set(rows.map(({ cells }) => Number(cells[0])))].sort((a, b) => a - b);
  if (numbers.length === rows.length || numbers.length === 1) return [];
  const rounds: Row[] = [];
  for (const [i, { line, cells }] of rows.entries()) {
    if (i === 0 || Number(cells[0]) <= Number(rows[i - 1].cells[0]))
      rounds.push({ line, cells: numbers.map(() => '') });
    rounds[rounds.length - 1].cells[numbers.indexOf(Number(cells[0]))] = cells[1];
  }
  return [{ line: rows[0].line, cells: numbers.map((number) => `${stem}${number}`) }, ...rounds];
}

/** A header made of the keys, and a row for each record. */
function tabulated(records: Printed[], grid: Grid): Row[] {
  const [{ line, fields }] = records;
  const names = fields.flatMap(({ key, values }, i) => {
    const units = [...new Set(records.map((record) => record.fields[i].unit))];
    if (units.length > 1)
      throw faultAt(
        grid,
        line,
        `${quoted(key)} mixes the units ${units.map(quoted).join(' and ')}. Convert to one.`,
      );
    return values.map(() => (UNIT.test(units[0]) && units[0] ? `${key} (${units[0]})` : key));
  });
  const rows = records.map((record) => ({
    line: record.line,
    cells: record.fields.flatMap(({ values }) => values),
  }));
  const numbers = records.map((record) => /\d+/.exec(record.fields[0].key)?.[0] ?? '');
  if (fields.length === 1 && names.length > 1)
    return rows.map((row, i) => ({ ...row, cells: [records[i].fields[0].key, ...row.cells] }));
  if (new Set(numbers).size === 1) return [{ line, cells: names }, ...rows];

  // The number in the first key, as in "LED 3: 180", is a column of its own.
  const own = stemOf(fields[0].key);
  const stem = mentionsLed(fields[0].key) || isGainName(own) ? 'LED' : own;
  const numbered = rows.map((row, i) => ({ ...row, cells: [numbers[i], ...row.cells] }));
  const rounds =
    stem === 'LED' && names.length === 1 && !/dB/i.test(names[0]) ? inRounds(stem, numbered) : [];
  if (rounds.length > 0) return rounds;
  if (fields[0].values.length > 0) names[0] = names[0].replace(fields[0].key, 'value');
  return [{ line, cells: [stem, ...names] }, ...numbered];
}

/** Undefined where the lines are not such a log. */
export function parseMonitor(all: Line[], request: TableRequest, maxCells: number): Grid | undefined {
  const lines: Printed[] = [];
  for (const line of all.filter(({ comment }) => !comment)) {
    const one = printed(line);
    if (isTableRow(one)) return undefined;
    lines.push(one);
  }
  const records = recordsOf(lines);
  if (records.length === 0) return undefined;
  if (records.length * records[0].fields.flatMap(({ values }) => values).length > maxCells)
    throw tooManyCells(request.path, maxCells);
  const chatter = lines.filter(({ shape }) => shape !== records[0].shape);
  const grid: Grid = { ...request, delimiter: ' ', rows: [], unread: chatter.map(({ line }) => line) };
  checkChatter(chatter, records, grid);
  const remarks = records.some(({ cut }) => cut) ? ['passed over what stands in brackets or after ±'] : [];
  return { ...grid, remarks, rows: tabulated(records, grid) };
}
