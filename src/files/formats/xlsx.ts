import { strFromU8, unzipSync, zipSync } from 'fflate';
import readWorkbook from 'read-excel-file/universal';
import { InputError } from '../../base/errors.js';
import { MAX_FILE_BYTES } from '../../base/limits.js';
import { COMMENT_MARK, type Grid, quoted, type Row, rowOf, tooManyCells } from '../grid.js';
import { isNumber } from '../numbers.js';
import { isPlainName, spelt, type TableRequest } from '../request.js';

const MAX_UNPACKED_BYTES = 4 * MAX_FILE_BYTES;
const MAX_SHEET_AREA = 4_000_000;

/** The cells from A1 to a sheet's last row and column, all of which the library sets out in memory. */
function area(xml: string): number {
  let [rows, columns] = [0, 1];
  for (const [, letters, row] of xml.matchAll(/\sr\s*=\s*["']([A-Z]*)(\d+)["']/g)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(
      columns,
      [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0),
    );
  }
  return rows * columns;
}

/** The workbook's XML parts, packed again without compression, so that their size is known to be safe. */
function bounded(bytes: Uint8Array, path: string): ArrayBuffer {
  let total = 0;
  const parts = unzipSync(bytes, {
    // fflate inflates no more than the size that a part declares.
    filter: ({ name, size, originalSize }) => {
      if (!/\.(xml|rels)$/.test(name)) return false;
      total += Math.max(size, originalSize);
      if (total <= MAX_UNPACKED_BYTES) return true;
      throw new InputError(
        `${path} unpacks to more than the limit of ${MAX_UNPACKED_BYTES / 2 ** 20} MB. Save the table alone, or as CSV.`,
      );
    },
  });
  if (!parts['xl/workbook.xml'])
    throw new InputError(
      `${path} is a ZIP archive but not an .xlsx workbook. Save the table as .xlsx or CSV.`,
    );
  if (Object.values(parts).reduce((sum, part) => sum + area(strFromU8(part, true)), 0) > MAX_SHEET_AREA)
    throw tooManyCells(path, MAX_SHEET_AREA);
  return zipSync(parts, { level: 0 }).buffer as ArrayBuffer;
}

function cellText(cell: unknown): string {
  // With an exponent, a stored 1.234 cannot be mistaken for a thousand and more.
  if (typeof cell === 'number') return /\.\d{3}$/.test(String(cell)) ? `${cell}e0` : String(cell);
  return cell instanceof Date ? (cell.toJSON() ?? '') : String(cell ?? '');
}

function rowsOf(data: unknown[][]): Row[] {
  return data
    .map((cells, i) => {
      const [first = '', ...rest] = cells.map(cellText);
      return rowOf(i + 1, [first.replace(COMMENT_MARK, ''), ...rest], COMMENT_MARK.test(first));
    })
    .filter(({ cells }) => cells.length > 0);
}

interface Sheet {
  name: string;
  rows: Row[];
}

function sheetOf(sheets: Sheet[], request: TableRequest): Sheet | undefined {
  const names = (some: Sheet[]): string => some.map(({ name }) => quoted(name)).join(', ');
  const find = (wanted: string): Sheet | undefined =>
    sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ?? sheets[Number(wanted) - 1];
  if (request.sheet !== undefined) {
    const found = find(String(request.sheet));
    if (found) return found;
    throw new InputError(
      `${request.path} has no sheet ${quoted(String(request.sheet))}. Its sheets are ${names(sheets)}.`,
      'sheet',
    );
  }
  const filled = sheets.filter(({ rows }) => rows.some(({ cells }) => cells.some(isNumber)));
  if (filled.length <= 1) return filled[0] ?? sheets[0];
  const [first] = filled;
  const sheet = isPlainName(first.name) ? first.name : sheets.indexOf(first) + 1;
  throw new InputError(
    `${request.path} has numbers on ${filled.length} sheets: ${names(filled)}. Choose one by name or number, as in ${spelt(request, { sheet })}`,
    'sheet',
  );
}

/** The cells of the sheet that was asked for, or else of the one that holds numbers. */
export async function parseWorkbook(
  bytes: Uint8Array,
  request: TableRequest,
  maxCells: number,
): Promise<Grid> {
  const { path } = request;
  let sheets: { sheet: string; data: unknown[][] }[];
  try {
    sheets = await readWorkbook(bounded(bytes, path));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${path} is a damaged workbook. Save it again, as .xlsx or CSV.`);
  }
  const all = sheets.map(({ sheet, data }) => ({ name: sheet, rows: rowsOf(data) }));
  const { name = '', rows = [] } = sheetOf(all, request) ?? {};
  if (rows.reduce((sum, { cells }) => sum + cells.length, 0) > maxCells) throw tooManyCells(path, maxCells);
  return { ...request, rows, remarks: all.length > 1 ? [`used the sheet ${quoted(name)}`] : [] };
}
