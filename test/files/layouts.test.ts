import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { adviceIn, channelOf, encoded, following, gainsOf } from './read.js';

const GAINS = [180, 420, 300];

test.each([
  ['a row with its position', 'L1,L2,L3,x,y\n180,420,300,3.5,1.5\n'],
  ['the position first', 'x,y,LED2,LED1,LED3\n3.5,1.5,420,180,300\n'],
  ['conditions in German', 'Höhe (m);Lampe 1;Lampe 2;Lampe 3;Temperatur\n0,8;180;420;300;21,5\n'],
  ['conditions in Chinese', '位置,灯1,灯2,灯3,温度\n7,180,420,300,21\n'],
  ['colours and a position', 'posX,posY,red,green,blue\n1,2,180,420,300\n'],
  ['a time and a note', 'time,h1,h2,h3,whatever\n10:15:02,180,420,300,fine\n'],
  ['a spread for each LED', 'LED1,LED1_std,LED2,LED2_std,LED3,LED3_std\n180,1,420,2,300,3\n'],
  ['wavelengths in the header', 'LED1 (450 nm),LED2 (520 nm),LED3 (630 nm),total\n180,420,300,900\n'],
  ['a family of any name', 'run,A1,A2,A3,dark\n4,180,420,300,40\n'],
  ['spaces inside names and between them', 'x y LED 1 LED 2 LED 3\n1 2 180 420 300\n'],
  ['one row under titles with numbers', 'Desk 2\nLux: 23\nDay 4\nL1,L2,L3\n180,420,300\n'],
  ['an empty first column', 'note,gain,x\n,180,1\n,420,2\n,300,3\n'],
  ['names of any kind', 'front,back,left\n180,420,300\n'],
  ['counts beside positions', 'led,x,y,counts\n1,0,1,180\n2,1,1,420\n3,2,1,300\n'],
  ['a header in Russian', 'Светодиод;Высота;Усиление\n2;1,5;420\n1;1,5;180\n3;1,5;300\n'],
  ['a note of two lines', 'led,gain,note\n1,180,"refitted\non Monday"\n2,420,\n3,300,\n'],
  ['the same beside a lone column', 'gain,note\n180,"refitted\non Monday"\n420,\n300,\n'],
  ['long notes with numbers', `note,gain\n"${'a ""b"" '.repeat(30)}\n\n7,8\n# 9",180\n,420\n"x\ny",300`],
  ['a note at the very end', 'gain,note\n180,\n420,\n300,"at 5 % duty\nagain"'],
  ['MATLAB, wrapped', '>> g\n\ng =\n\n  Columns 1 through 2\n\n   180   420\n\n  Column 3\n\n   300\n\n>> '],
  ['MATLAB, scaled', 'g =\n\n   1.0e+03 *\n\n    0.1800    0.4200    0.3000\n'],
  [
    'MATLAB, scaled and wrapped',
    'ans =\n   1.0e+02 *\n  Columns 1 through 2\n 1.8000 4.2000\n  Column 3\n 3.0000',
  ],
  ['MATLAB, a scaled column', 'g =\n\n   1.0e+03 *\n\n    0.1800\n    0.4200\n    0.3000\n'],
  ['MATLAB, integers', 'g =\n\n  1×3 uint16 row vector\n\n   180   420   300\n'],
  [
    'MATLAB, beside a scalar',
    'sigma =\n\n     4\n\ng =\n\n   180   420   300\n\nElapsed time is 0.2 seconds.\n',
  ],
  [
    'MATLAB, a table',
    'T =\n\n  3×2 table\n\n    led    gain\n    ___    ____\n\n     1     180\n     2     420\n     3     300\n',
  ],
  ['MATLAB in Chinese', 'g =\n\n  列 1 至 2\n\n   180   420\n\n  列 3\n\n   300\n'],
  ['MATLAB in Japanese', 'g =\n\n  1 列から 2 列\n\n   180   420\n\n  3 列\n\n   300\n'],
  ['MATLAB, a column in brackets', 'g = [180; 420; 300];'],
  ['Octave', 'octave:2> g\ng =\n\n Columns 1 and 2:\n\n   180   420\n\n Column 3:\n\n   300\n'],
  ['R, wrapped', '> g\n[1] 180 420\n[3] 300\n'],
  ['NumPy, a row of a matrix', 'array([[180., 420., 300.]], dtype=float32)'],
  ['a monitor', 'LED 1: 180\nLED 2: 420\nLED 3: 300\n'],
  [
    'a monitor with chatter',
    'Sketch v1.2, 3 LEDs\nDark: 40\nGain of LED 2 = 420 counts\nGain of LED 1 = 180 counts\nGain of LED 3 = 300 counts\nDone\n',
  ],
  [
    'a stamped monitor',
    '10:15:02.100 -> LED0 -> 180\n10:15:02.600 -> LED1 -> 420\n10:15:03.100 -> LED2 -> 300\n',
  ],
  [
    'a stamped table',
    '[2025-01-02 10:15:02.100] led,gain\n[2025-01-02 10:15:02.100] 1,180\n[2025-01-02 10:15:03.100] 2,420\n[2025-01-02 10:15:04.100] 3,300\n',
  ],
  ['a plotter', 'LED1:180,LED2:420,LED3:300,temp:21.5\n'],
  ['keys and values', 'led=1 gain=180 sd=2\nled=2 gain=420 sd=2\nled=3 gain=300 sd=3\n'],
  ['keys after a label', 'LED 1: gain=180, dark=40\nLED 2: gain=420, dark=41\nLED 3: gain=300, dark=40\n'],
  ['sentences', 'Gain of LED 1 is 180 counts\nGain of LED 2 is 420 counts\nGain of LED 3 is 300 counts\n'],
  ['settings among the LEDs', 'name,value\noffset,40\nLED2,420\nLED1,180\nLED3,300\nsigma,4\nheight,2\n'],
  ['the same, labelled on the right', 'value,name\n40,offset\n180,LED1\n420,LED2\n300,LED3\n'],
  ['darkness among colours', 'colour,counts\nred,180\ngreen,420\ndark,40\nblue,300\n'],
  ["the Live Editor's row", 'h = 1×3\n10^3 ×\n\n    0.1800    0.4200    0.3000\n'],
  ["the Live Editor's column", 'h = 3×1\n103 ×\n    0.1800\n    0.4200\n    0.3000\n'],
  ["NumPy 2's scalars", '[np.float64(180.0), np.float64(420.0), np.int64(300)]\n'],
  ['a printed pandas Series', '0    180\n1    420\n2    300\nName: gain, dtype: int64\n'],
  ["a calibration's JSON", '{"id":1,"gains":[180,420,300],"sigma":4}'],
  ['a named list', 'Ready\ngains: 180, 420, 300\n'],
  [
    'a preamble about the LEDs',
    'LED 1: 450 nm\nLED 2: 520 nm\nLED 3: 630 nm\nled,gain\n1,180\n2,420\n3,300\n',
  ],
])('reads %s', async (_, text) => {
  expect(await gainsOf(text)).toEqual(GAINS);
});

