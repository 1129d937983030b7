import { expect, test } from 'vitest';
import { readDesign } from '../../src/files/design.js';

const read = async (text) => (await readDesign({ path: 'folder/my own.csv', text })).design;
const TABLE = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 2],
  [0, 1, 1],
];

test.each([
  'label,led1,led2,led3\n00,1,0,0\n01,0,1,0\n11,0,1,1\n10,0,0,2\n',
  'Label;LED 3;LED 1;LED 2\r\n0;0;1,0;0\r\n1;0;0;1\r\n11;1;0;1\r\n10;2;0;0\r\n',
  ',label,tx0,tx1,tx2\n0,3,0,1,1\n1,2,0,0,2\n2,1,0,1,0\n3,0,1,0,0\n',
  'led1,led2,led3,Remarks\n1,0,0,first\n0,1,0,\n0,0,2,see p. 3\n0,1,1,\n',
  '# my design\n1 0 0\n0 1 0\n0 0 2\n0 1 1\n',
  'R,G,B\n1,0,0\n0,1,0\n0,0,2\n0,1,1\n',
])('a design reads the same however it is written: %j', async (text) => {
  expect(await read(text)).toEqual({ name: 'my own', table: TABLE });
});

test('LEDs may be named, and a first row that counts is a row', async () => {
  expect(await read('led,intensity\n4,1\n0,0\n1,2\n4,3\n')).toMatchObject({
    leds: [1, 4],
    table: [
      [0, 1],
      [0, 0],
      [2, 0],
      [0, 3],
    ],
  });
  expect(await read('led2,led5\n1,0\n1,1\n')).toMatchObject({ leds: [2, 5] });
  expect((await read('0,1,2\n5,0,0\n5,5,0\n5,5,5\n')).table).toHaveLength(4);
});

test.each([
  ['label,led1\n00,1\n01,2\n11,3\n', /no row for the label 10/],
  ['label,led1\n0,1\n1,2\n2,3\n2,4\n', /line 5: the label 2 is repeated/],
  ['label,led1\n1,1\n2,2\n3,3\n4,4\n', /no row for the label 0/],
  ['led1,led2\n1,0\n0,-1\n', /line 3: an intensity is negative/],
  ['led1,led2\n1,0\n0,\n', /line 3: a value is missing/],
  ['led1,led2,weight\n1,0,1\n0,1,1\n', /column "weight"/],
  ['led,intensity\n1,1\n0,2\n', /line 3: "0" is not an LED/],
  ['0,5,0\n1,0,5\n2,5,5\n3,0,0\n', /could be the labels/],
  ['led1,led2\n1,0\n0,1\n1,1\n', /has 3 rows/],
])('%j is refused', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});
