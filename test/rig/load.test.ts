import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { NotFoundError } from '../../src/base/errors.js';
import { listRigs, loadRig, parseRig } from '../../src/rig/load/load.js';
import { scratch } from '../support/scratch.js';

const SIMULATED = 'driver: simulated\nleds: 2\noptics:\n  gains: [100, 200]\n';
const SERIAL = 'driver: serial\nport: COM3\nleds: 2\n';
const FIRMATA = SERIAL.replace('serial', 'firmata');
const ROOM = 'room: { leds: [[0, 0, 3], [1, 0, 3]], photodiode: [0, 0, 1] }\n';
const IN_ROOM = SIMULATED.replace(/gains.*\n/, ROOM);

const load = async (text: string | Uint8Array, files = {}) =>
  (await loadRig(join(scratch({ 'desk.yaml': text, ...files }), 'desk.yaml'))).config;

test('every shipped rig loads by name, and its config loads again unchanged', async () => {
  const rigs = await listRigs();
  expect(rigs.map(({ name }) => name)).toContain('six-leds');
  for (const { name } of rigs) {
    const { config, text } = await loadRig(name);
    expect(text).toContain(`driver: ${config.driver}`);
    expect(await parseRig(JSON.parse(JSON.stringify(config)))).toEqual(config);
  }
});

test('an unknown name lists the shipped rigs', async () => {
  await expect(loadRig('six-led')).rejects.toThrow(NotFoundError);
  await expect(loadRig('six-led')).rejects.toThrow(/Did you mean six-leds\?.*paper-room/);
  await expect(loadRig(scratch())).rejects.toThrow('is a folder');
});

test("a folder's rigs are listed, and hide shipped ones", async () => {
  const folder = scratch({ 'six-leds.yml': '', 'a.json': '', 'rig.schema.json': '', 'g.csv': '' });
  expect((await listRigs(folder)).filter(({ name, shipped }) => !shipped || name === 'six-leds')).toEqual([
    { name: 'a', path: join(folder, 'a.json'), shipped: false },
    { name: 'six-leds', path: join(folder, 'six-leds.yml'), shipped: false },
  ]);
  await expect(listRigs(join(folder, 'gone'))).rejects.toThrow('does not exist');
});

test('defaults are filled in, and a name is kept as written', async () => {
  expect(await load(SIMULATED)).toMatchObject({ name: 'desk', adc: 'internal', optics: { offset: 40 } });
  expect((await load(`name:\n${SERIAL}`)).name).toBe('desk');
  expect((await load(`name: 1.10\n${SERIAL}`)).name).toBe('1.10');
});

test('encodings, line ends and JSON give the same rig', async () => {
  const config = await load(SIMULATED);
  expect(await load(Buffer.from(`\ufeff${SIMULATED.replaceAll('\n', '\r\n')}`, 'utf16le'))).toEqual(config);
  expect(await load(SIMULATED.replaceAll(' ', '\u00a0').replaceAll('\n', '\r'))).toEqual(config);
  const json = `// A comment\n${JSON.stringify(config, null, '\t')}`;
  expect((await loadRig(join(scratch({ 'a.json': json }), 'a.json'))).config).toEqual(config);
});

test('optics and port may stay when the driver is switched', async () => {
  for (const driver of ['simulated', 'emulated', 'serial', 'firmata'])
    expect((await load(`port: COM3\n${SIMULATED.replace('simulated', driver)}`)).driver).toBe(driver);
});