test('the JSON of a channel gives all its rows', async () => {
  const channel = [
    [1, 2, 3],
    [6, 5, 4],
  ];
  expect((await channelOf(JSON.stringify({ gains: [6, 5, 5], channel }))).channel).toEqual(channel);
});

test('a common factor moves no digit', async () => {
  expect(await gainsOf('g =\n\n   1.0e-05 *\n\n    0.1800    0.4200    0.3000\n')).toEqual([
    1.8e-6, 4.2e-6, 3e-6,
  ]);
});

test.each([
  ['  Columns 3 through 4\n\n 1 2\n', 'column 3 comes where column 1 should'],
  ['  Columns 1 through 3\n\n 5 6\n\n  Column 4\n\n 7\n', 'should have 3 values to a row, not 2'],
  ['  Columns 1 through 2\n 5 6\n 7 8\n  Column 3\n 9\n', 'rows are missing'],
  ['g =\n 5 6 7\nx =\n 8 9\n', 'arrays of different sizes: g, x'],
  ['LED 1: 180\nLED 2: 420\nLED 3: ovf\n', 'line 3: "LED 3: ovf" is not like the other readings'],
  ['D 0: 180\nLED 1: 420\nLED 2: 300\n', 'line 1: "D 0: 180"'],
  ['LED 1: 180 mV\nLED 2: 1.2 V\n', 'mixes the units'],
  ['LED 1: 3 dB\nLED 2: 6 dB\n', 'is in decibels'],
  ['L1 (mV),L2 (V)\n180,1.2\n', 'mixes the units'],
  ['L1,L2,L3\nbroken,420,300\n', '"broken" is not a number'],
  ['L1,L2,L3,x\n180,420,,3\n', 'a value is missing'],
  ['gain,note\n180,refitted\non Monday\n420\n300\n', 'line 3'],
  ['colour,counts\nred,180\ngreen,\nblue,300\n', 'line 3'],
  ['colour,counts\nred,180\ngreen,broken\nblue,300\n', 'line 3'],
  ['name,value\nfront,180\nback,420\ndark,40\n', 'line 4: "dark" may not be an LED'],
  ['name,value\nslot,120\nLED1,180\nLED2,420\n', 'line 2: "slot" may not be an LED'],
  ['led,gain\n1,180 mV\n2,0.42 V\n', 'line 2: "180 mV" is not a number'],
  ['{"gains": [180, 420,]}', 'is not valid JSON'],
  ['led,gain\nIR,50\n1,180\n2,420\n', 'line 2'],
  ['led,distance (m)\n1,0.5\n2,0.7\n', 'no column that looks like gains'],
])('refuses %j', async (text, message) => {
  await expect(gainsOf(text)).rejects.toThrow(message);
});

