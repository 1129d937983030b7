import { expect, test } from 'vitest';
import { pairsOf } from './read.js';

const read = async (text: string, column?: string | number, along: 'drive' | 'time' = 'drive') =>
  (await pairsOf(text, along, { column })).pairs;

test.each([
  ['bare columns', '0,1\n0.5,6\n1,9'],
  ['two rows', '0 0.5 1\n1 6 9\n'],
  ['labelled rows', 'light,1,6,9\ndrive,0,0.5,1\n'],
  ['light first', 'Lux;Current (mA)\n1;0\n6;0,5\n9;1\n'],
  ['percentages', 'duty,light\n0%,1\n50%,6\n100%,9\n'],
  ['a pandas frame', ',current,power\n0,0,1\n1,0.5,6\n2,1,9\n'],
  ['a pandas array', '0,1\n0.0,1.0\n0.5,6.0\n1.0,9.0\n'],
  ['milliseconds', 'Time (ms),CH1\n0,1\n500,6\n1000,9\n', 'time'],
  ['microseconds', 't_us,v\n0,1\n500000,6\n1000000,9\n', 'time'],
  ['a row of units', 'Model,Scope\nPoints,3\n\nTime,Channel A\n(ms),(V)\n\n0,1\n500,6\n1000,9\n', 'time'],
])('reads %s', async (_, text, along?) => {
  expect((await read(text, undefined, along)).flat()).toEqual([0, 1, 0.5, 6, 1, 9]);
});

test('several columns of light need a choice', async () => {
  const table = 'drive,led1,led2\n0,0,0\n9,4,5\n';
  await expect(read(table)).rejects.toThrow(/led1, led2\..*column: led1/);
  expect((await read(table, 'LED2')).flat()).toEqual([0, 0, 9, 5]);
  await expect(read(table, 'drive')).rejects.toThrow('is not the light');
});

test.each([
  ['1\n2\n3\n', 'needs a column of drive and a column of light'],
  ['time,light\n0,1\n1,2\n', 'needs a column of drive and a column of light'],
  ['drive,light\n0,1\n', 'only one pair'],
  ['drive,power (dBm)\n0,-60\n1,-3\n', 'is in decibels'],
  ['0,1\n1,−∞\n2,3\n', 'line 2: "−∞" is not a number'],
])('refuses %j as a curve', async (text, message) => {
  await expect(read(text, undefined, 'drive')).rejects.toThrow(message);
});

test('the light of one colour is not the drive of another', async () => {
  const table = 'red,green\n0,0\n31,52\n58,99\n80,141\n100,170\n';
  await expect(pairsOf(table, 'drive')).rejects.toThrow('xColumn: even');
  const { pairs } = await pairsOf(table, 'drive', { xColumn: 'even', column: 'red' });
  expect(pairs.map(([, light]) => light)).toEqual([0, 31, 58, 80, 100]);
});