test.each(
  [
    [SIMULATED.replace('leds: 2', 'leds: 6'), 'desk.yaml line 4: optics.gains has 2 values but leds is 6.'],
    ['', 'desk.yaml is empty'],
    ['1,2\n3,4\n', 'does not hold keys and values'],
    ['leds: 2', 'desk.yaml: driver is missing. Give one of simulated'],
    [SERIAL.replace('serial', 'seriel'), /line 1: driver must be .* Did you mean serial\?$/],
    [`${SIMULATED}  sigam: 3`, 'line 5: optics.sigam is not a known key. Did you mean sigma?'],
    [`${SIMULATED}  bandwidth: 3`, 'Did you mean bandwidthHz?'],
    [`${SIMULATED}  flicker: { amplitude: 1, mains_hz: 60 }`, 'Did you mean mainsHz?'],
    [`${SIMULATED}sigma: 3`, 'line 5: sigma is not a known key. It belongs under optics'],
    [`${SIMULATED}  sigma: 4,5`, /line 5: optics.sigma must be a number, not "4,5".*decimal point/],
    [`${SIMULATED}  sigma:`, 'line 5: optics.sigma has no value'],
    [`${SIMULATED}  sigma: .nan`, 'line 5: optics.sigma must be a number'],
    [`${SIMULATED}\tsigma: 3`, 'YAML cannot be indented with tabs'],
    [`${SERIAL}leds: 3`, 'line 4: leds is given twice'],
    [`${SERIAL}name: [a]`, 'line 4: name must be one line of plain text'],
    [`${SERIAL}pins: &a [*a]`, 'an alias'],
    [`${SERIAL}pins: [${'1,'.repeat(250_001)}]`, 'limit of 250,000 values'],
    [
      SIMULATED.replace('[100, 200]', '\n    - 1\n    - -2'),
      'line 6: optics.gains value 2 must be at least 0',
    ],
    [SIMULATED.replace('[100, 200]', 'g.csv'), 'write { file: NAME }'],
    [SERIAL.replace('2', '65'), 'line 3: leds must be at most 64'],
    ['driver: serial\nleds: 2', 'port is missing'],
    ['driver: emulated\nleds: 2', 'optics needs gains or room'],
    [`${SIMULATED}  ${ROOM}`, 'line 5: optics.room cannot be given beside optics.gains'],
    [`${SIMULATED}${ROOM}`, 'line 5: room does not apply to the simulated driver'],
    [`${SIMULATED}baud: 9600`, 'baud does not apply'],
    [`${SERIAL}pins: [3, 5]`, 'pins does not apply'],
    [`${SERIAL}analogPin: 1`, 'analogPin does not apply'],
    [`${FIRMATA}adc: mcp3201`, 'adc does not apply'],
    [`${FIRMATA}pins: [3]`, 'pins has 1 value but leds is 2'],
    [`${FIRMATA}pins: [3, 3]`, 'has pin 3 twice'],
    [`${SERIAL}slotUs: 200\nsettleUs: 200`, 'line 5: settleUs is 200 but must be below slotUs'],
    [SERIAL + ROOM.replace('0, 1]', '0, 3]'), 'room.photodiode is at a height of 3 m, not below LED 1'],
    [IN_ROOM.replace('leds: 2', 'leds: 3'), 'optics.room.leds has 2 values'],
    [`${SIMULATED}  curve: [{ gamma: 2 }]`, 'optics.curve has 1 value'],
    [`${SIMULATED}  drift: { perSecond: [0, 0, 0] }`, 'optics.drift.perSecond has 3 values'],
    [`${SIMULATED}  countsPerGain: 5`, 'applies only with optics.room'],
    [`${SIMULATED}  adcBits: 12`, 'the ADC has only 10 bits'],
    [
      `${SIMULATED}  changes:\n  - { atSeconds: 1, sigma: 1 }\n  - { atSeconds: 2, shadow: [1] }`,
      /line 7: .*shadow has 1/,
    ],
    [`${SIMULATED}  changes: [{ atSeconds: 1, gains: [1] }]`, 'gains has 1 value'],
    [`${SIMULATED}  changes: [{ atSeconds: 1, photodiode: [0, 0, 0] }]`, 'needs optics.room'],
    [`${SIMULATED}  changes: [{ atSeconds: 1, flickerAmplitude: 3 }]`, 'needs optics.flicker'],
    [`${IN_ROOM}  changes: [{ atSeconds: 1, photodiode: [0, 0, 4] }]`, 'not below LED 1'],
    [`${SIMULATED}  curve: { table: [[1, 1], [1, 2]] }`, 'only one drive'],
    [`${SIMULATED}  curve: { table: [[0, 3], [1, 3]] }`, 'shows no light'],
    [`${SIMULATED}  flicker: { amplitude: 1, waveform: [[0, 1], [0.01, 2]] }`, 'spans 10 ms'],
    [`${SIMULATED}  flicker: { amplitude: 1, waveform: [[0, 1], [1, 2], [2, 1]] }`, 'must be in seconds'],
    [`${SIMULATED}  flicker: { amplitude: 1, waveform: [[0.1, 1], [0, 2]] }`, 'must rise in time'],
  ].map(([text, message]) => ({ text: String(text), message })),
)('refuses with $message', async ({ text, message }) => {
  await expect(load(text)).rejects.toThrow(message);
});