describe.each([true, false])('following the advice, with flags %s,', (flags) => {
  test.each([
    ['places by LEDs', 'L1,L2,L3,x,y\n180,420,300,3.5,1.5\n190,400,310,3.5,1.7\n'],
    ['numbered places', 'point,LED1,LED2,LED3\n1,180,420,300\n2,190,400,310\n3,1,2,3\n'],
    ['named places', 'TX1,TX2,TX3,place\n180,420,300,desk\n190,400,310,by the door\n'],
    ['an unknown column', 'foo,L3,L1,L2\n9,300,180,420\n8,310,190,400\n'],
    ['unknown names beside a position', 'x,y,front,back,left\n1,2,180,420,300\n'],
    ['two columns for each LED', 'L1 on,L1 off,L2 on,L2 off,L3 on,L3 off\n180,1,420,2,300,3\n'],
    ['rounds of a monitor', 'LED 1: 180\nLED 2: 420\nLED 3: 300\nLED 1: 181\nLED 2: 421\n'],
    ['stamped bare values', '10:15:02.100 -> 180\n10:15:02.600 -> 420\n10:15:03.100 -> 300\n'],
    ['two variables', 'g =\n   180   420   300\nh =\n   1\n   2\n   5\n'.replace('h', 'z')],
    ['a matrix in brackets', '[180 1; 420 7; 300 9]'],
    ['a matrix by rows', '180 420 300\n190 400 310\n', [1]],
    ['an unknown family by rows', 'n,A1,A2,A3\n1,180,420,300\n2,190,400,310\n', [1]],
    ['headers that are numbers', 'led,3 (V),2 (V)\n1,180,5\n2,420,6\n3,300,7\n'],
    ['headers that shadow every number', 'led,3,3,2\n-,V,V,V\n1,180,5,5\n2,420,6,5\n3,300,7,5\n'],
    ['a trailing comma', '180,420,300,\n'],
    ["pandas' index", '0,180.0,420.0,300.0\n', [1]],
    ['decimal commas', '180,0\n420,0\n300,0\n'],
  ])('reads %s', async (_, text, choices?) => {
    const { result, asked } = await following((options) => gainsOf(text, { ...options, flags }), choices);
    expect(result).toEqual(GAINS);
    expect(asked).toBeGreaterThan(0);
  });
});

