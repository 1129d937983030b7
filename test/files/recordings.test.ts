import { describe, expect, test } from 'vitest';
import { following, pairsOf } from './read.js';

const STEP = 5e-4;
const LIGHT = Array.from({ length: 45 }, (_, i) =>
  Number((1 + 0.3 * Math.sin(2 * Math.PI * 100 * i * STEP)).toFixed(4)),
);
const samples = (row: (light: number, seconds: number, i: number) => unknown[] | string, delimiter = ',') =>
  LIGHT.map((light, i) => [row(light, Number((i * STEP - 0.01).toFixed(6)), i)].flat().join(delimiter)).join(
    '\n',
  );
const PLAIN = samples((v, t) => [t, v]);
const IN_MS = samples((v, _, i) => [i / 2, v]);
const TWO = samples((v, t, i) => [t, v, 5 * (i % 2)]);
const beside = (settings: string[], i: number) => settings[i] ?? ',,';
const TEKTRONIX = [
  'Record Length,4.5e+01,',
  'Sample Interval,5.0e-04,',
  ',,',
  'Source,CH1,',
  'Horizontal Units,s,',
];

function expectLamp(pairs: [number, number][]) {
  expect(pairs.map(([, light]) => light)).toEqual(LIGHT);
  for (const [i, [seconds]] of pairs.entries()) expect(seconds - pairs[0][0]).toBeCloseTo(i * STEP, 9);
}

