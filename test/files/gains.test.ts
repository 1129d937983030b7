import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../src/base/errors.js';
import { channelOf, following, gainsOf } from './read.js';

const GAINS = [180.5, 420, 0.25];
const read = (text: string, column?: string | number) => gainsOf(text, { column });

test.each([
  ['a column', '180.5\n420\n0.25'],
  ['values with their unit', '180.5 counts\n420 counts\n0.25 counts'],
  ['a row', '180.5, 420, 0.25\n'],
  ['MATLAB save -ascii', '   1.8050000e+02   4.2000000e+02   2.5000000e-01\n'],
  ['MATLAB -tabs', '1.805e+02\t4.2e+02\t2.5e-01\t\n'],
  ['a MATLAB vector', 'h = [180.5 420 0.25];\n'],
  ['a JSON list', '[\n  180.5,\n  420,\n  0.25\n]\n'],
  ['NumPy with a header', '# led gain\n2.0e+00 4.2e+02\n1.0e+00 1.805e+02\n3.0e+00 2.5e-01\n'],
  ['a pandas Series', ',0\n0,180.5\n1,420.0\n2,0.25\n'],
  ['a pandas Series without its index', '0\n180.5\n420.0\n0.25\n'],
  ['a pandas row', ',0,1,2\n0,180.5,420.0,0.25\n'],
  ['a pandas row without its index', '0,1,2\n180.5,420.0,0.25\n'],
  ['a sorted pandas frame', ',led,gain\n0,3,0.25\n1,1,180.5\n2,2,420\n'],
  ['a turned pandas frame', ',0,1,2\nled,1.0,2.0,3.0\ngain,180.5,420.0,0.25\n'],
  ['a pandas Series with decimal commas', '0\n180,5\n420,0\n0,25\n'],
  ['a title and a quoted gap', 'Gains of the desk\n""\n180.5\n420\n0.25\n'],
  ['R', '"","x"\n"1",180.5\n"2",420\n"3",0.25\n'],
  ['LEDs in the last column', 'GAIN;LED\n420;2\n0,25;3\n180,5;1\n'],
  ['LED labels', 'LED 3,0.25\nLED 1,180.5\nLED 2,420\n'],
  ['LED labels as a header', 'TX2,TX1,TX3\n420,180.5,0.25\n'],
  ['labelled rows', 'led,3,1,2\ngain,0.25,180.5,420\n'],
  ['a labelled row', 'gains,180.5,420,0.25\n'],
  ['named LEDs', 'colour,counts\nred,180.5\ngreen,420\nblue,0.25\n'],
  ['a column of decimal commas', '180,5\n420\n0,25\n'],
  ['decimal commas under a header', 'Verstärkung\n180,5\n420,0\n0,25\n'],
  ['decimal commas between spaces', '180,5 420,0 0,25\n'],
  ['quoted decimal commas', 'led,gain\n1,"180,5"\n2,420\n3,"0,25"\n'],
  ['a declared delimiter', 'sep=;\nled;gain\n1;180,5\n2;420\n3;0,25\n'],
  [
    'a preamble and totals',
    'Bench 2, east\nTemperature,23\n\nled,gain\n-,counts\n1,180.5\n,\n2,420\n3,0.25\nTotal,600.75\n',
  ],
  ['comments', '% gains\n# by hand\n180.5 # dim\n\n420\n0.25\n# end\n'],
  ['a header on two lines', 'led,"gain\n(counts)"\n1,180.5\n2,420\n3,0.25\n'],
  ['an indented table', ',,\n,LED,Gain\n,1,180.5\n,2,420\n,3,0.25\n'],
  ['gains beside positions', 'led,x,y,gain,gain_std\n1,0,1,180.5,2\n2,1,1,420,3\n3,2,1,0.25,1\n'],
  ['a date beside each LED', 'date,led,counts\n2025-01-02,2,420\n2025-01-02,1,180.5\n2025-01-03,3,0.25\n'],
  ['aligned columns', 'LED   Gain (counts)\n---   ----\n  1   180.5\n  2   420\n  3   0.25\n'],
  ['a Markdown table', '```\n| led | gain |\n|---|---|\n| 1 | 180.5 |\n| 2 | 420 |\n| 3 | 0.25 |\n```\n'],
])('reads %s', async (_, text) => {
  expect(await read(text)).toEqual(GAINS);
});