test('one LED at three places is never three LEDs', async () => {
  const table =
    'L1,L2,L3,L4,x,y\n180,420,300,820,3.5,1.5\n190,400,310,800,3.5,1.7\n200,380,320,780,3.5,1.9\n';
  for (const column of ['L1', 2]) await expect(gainsOf(table, { column })).rejects.toThrow('--row 1');
  expect(await gainsOf(table, { row: 3 })).toEqual([200, 380, 320, 780]);
  await expect(gainsOf(table, { row: 4 })).rejects.toThrow('has no row "4"');
});

test("a rig's number of LEDs settles what a command must ask", async () => {
  expect(await gainsOf('180,420,300,\n', { leds: 3 })).toEqual(GAINS);
  expect(await gainsOf('L1,L2,spare\n180,420,300\n', { leds: 3 })).toEqual(GAINS);
  expect(await gainsOf('L1,L2\n180,1\n420,2\n300,4\n', { leds: 3, column: 'L1' })).toEqual(GAINS);
  await expect(gainsOf('180,420,\n', { leds: 3 })).rejects.toThrow('a value may be missing');
});

test('several columns or rows give a channel', async () => {
  const table = 'tx,rx1,rx2,"rx1,rx2"\n2,3,4,8\n1,1,2,9\n';
  const channel = async (text: string, options: object) => (await channelOf(text, options)).channel.join(';');
  expect(await channel(table, { column: 'rx2,rx1' })).toBe('2,4;1,3');
  expect(await channel(table, { column: 'rx1,rx2' })).toBe('9,8');
  expect(await channel(table, { column: 'rx1..4' })).toBe('1,3;2,4;9,8');
  expect(await channel(',L2,L1\nrx1,3,1\nrx2,4,2\n', { row: 'rx1,rx2' })).toBe('1,3;2,4');
  await expect(channelOf(table, { column: 'rx1,RX1' })).rejects.toThrow('chosen twice');
  await expect(channelOf(table, { column: 'rx1,' })).rejects.toThrow('lacks the name of a column');
});

test.each([
  ['180\n420\n', {}, 'read 2 gains from column 1; left out nothing.'],
  [
    'Bench 2\nL2,L1,x,y\n1,2,3,4\n5,6,7,8\n',
    { row: 2 },
    "read 2 gains from row 2, columns L2, L1; put them in the order of the LEDs' numbers; left out columns x, y and row 1 and line 1.",
  ],
  [
    'led,gain,sd\n1,5,1\n2,6,1\nTotal,11\n',
    {},
    'read 2 gains from column gain; left out column sd and line 4.',
  ],
])('says what it read of %j', async (text, options, reading) => {
  expect((await channelOf(text, options)).reading).toBe(reading);
});

test('a header in a code page is found by its name, or by the encoding given', async () => {
  const table = (name: string, encoding: string) =>
    encoded(`led,a,${name}\n1,5,180\n2,6,420\n3,7,300\n`, encoding);
  const { channel, reading } = await channelOf(table('接收2', 'gbk'), { column: '接收2' });
  expect(channel).toEqual([GAINS]);
  expect(reading).toContain('assumed the encoding gbk');
  expect(await gainsOf(table('Čidlo', 'windows-1250'), { column: 'Čidlo' })).toEqual(GAINS);
  const hebrew = table('מקלט', 'windows-1255');
  await expect(gainsOf(hebrew, { column: 'מקלט' })).rejects.toThrow('--encoding');
  expect(await gainsOf(hebrew, { column: 'מקלט', encoding: 'cp1255' })).toEqual(GAINS);
  await expect(gainsOf(hebrew, { encoding: 'hebrew2' })).rejects.toThrow('is not known');
});