test("an object's fault names the field", async () => {
  await expect(parseRig({ driver: 'simulated', leds: 3, optics: { gains: [1, 2] } })).rejects.toMatchObject({
    message: 'optics.gains has 2 values but leds is 3.',
    field: 'optics.gains',
  });
  await expect(parseRig(null)).rejects.toThrow('A rig must be a set of keys');
});

test('a rig file may name its own encoding', async () => {
  const text = Buffer.from(`encoding: windows-1255\nname: \xee\xf7\xec\xe8\n${SIMULATED}`, 'latin1');
  expect(await load(text)).toEqual({ ...(await load(SIMULATED)), name: 'מקלט' });
});

test('gains that are not ADC counts are refused, or remarked on if they can be measured', async () => {
  const withGains = (gains: string) => SIMULATED.replace('100, 200', gains);
  await expect(load(withGains('8e-5, 2e-5'))).rejects.toThrow(
    /line 4: optics.gains are ADC counts.* by about 1e7/,
  );
  const readings = async (text: string) =>
    (await loadRig(join(scratch({ 'r.yaml': text }), 'r.yaml'))).readings;
  expect(await readings(withGains('0.5, 1'))).toEqual([expect.stringContaining('are ADC counts')]);
  expect(await readings(`${IN_ROOM}  countsPerGain: 1`)).toEqual([
    expect.stringContaining('into ADC counts'),
  ]);
  expect(await readings(SIMULATED)).toBeUndefined();
});

describe('table files', () => {
  const files = { 'g.csv': 'tx,rx1,rx2\n1,1,2\n2,3,4\n', 'c.csv': 'drive;a;b\n9;4;5\n0;0;0,5\n' };

  test('are read from beside the rig file', async () => {
    const gains = SIMULATED.replace('[100, 200]', '{ file: .\\g.csv, column: rx2 }');
    const { optics } = await load(
      `${gains}  curve: [{ gamma: 2 }, { table: { file: c.csv, column: b } }]`,
      files,
    );
    expect(JSON.stringify([optics?.gains, optics?.curve])).toBe(
      '[[2,4],[{"gamma":2},{"table":[[0,0.5],[9,5]]}]]',
    );
  });

  test('ask for column: where there is a choice', async () => {
    const text = SIMULATED.replace('[100, 200]', '{ file: g.csv }');
    await expect(load(text, files)).rejects.toThrow(/line 4: optics.gains .*rx1, rx2\..*column: rx1/);
    await expect(load(text)).rejects.toThrow('g.csv does not exist');
  });

  test('take the options that suit them', async () => {
    const text = (options: string) => SIMULATED.replace('[100, 200]', `{ file: g.csv, ${options} }`);
    expect((await load(text('row: 2, column: [rx2, rx1]'), files)).optics?.gains).toEqual([4, 3]);
    await expect(load(text('column: rx1, unit: ms'), files)).rejects.toThrow('gains.unit does not apply');
    await expect(load(text('column: [rx1, rx2]'), files)).rejects.toThrow('is for one photodiode');
  });

  test('a long recording is thinned without losing its flicker', async () => {
    const light = (seconds: number) => Math.sin(2 * Math.PI * 120 * seconds);
    // The noise alternates, so averaging removes it and picking every nth reading would not.
    const rows = Array.from(
      { length: 50_000 },
      (_, i) => `${i * 2e-6 - 0.01},${light(i * 2e-6) + (i % 2 ? 0.1 : -0.1)}`,
    );
    const text = `${SIMULATED}  flicker: { amplitude: 5, mainsHz: 60, waveform: { file: w.csv } }`;
    const waveform = (await load(text, { 'w.csv': rows.join('\n') })).optics?.flicker?.waveform ?? [];
    expect(waveform.length).toBeLessThanOrEqual(2000);
    expect(waveform[waveform.length - 1][0] - waveform[0][0]).toBeGreaterThan(1 / 60);
    for (const [seconds, value] of waveform.slice(0, -2))
      expect(Math.abs(value - light(seconds))).toBeLessThan(0.03);
  });
});