describe('a waveform', () => {
  test.each([
    [
      'Rigol DS1000Z',
      `X,CH1,Start,Increment,\nSequence,Volt,-1.0e-02,5.0e-04,\n${samples((v, _, i) => [i, v, ''])}`,
    ],
    [
      'Rigol, two channels',
      `X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-1e-02,5e-04\n${samples((v, _, i) => [i + 20, 0, v])}`,
      { column: 'CH2' },
    ],
    ['Rigol, unnumbered', `X,CH1,Start,Increment,\n,Volt,-1.0e-02,5.0e-04,\n${samples((v) => ['', v, ''])}`],
    ['Rigol DHO', `CH1V,t0 =-1.000000e-02, tInc = 5.000000e-04,\n${samples((v) => [v, '', ''])}`],
    ['Rigol MSO5000', `Time(s),CH1V,t0 = -0.01s,tInc = 0.0005,\n${samples((v) => ['', v, ''])}`],
    ['Yokogawa', `"Model","DLM2000"\n"HResolution",5.0E-04\n"HUnit","s"\n${samples((v) => ['', v])}`],
    ['a unit with a factor', `time (100 us),V\n${samples((v, _, i) => [5 * i, v])}`],
    ['Rigol DS1000E', `X,CH1,\nSecond,Volt,\n${PLAIN}`],
    ['Tektronix TDS', samples((v, t, i) => [beside(TEKTRONIX, i), t, v, ''])],
    [
      'Tektronix TDS, by number',
      samples((v, t, i) => [beside(TEKTRONIX, i), t, v, '']),
      { column: 5, xColumn: 4 },
    ],
    [
      'Tektronix TDS, two channels',
      samples((v, t, i) => [beside(TEKTRONIX, i), t, i % 2, '', beside(TEKTRONIX, i), t, v]),
      { column: 11 },
    ],
    [
      'Tektronix DPO',
      samples((v, t, i) => [
        beside(['"Record Length",45,"Points"', '"Sample Interval",5e-4,s', '"",,'], i),
        t,
        v,
      ]),
    ],
    [
      'Tektronix MSO',
      `Model,MSO54\nHorizontal Units,s\nSample Interval,5e-04\nRecord Length,45\n,\nLabel,\nTIME,CH1\n${PLAIN}`,
    ],
    [
      'Tektronix MDO',
      `Model,MDO3014\nTIME,CH1,,TIME,CH2\n${samples((v, t, i) => [i, 0, '', t, v])}`,
      { column: 'CH2' },
    ],
    ['Keysight InfiniiVision', `x-axis,1\nsecond,Volt\n-1.05e-2,\n${PLAIN}\n1.25e-2,`],
    [
      'Keysight Infiniium',
      `Revision:,0\nPoints:,45\nXInc:,5.0E-04\nXOrg:,-1.0E-02\nXUnits:,second\nData:\n${LIGHT.join('\n')}`,
    ],
    [
      'Siglent',
      `Record Length,Analog:45\nSample Rate,2000.0\nVertical Scale,CH1: 0.05\nHorizontal Scale, 0.002\nSecond,Volt\n${PLAIN}`,
    ],
    [
      'older Siglent',
      `Record Length,45,,Source,CH1\nSample Interval,CH1:0.0005,,Second,Volt\n${samples((v, t, i) => [beside(['Vertical Unit,CH1:V,'], i), t, v])}`,
    ],
    [
      'LeCroy',
      `LECROYHDO9404,30152,Waveform\nSegments,1,SegmentSize,45\nSegment,TrigTime,TimeSinceSegment1\n#1,28-Dec-2020 13:34:10,0\nTime,Ampl\n${PLAIN}`,
    ],
    ['Rohde & Schwarz', `in s,C1 in V\n${PLAIN}`],
    ['Rohde & Schwarz, in ms', `in ms,C1 in V\n${IN_MS}`],
    [
      'PicoScope in Spanish',
      `Tiempo;Canal A\n(ms);(V)\n\n${IN_MS.replaceAll(',', ';').replaceAll('.', ',')}`,
    ],
    ['PicoScope in Russian', `Время,Канал A\n(мс),(В)\n\n${IN_MS}`],
    ['PicoScope in Chinese', `时间,通道 A\n(毫秒),(V)\n\n${IN_MS}`],
    ['a language that is not known', `Valo,Kesto [ms]\n${samples((v, _, i) => [v, i / 2])}`],
    ['a unit among the settings', `Horizontal Units,ms\nX,Y\n${IN_MS}`],
    ['a rate in a comment', `#Sample rate: 2 kHz\n${LIGHT.join('\n')}`],
    ['a sketch', samples((v, _, i) => `micros=${7000 + 500 * i} adc=${v}`)],
    ['a unit given', IN_MS, { unit: 'ms' }],
    ['an interval given', LIGHT.join('\n'), { xColumn: 'even', unit: '500 µs' }],
  ])('is read from %s', async (_, text, options?) => {
    expectLamp((await pairsOf(text, 'time', options)).pairs);
  });

  test.each([
    ['numbered channels', `x-axis,1,2\nsecond,Volt,Volt\n${TWO}`],
    ['milliseconds with no header', IN_MS],
    ['microseconds with no header', samples((v, _, i) => [500 * i, v])],
    [
      'a unit that is not known',
      `Kesto (millisekuntia x),Valo\n${IN_MS}`.replace('millisekuntia', 'tuhannesosa'),
    ],
    ['a power of ten in its unit', `time (x10^-3 s),V\n${IN_MS}`],
    ['the light first', samples((v, t) => [v, t])],
    ['numbered samples', `sample,adc\n${samples((v, _, i) => [i, v])}`],
    ['a lone column', LIGHT.join('\n')],
  ])('with %s is read by following the advice', async (_, text) => {
    const { result, asked } = await following((options) => pairsOf(text, 'time', options));
    expectLamp(result.pairs);
    expect(asked).toBeGreaterThan(0);
  });

  test('finely sampled in milliseconds does not pass for a long one in seconds', async () => {
    const lamp = (hz: number) =>
      Array.from(
        { length: 21_000 },
        (_, i) => `${i / 1000},${Math.sin((2 * Math.PI * hz * i) / 1000).toFixed(3)}`,
      ).join('\n');
    await expect(pairsOf(lamp(0.1), 'time')).rejects.toThrow('unit: ms');
    expect((await pairsOf(lamp(100), 'time')).reading).toContain('in s (assumed)');
  });

  test('says when a number matched a header rather than a position', async () => {
    const { reading } = await pairsOf(`x-axis,1,2\nsecond,Volt,Volt\n${TWO}`, 'time', { column: 2 });
    expect(reading).toContain('from column "2 (Volt)"');
    expect(reading).toContain('for column "1 (Volt)" write column: 1');
  });

  test.each([
    [`Frequency (Hz),Level\n${PLAIN}`, {}, 'needs a column of seconds'],
    [`Horizontal Units,Hz\nX,Y\n${PLAIN}`, {}, 'not a recording over time'],
    [PLAIN, { unit: 'volts' }, 'is not a unit of time'],
  ])('is refused where its axis is not time (%#)', async (text, options, message) => {
    await expect(pairsOf(text, 'time', options)).rejects.toThrow(message);
  });
});