describe('known gains in a random layout', () => {
  const OTHERS = [
    'x',
    'y',
    'z (m)',
    'temp',
    'Höhe',
    'dark',
    'total',
    'run',
    'qux',
    'Σ',
    'ความสูง',
    'id',
    'gain_std',
  ];
  const NOTES = ['', 'ok', 'moved 3 cm', '"a, b"', '"refitted\non day 2"', '"7\n8"'];
  const layout = fc.record({
    gains: fc.array(
      fc.integer({ min: 200, max: 400_000 }).map((n) => n / 100),
      { minLength: 2, maxLength: 12 },
    ),
    across: fc.boolean(),
    places: fc.integer({ min: 1, max: 3 }),
    stem: fc.constantFrom('L', 'LED', 'LED ', 'tx_', 'ch', 'h', 'Lampe ', '灯', 'Q'),
    counter: fc.constantFrom('led', 'TX', 'Светодиод', undefined),
    name: fc.constantFrom('gain', 'Gain (counts)', 'counts', '增益', 'Messwert'),
    others: fc.shuffledSubarray(OTHERS, { maxLength: 4 }),
    notes: fc.option(fc.array(fc.constantFrom(...NOTES), { minLength: 12, maxLength: 12 })),
    ranks: fc.array(fc.nat(), { minLength: 20, maxLength: 20 }),
    dialect: fc.constantFrom(',.', ';,', ';.', '\t.', '\t,'),
    above: fc.shuffledSubarray(['Desk 2, by the window', '# 3 May', 'Temperature: 23', '', 'Operator,AB']),
    below: fc.constantFrom('', '# end', '\nMeasured with the lid on', 'Total,999'),
  });

  test('are read or refused, and never misread', async () => {
    const outcomes = { read: 0, refused: 0 };
    const property = fc.asyncProperty(layout, async (one) => {
      const { gains, across, places, stem, counter, name, others, notes, ranks, dialect, above, below } = one;
      const shuffled = <T>(items: T[]) =>
        items
          .map((item, i) => ({ item, rank: ranks[i] }))
          .sort((a, b) => a.rank - b.rank)
          .map(({ item }) => item);
      const leds = across || counter ? shuffled([...gains.keys()]) : [...gains.keys()];
      const rows = across ? [...Array(places).keys()] : leds;
      const number = (value: number) => String(value).replace('.', dialect[1]);
      const own = across
        ? leds.map((led) => [`${stem}${led + 1}`, ...rows.map((place) => number(gains[led] + place))])
        : [
            [name, ...leds.map((led) => number(gains[led]))],
            ...(counter ? [[counter, ...leds.map((led) => led + 1)]] : []),
          ];
      const columns = shuffled([
        ...own,
        ...others.map((other, i) => [other, ...rows.map((row) => number(i + 2.5 + row))]),
        ...(notes ? [['note', ...rows.map((row) => notes[row])]] : []),
      ]);
      const lines = columns[0].map((_, i) => columns.map((column) => column[i]).join(dialect[0]));
      const text = [...above, ...lines, below].join('\n').replace(/(?<=Operator|Total),/g, dialect[0]);
      const read = await gainsOf(text, across && places > 1 && ranks[0] % 2 ? { row: 1 } : {}).catch(
        (error) => error,
      );
      outcomes[Array.isArray(read) ? 'read' : 'refused']++;
      if (Array.isArray(read)) return void expect(read, text).toEqual(gains);
      expect(read).toBeInstanceOf(InputError);
      // Where the header says which columns are LEDs, the advice must lead to them.
      if (across && /^(?:L|tx)/.test(stem)) {
        expect(adviceIn(read.message), `${text}\n${read.message}`).not.toEqual([]);
        expect((await following((options) => gainsOf(text, options))).result, text).toEqual(gains);
      }
    });
    await fc.assert(property, {
      seed: 1,
      endOnFailure: true,
      numRuns: 300,
    });
    expect(outcomes.read).toBeGreaterThan(outcomes.refused);
  });
});