test.each([
  ['42\n', [42]],
  ['led,gain\n1,42\n', [42]],
  ['180,420\n', [180, 420]],
  ['gain\n1\n2\n3\n', [1, 2, 3]],
  ['1,180\n2,420\n3,300\n4,820\n', [180, 420, 300, 820]],
  ['0,08\n0,15\n0,13\n', [0.08, 0.15, 0.13]],
  ['0\n5.25\n29\n', [0, 5.25, 29]],
  ['1.234\n2.345\n', [1.234, 2.345]],
  ['led;gain\n1;1,234\n2;2,345\n', [1.234, 2.345]],
  ['led;gain\n1;1.234\n2;980,5\n', [1234, 980.5]],
  ['led,gain\n1,"1,234"\n2,"2,345.5"\n', [1234, 2345.5]],
])('reads %j as %j', async (text, gains) => {
  expect(await read(text)).toEqual(gains);
});

describe('several receivers', () => {
  const TABLE = 'tx,rx1,RX2 (counts),rx3\n2,63.2,5.5,0\n1,92.6,0,0\n';

  test('are listed', async () => {
    await expect(read(TABLE)).rejects.toThrow(/3 columns.*rx1, "RX2 \(counts\)", rx3\..*--column rx1/);
    await expect(read(TABLE, 'rx9')).rejects.toThrow('has no column "rx9". Its columns are tx, rx1');
    await expect(read(TABLE, 'tx')).rejects.toThrow('numbers the LEDs');
    await expect(read('9 8\n7 6\n5 4\n')).rejects.toThrow('1 (starting "9"), 2 (starting "8")');
  });

  test.each(['rx2', 'RX2 (counts)'])('are chosen by %j', async (column) => {
    expect(await read(TABLE, column)).toEqual([0, 5.5]);
  });

  test.each(['3', 3])('are chosen by the number %j, unless a name could be meant', async (column) => {
    expect(await read('tx,near,far\n2,63.2,5.5\n1,92.6,0\n', column)).toEqual([0, 5.5]);
    await expect(read(TABLE, column)).rejects.toThrow('could be "RX2 (counts)" or rx3');
  });

  test('may be rows', async () => {
    expect(await read(',LED1,LED2,LED3\nrx1,1,2,3\nrx2,4,5,6\n', 'rx2')).toEqual([4, 5, 6]);
  });
});