describe('a curve', () => {
  const LIV = '2.4,0,0\n2.8,5,1.3\n2.95,10,2.5\n3.05,15,3.6\n3.1,20,4.6\n';
  const LIGHTS = '0,0\n1.3,1.1\n2.5,2.2\n3.6,3.3\n4.6,4.2\n';
  const pairs = (step: number) => [0, 1.3, 2.5, 3.6, 4.6].map((light, i) => [i * step, light]);

  test.each([
    [`Voltage (V),Current (mA),Power (mW)\n${LIV}`, { column: 'Power' }],
    [`U [V],I [mA],P [mW]\n${LIV}`, { column: 'P' }],
    [`电压,电流,光功率\n${LIV}`, { column: 3 }],
    [`a,b,c\n${LIV}`, { column: 3, xColumn: 'b' }],
    ['Luz,Corriente\n0,0\n1.3,5\n2.5,10\n3.6,15\n4.6,20', {}],
    [
      'drive1,light1,drive2,light2\n0,0,0,0\n1,1,5,1.3\n3,2,10,2.5\n4,3,15,3.6\n9,4,20,4.6',
      { column: 'light2' },
    ],
    [
      pairs(5)
        .map(([x, y], i) => `10:15:0${i}.100 -> ${x},${y}`)
        .join('\n'),
      {},
    ],
    [
      pairs(5)
        .map(([x, y]) => `PWM: ${x}\tADC: ${y}`)
        .join('\n'),
      {},
    ],
    [
      pairs(5)
        .map(([x, y]) => `PWM ${x}: ${y}`)
        .join('\n'),
      {},
    ],
    ['light =\n   0   1.3   2.5   3.6   4.6\n\ndrive =\n   0   5   10   15   20\n', {}],
  ])('is read from %j', async (text, options) => {
    expect((await pairsOf(text, 'drive', options)).pairs).toEqual(pairs(5));
  });

  test.each([
    [`Voltage (V),Current (mA),Power (mW)\n${LIV}`, {}, 5],
    [LIV, { column: 3 }, 5],
    [`V,I,L\n${LIV}`, {}, 5],
    [`Vf,If,Po\n${LIV}`, {}, 5],
    [`Drive voltage (V),Drive current (mA),Power (mW)\n${LIV}`, { column: 3 }, 5],
    ['step,mA,lux\n1,0,0\n2,5,1.3\n3,10,2.5\n4,15,3.6\n5,20,4.6', { column: 'lux' }, 5],
    ['1000,0,0\n1500,5,1.3\n2000,10,2.5\n2500,15,3.6\n3000,20,4.6', { column: 3 }, 5],
    ['0,0\n.2833,1.3\n.5437,2.5\n.7826,3.6\n1,4.6', { column: 2 }, 1],
    [`led1,led2\n${LIGHTS}`, { column: 'led1' }, 1],
    [LIGHTS, { column: 1 }, 1],
    ['0,0,0\n.2333,1.3,1\n.3789,2.5,2\n.5033,3.6,2.5\n.6156,4.6,2.8', { column: 2 }, 1],
    ['0\n1.3\n2.5\n3.6\n4.6', {}, 1],
  ])('is read from %j by following the advice', async (text, given, step) => {
    const { result, asked } = await following((options) => pairsOf(text, 'drive', { ...given, ...options }));
    expect(result.pairs).toEqual(pairs(step));
    expect(asked).toBeGreaterThan(0);
  });

  test('keeps a drive in uneven steps, or in volts from zero', async () => {
    expect((await pairsOf('0,0,0\n10,3,4\n50,17,19\n255,80,90', 'drive', { column: 2 })).pairs[2]).toEqual([
      50, 17,
    ]);
    expect((await pairsOf('Vin (V),lux\n0,0\n1,9\n2,17\n3,24', 'drive')).pairs[2]).toEqual([2, 17]);
  });

  test('keeps a first row of 0, 1 under a header', async () => {
    expect((await pairsOf('drive,light\n0,1\n0.5,6\n1.0,9', 'drive')).pairs.flat()).toEqual([
      0, 1, 0.5, 6, 1, 9,
    ]);
  });

  test.each([
    ['drive', 'drive\n0\n128\n255', /but has drive\.$/],
    ['time', 'time\n0\n1\n2', /but has time\.$/],
  ] as const)('a lone column of %s is not offered as the light', async (along, text, message) => {
    await expect(pairsOf(text, along)).rejects.toThrow(message);
  });

  test("never takes a power meter's own current for the drive", async () => {
    const log = (...amps: number[]) =>
      `Time (s),Power (W),Current (A)\n${amps.map((amp, i) => `${i},${3 * i},${amp}`).join('\n')}`;
    await expect(pairsOf(log(0, 1, 2, 3), 'drive')).rejects.toThrow("as a meter's own current does");
    expect((await pairsOf(log(0, 1, 2.5, 4), 'drive')).pairs[2]).toEqual([2.5, 6]);
  });

  test('never takes forward voltage for its light unasked', async () => {
    await expect(pairsOf('Current (mA),Voltage (V)\n0,2.4\n5,2.8\n20,3.1', 'drive')).rejects.toThrow(
      'forward voltage, and not its light',
    );
  });

  test('is never read against forward voltage unasked', async () => {
    await expect(pairsOf('Voltage (V),Power\n2.4,0\n2.8,1.3\n3.1,4.6', 'drive')).rejects.toThrow(
      'forward voltage',
    );
  });
});
