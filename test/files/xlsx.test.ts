import { readFileSync } from 'node:fs';
import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { following, gainsOf } from './read.js';

// Written by openpyxl: a title, then LED, rx1 and rx2 from cell B3, and a second sheet of notes.
const WORKBOOK = readFileSync(new URL('../fixtures/gains.xlsx', import.meta.url));
const SHEET = 'xl/worksheets/sheet1.xml';
const parts = unzipSync(WORKBOOK);
const sheet = strFromU8(parts[SHEET]);

const read = (bytes: Uint8Array, column?: string, options = {}) =>
  gainsOf(bytes, { column, ...options }, 'g.xlsx');
const withPart = (name: string, text: string) => zipSync({ ...parts, [name]: strToU8(text) }, { level: 1 });

test('reads the sheet that holds numbers', async () => {
  expect(await read(WORKBOOK, 'rx2')).toEqual([980, 1.234, 5.5]);
  await expect(read(WORKBOOK)).rejects.toThrow('rx1, rx2');
});

test('names the row of a bad cell', async () => {
  await expect(read(withPart(SHEET, sheet.replace('<v>5.5<', '<v>-5.5<')), 'rx2')).rejects.toThrow(
    'g.xlsx row 4:',
  );
});

test('does not choose between sheets', async () => {
  await expect(read(withPart('xl/worksheets/sheet2.xml', sheet))).rejects.toThrow(
    '2 sheets: "Gains", "Notes"',
  );
});

test('reads the sheet that is named', async () => {
  const two = withPart('xl/worksheets/sheet2.xml', sheet.replace('<v>5.5<', '<v>7<'));
  for (const name of ['notes', 2]) expect(await read(two, 'rx2', { sheet: name })).toEqual([980, 1.234, 7]);
  await expect(read(two, 'rx2', { sheet: 3 })).rejects.toThrow('has no sheet "3"');
});

test("asks whether the 0 before a bare row is pandas' index", async () => {
  const cells = [0, 180, 420].map((value, i) => `<c r="${'ABC'[i]}1"><v>${value}</v></c>`).join('');
  const row = withPart(
    SHEET,
    sheet.replace(/<sheetData>.*<\/sheetData>/s, `<sheetData><row r="1">${cells}</row></sheetData>`),
  );
  const taking = async (choice: number) =>
    (await following((options) => read(row, undefined, options), [choice])).result;
  expect(await taking(0)).toEqual([0, 180, 420]);
  expect(await taking(1)).toEqual([180, 420]);
});

test('refuses damage, other archives, and workbooks too large to unpack', async () => {
  await expect(read(WORKBOOK.subarray(0, 2000))).rejects.toThrow('damaged workbook');
  await expect(read(zipSync({ 'a.txt': strToU8('x') }))).rejects.toThrow('not an .xlsx workbook');
  await expect(read(withPart('big.xml', ' '.repeat(65 * 2 ** 20)))).rejects.toThrow('limit of 64 MB');
  await expect(read(withPart(SHEET, sheet.replace('r="D6"', 'r="XFD1048576"')))).rejects.toThrow('cells');
});
