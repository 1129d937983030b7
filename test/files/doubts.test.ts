// Files that could mean two things, or that lose a value if they are read in the obvious way.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readChannel } from '../../src/files/gains/gains.js';
import { readPlaces } from '../../src/files/places.js';
import { loadRig } from '../../src/rig/load/load.js';
import { scratch } from '../support/scratch.js';

const channelOf = async (text, options = {}) =>
  (await readChannel({ path: 'g', text, flags: true, ...options })).channel;

test.each([
  ['⸮⸮180\r\n420\r\n300\r\n', /line 1: .*junk/],
  ['ÿþ18\n42\n30\n', /line 1: .*junk/],
  ['x180\n420\n300\n', /line 1: .*junk/],
  ['??1,180\n2,420\n3,300\n', /line 1/],
  ['\0øLED 1: 180\r\nLED 2: 420\r\n', /line 1 holds a character/],
  ['TX1_RX1,TX2_RX1,TX1_RX2,TX2_RX2\n1,2,3,4\n', /could be a matrix/],
  ['h11 h12 h13 h21 h22 h23\n1 2 3 4 5 6\n', /could be a matrix/],
  ['link,gain\nL1-P1,5\nL1-P2,6\nL2-P1,7\nL2-P2,8\n', /could be a matrix/],
  ['1.0\t1.0\t180\n1.0\t2.0\t40\n2.0\t1.0\t420\n2.0\t2.0\t310\n', /led,pd,gain or pd,led,gain/],
  ['i,j,gain\n0,0,5\n0,1,6\n1,0,7\n1,1,8\n', /led,pd,gain or pd,led,gain/],
  ['led,pd,gain\n1,1,5\n1,2,6\n2,1,7\n', /no gain for LED 2 at photodiode 2/],
  ['led,pd,gain\n1,1,5\n1,1,6\n2,1,7\n', /line 3: LED 1 at photodiode 1 is listed twice/],
])('%j gets a question', async (text, message) => {
  await expect(channelOf(text)).rejects.toThrow(message);
});

test.each([
  'led,pd,gain\n1,1,180\n1,2,40\n2,1,420\n2,2,310\n3,1,300\n3,2,620\n',
  'Photodiode;TX;counts\nPD1;2;620\nPD0;0;180\nPD0;1;420\nPD0;2;300\nPD1;0;40\nPD1;1;310\n',
])('a long table is a matrix: %j', async (text) => {
  expect(await channelOf(text)).toEqual([
    [180, 420, 300],
    [40, 310, 620],
  ]);
});

test('a number that is one column’s place and another’s name is asked about', async () => {
  const text = 'led,rx1,rx2\n1,5,6\n2,7,8\n';
  await expect(channelOf(text, { column: 2 })).rejects.toThrow(/--column rx1 or --column rx2/);
  expect(await channelOf(text, { column: '#2' })).toEqual([[5, 7]]);
});

test('numbered places without a header are asked about', async () => {
  await expect(readPlaces({ path: 'p', text: '0 0.11 0.15\n1 0.13 0.15\n2 0.15 0.15\n' })).rejects.toThrow(
    /place,x,y/,
  );
});

test.each([
  ['current (mA),power (mW)\n0,0\n10,1.2\n20,2.2\n20,2\n10,1\n0,0\n', /averaged the readings/],
  ['LED current (A),Photodiode current (A)\n0,0\n10,-1.1\n20,-2.1\n', /turned the sign/],
])('the curve %j is mended, and the reading says how', async (curve, reading) => {
  const folder = scratch({
    'c.csv': curve,
    'r.yaml': 'driver: simulated\nleds: 1\noptics: { gains: [200], curve: { table: { file: c.csv } } }',
  });
  const { config, readings } = await loadRig(join(folder, 'r.yaml'));
  expect([config.optics.curve.table, readings]).toEqual([
    [
      [0, 0],
      [10, 1.1],
      [20, 2.1],
    ],
    [expect.stringMatching(reading)],
  ]);
});