test.each([
  ['', 'is empty'],
  ['led,gain\n', 'holds no plain numbers'],
  ['180mV\n420mV\n', 'holds no plain numbers'],
  ['180 mV\n1.2 V\n', 'mixes the units mV and V'],
  ['0,180.5,420.0\n', 'or the index that pandas writes'],
  ['0;1\n1;180\n2;420\n', 'or the header that pandas writes'],
  ['led,gain\n1,\n2,\n', 'gives no gains'],
  ['3 dB\n6 dB\n', 'is in decibels'],
  ['1,18\n2\n3,30\n', 'could be one number with a decimal comma, or two'],
  ['led\n1\n2\n', 'gives no gains'],
  ['18O\n420\n300\n', 'line 1: "18O" is not a number'],
  ['about 180\n420\n300\n', 'line 1: "about 180" could be a header or a gain'],
  ['180\nbroken\n300\n', 'line 2: "broken" is not a number'],
  ['180\n420\nbroken\n', 'line 3: "broken" is not a number'],
  ['gain\n180.0\n""\n300.0\n', 'line 3: a value is missing'],
  [',420,300\n', 'line 1: a value is missing'],
  ['180,,300\n', 'line 1: a value is missing'],
  ['led,gain\n1,180\n2,NaN\n', 'line 3: "NaN" is not a number'],
  ['led,gain\n1,180\n2,\n', 'line 3: a value is missing'],
  ['LED1,180\nLED2,420\nLED3,\n', 'line 3'],
  ['led,gain\n1,180\n1,420\n', 'line 3: LED 1 is listed twice'],
  ['led,gain\n1,180\n3,420\n', 'line 3: there is an LED 3 but no LED 2'],
  ['led,gain\n1,180\n2,420\nled,gain\n1,170\n2,410\n', 'line 4: "led" is not a number'],
  ['led,gain\n1,180,5\n2,420,5\n', 'line 1: the header names 2 columns'],
  ['180,420,300\n820,560\n', 'line 2: this row has 2 cells'],
  ['180\n-3\n', 'line 2: the gain -3 is negative'],
  ['1e999\n1\n', 'line 1: "1e999" is not a number'],
  ['led,gain (dB)\n1,3\n2,6\n', 'is in decibels'],
  ['180,5\n420,25\n', 'line 1: "180,5" could be one number with a decimal comma, or two'],
  ['led;gain\n1;980\n2;1.234\n', 'line 3: "1.234" could be 1.234 or 1234'],
  ['gain\n980\n1,234\n', 'line 3: "1,234" could be 1.234 or 1234'],
  ['0\n180\n420\n', 'line 1: this 0 could be a dark LED'],
  ['Temperature,23\nLED1,180\nLED2,420\n', 'could be an LED or a setting'],
  ['1\n'.repeat(65), 'the limit is 64 LEDs'],
])('refuses %j', async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test("a power meter's log is never taken as gains", async () => {
  const log =
    'Meter\n2.0.1\nInterval; 1 s\n\nSamples ;Time of day;Power (W);\n0; 09:00:01;1E-09;\n1; 09:00:02;2E-09;\n';
  for (const column of [undefined, 'Power', 3])
    await expect(read(log, column)).rejects.toThrow(/is a log over time.*2 readings.*"Power \(W\)"/);
});

test('any dialect of a shuffled LED table gives the same gains', async () => {
  const table = fc.array(fc.tuple(fc.double({ min: 0, max: 4095, noNaN: true }), fc.nat()), {
    minLength: 1,
    maxLength: 64,
  });
  const dialect = fc.constantFrom(',.', ';.', ';,', '\t.', '\t,', ' .', ' ,');
  const property = fc.asyncProperty(table, dialect, fc.boolean(), async (leds, [delimiter, mark], swap) => {
    const rows = leds
      .map(([gain, rank], i) => ({ rank, cells: [String(i + 1), gain.toFixed(6).replace('.', mark)] }))
      .sort((a, b) => a.rank - b.rank);
    const lines = [['LED', 'Gain'], ...rows.map(({ cells }) => cells)].map((cells) =>
      (swap ? cells.toReversed() : cells).join(delimiter),
    );
    expect(await read(lines.join('\r\n'))).toEqual(leds.map(([gain]) => Number(gain.toFixed(6))));
  });
  await fc.assert(property, { seed: 1, numRuns: 150 });
});

test('any jumble gives gains or an InputError', async () => {
  const piece = fc.constantFrom(
    '0',
    '1',
    '2',
    '1.5',
    '-',
    'led',
    'gain',
    'LED1',
    'total',
    'V',
    '#',
    '"',
    ',',
    ';',
    ' ',
    '\t',
    '\n',
    '\n',
  );
  const property = fc.asyncProperty(fc.array(piece, { maxLength: 20, size: 'max' }), async (pieces) => {
    const result = await read(pieces.join('')).catch((error) => error);
    if (Array.isArray(result)) expect(result.length > 0 && result.every((gain) => gain >= 0)).toBe(true);
    else expect(result).toBeInstanceOf(InputError);
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});

describe('beside what only looks like gains', () => {
  const THREE = [180, 420, 300];
  const each = (line: (led: number, gain: number) => string) =>
    THREE.map((gain, m) => line(m + 1, gain)).join('\n');

  test.each([
    each((led, gain) => `gain[${led - 1}] = ${gain}`),
    each((led, gain) => `h(${led}) = ${gain}`),
    each((led, gain) => `LED ${led} ${gain}`),
    each((led, gain) => `LED ${led} - ${gain}`),
    each((led, gain) => `LED ${led} (pin ${led + 8}): ${gain} (${gain / 200} V)`),
    each((led, gain) => `LED ${led}: ${gain} +/- ${led}`),
    each((led, gain) => `I (${led}12) vlc: LED ${led}: ${gain}`),
    each((led, gain) => `[  1.${led}00] LED ${led}: ${gain}`),
    'g =\n\n Common scale factor is 1.0e+03\n\n   0.18   0.42   0.3\n',
    'g = 1e3 * [0.18 0.42 0.3];',
    '[1.8e5, 4.2e5, 3e5]*1e-3',
  ])('they are read from %j', async (text) => {
    expect(await read(text)).toEqual(THREE);
  });

  test.each([
    `LED,TIA gain,counts\n${each((led, gain) => `${led},${led}0,${gain}`)}`,
    `LED,gain,signal\n${each((led, gain) => `${led},20,${gain}`)}`,
    `LED,dark,lit\n${each((led, gain) => `${led},4${led},${gain}`)}`,
    'A,B,C,lat,lon\n180,420,300,48,11',
    'px,py,P1,P2,P3\n1,2,180,420,300\n1,3,190,400,310',
    'x,y,RSS1,RSS2,RSS3\n1,2,180,420,300\n1,3,190,400,310',
  ])('the advice on %j leads to them', async (text) => {
    const { result, asked } = await following((options) => gainsOf(text, options));
    expect([result, asked]).toEqual([THREE, 1]);
  });

  test.each([
    ['180 420 300\n820', 'could be one number, or several'],
    ['nord,sud,est,ascissa,ordinata\n180,420,300,1,2', 'does not show whether'],
    ['LED,path loss\n1,60\n2,62', 'no column that looks like gains'],
    ['xxLED 0: 180\nLED 1: 420\nLED 2: 300', 'line 1: "xxLED 0: 180" is not like the other'],
    ['LED 1: 180 (mV)\nLED 2: 0.42 (V)', 'holds no plain numbers'],
  ])('%j is refused', async (text, message) => {
    await expect(read(text)).rejects.toThrow(message);
  });

  test('spaces group thousands once the user says so', async () => {
    expect((await following((options) => gainsOf('1 180\n420.5', options))).result).toEqual([1180, 420.5]);
  });
});

describe('a power of ten in a header', () => {
  test.each([
    'led,gain (x1e-6)\n1,1.8\n2,4.2\n3,3',
    'led,gain (×10⁻⁶)\n1,1.8\n2,4.2\n3,3',
    'led,h [10^-6]\n1,1.8\n2,4.2\n3,3',
    'led;gain (×10−6 W/W)\n1;1,8\n2;4,2\n3;3',
    'led,gain/1e-6\n1,1.8\n2,4.2\n3,3',
    'LED1 (1e-6),LED2 (1e-7),LED3\n1.8,42,0.000003',
    'led,1,2,3\ngain (x1e-6),1.8,4.2,3',
  ])('is applied in %j', async (text) => {
    const { channel, reading } = await channelOf(text);
    expect(channel).toEqual([[1.8e-6, 4.2e-6, 3e-6]]);
    expect(reading).toContain("applied the header's factor 1e-6");
  });

  test.each(['gain (x1e6)', 'gain × 10⁶', 'gain*1e-6'])('is only reported in %j', async (header) => {
    const { channel, reading } = await channelOf(`led,${header}\n1,1.8\n2,4.2`);
    expect(channel).toEqual([[1.8, 4.2]]);
    expect(reading).toContain(`did not apply the factor in "${header}"`);
  });

  test.each(['gain (10-20 cm)', 'gain (x10)', 'gain (10-12 mA)'])('is not seen in %j', async (header) => {
    const { channel, reading } = await channelOf(`led,${header}\n1,1.8\n2,4.2`, { column: 2 });
    expect(channel).toEqual([[1.8, 4.2]]);
    expect(reading).not.toContain('factor');
  });
});
