import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseGrid, parseRanges } from '../../src/base/steps.js';
import { readPlaces } from '../../src/files/places.js';
import { scratch } from '../support/scratch.js';

const read = (text: string) => readPlaces({ path: join(scratch({ 'p.csv': text }), 'p.csv'), flags: true });
const FLAT = [
  [0.1, 0.25],
  [0.3, -0.05],
];
const RAISED = FLAT.map((place) => [...place, 0.02]);

test.each([
  ['x,y\n0.1,0.25\n0.3,-0.05\n', FLAT],
  ['0.1 0.25\n0.3 -0.05', FLAT],
  ['A,0.1,0.25\nB,0.3,-0.05', FLAT],
  [',0,1\n0,0.1,0.25\n1,0.3,-0.05', FLAT],
  ['# x y z\n0.1 0.25 0.02\n0.3 -0.05 0.02', RAISED],
  ['Desk, Monday\n\nplace;Y (cm);X (cm);note\n1;25,0;10,0;near\n2;-5,0;30,0;far\n', FLAT],
  ['height_mm,pos_x_cm,posY [m],x error\n20,10,0.25,1\n20,30,-0.05,1', RAISED],
  ['x\ty\tz\ncm\tcm\tmm\n10\t25\t20\n30\t-5\t20', RAISED],
  ['x in cm,y/cm\n10,25\n30,-5', FLAT],
  ['x,0.1,0.3\ny,0.25,-0.05\nz,0.02,0.02', RAISED],
])('%j is read', async (text, places) => {
  expect((await read(text)).places).toEqual(places);
});

test.each([
  ['', /is empty/],
  ['x,y\n0.1,0.2\n', /holds 1 place\./],
  ['x,y\n0.1,0.2\n0.3,\n0.1,0.1', /line 3: a value is missing/],
  ['x,y\n0.1,0.2\n0.3,O.2\n', /line 3: "O.2" is not a number/],
  ['x,y\n0.1,0.2\nNaN,0.2\n', /line 3: "NaN" is not a number/],
  ['0.1,0.2\n0.3,0.1,0\n', /line 2: this row has 3 cells/],
  ['x,y\n0.1,0.2\n0.3,0.1,7\n', /header names 2 columns/],
  ['x,y\n,0.2\n0.3,0.1\n0.4,0.1', /line 2: a value is missing/],
  [',1,0\n2,1,0\n3,1,0', /line 1: a value is missing/],
  ['1,0.1,0.2\n2,0.1,0.3\n', /could be x, or the places' numbers/],
  ['1,2,3,4\n2,3,4,5\n', /4 columns and no header/],
  ['led,gain\n1,180\n2,420\n', /has no column x/],
  ['x,y,x\n1,2,3\n2,3,4\n', /gives x more than once/],
  ['x (px),y (px)\n1,2\n2,3\n', /unit of "x \(px\)"/],
  ['x (cm),y\n1,2\n2,3\n', /unit for only some/],
  ['x,y,z\n1,2,?\n2,3,?\n', /line 2: "\?" is not a number/],
  [`x,y\n${'1,2\n'.repeat(1001)}`, /1,001 places/],
])('%j is refused', async (text, words) => {
  await expect(read(text)).rejects.toThrow(words);
});

test('ranges rise or fall, and land on round numbers', () => {
  expect(parseGrid('-0.2:0.1:0.1, 0.3')).toEqual([[-0.2, -0.1, 0, 0.1], [0.3]]);
  expect(parseRanges('800,400:200:100')).toEqual([800, 400, 300, 200]);
  for (const text of ['0:1', '0:1:0', '1:1:1', '0:1:2', '0:1:1e-9'])
    expect(() => parseRanges(text)).toThrow(text);
});
