import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, extname, join, parse } from 'node:path';
import { stringify } from 'yaml';
import { z } from 'zod';
import { InputError } from '../../base/errors.js';
import { tabulate } from '../../base/numbers.js';
import { packagePath } from '../../base/package.js';
import { lambertianOrder } from '../../link/lambertian.js';
import { FIRMATA_BAUD, FIRMATA_SETTLE_US, UNO_PWM_PINS } from '../firmata/settings.js';
import { rigFileSchema } from '../schema.js';
import { listPorts } from './ports.js';

const SCHEMA_FILE = 'rig.schema.json';
const COMMENT_COLUMN = 26;
const EXAMPLE_PORT = process.platform === 'win32' ? 'COM3' : '/dev/ttyACM0';
const DESK = { centreM: 0.15, heightM: 0.2, semiAngleDeg: 30 };

export const initSchema = z.strictObject({
  driver: rigFileSchema.shape.driver.optional(),
  leds: rigFileSchema.shape.leds.default(6),
  photodiodes: rigFileSchema.shape.photodiodes.unwrap().default(1),
  port: rigFileSchema.shape.port,
  room: z.boolean().default(false),
  force: z.boolean().default(false),
});

export interface NewRig {
  file: string;
  schema: string;
  driver: string;
  leds: number;
  photodiodes: number;
  /** Null for a virtual rig. */
  port: string | null;
  warnings: string[];
}

/** The JSON Schema of a rig file, for editors. */
export function rigJsonSchema(): string {
  const schema = z.toJSONSchema(rigFileSchema, { io: 'input', target: 'draft-7' });
  return `${JSON.stringify({ title: 'cabm rig file', ...schema }, null, 2)}\n`;
}

const line = (setting: string, comment: string): string => `${setting.padEnd(COMMENT_COLUMN)} # ${comment}`;
const scalar = (text: string): string =>
  /\p{Cc}/u.test(text) ? JSON.stringify(text) : stringify(text, { lineWidth: 0 }).trimEnd();

// Steps of the golden ratio spread any number of gains over the range, in no order and no two alike.
// With these ends, every scheme works up to eight LEDs, and cabm beats fixed for five, six and seven.
const exampleGains = (leds: number, step = 0.618034, first = 0.4): number[] =>
  tabulate(leds, (m) => Math.round(860 - 620 * ((first + m * step) % 1)));

/** LEDs around the photodiode, each as far off its axis as keeps the proportions of `exampleGains`. */
function roomLines({ leds, photodiodes }: NewRig, indent: string): string[] {
  const { centreM, heightM, semiAngleDeg } = DESK;
  const positions = exampleGains(leds).map((gain, m) => {
    // At one height, a gain goes as the cosine of its angle to the power of the order plus three.
    const radius = heightM * Math.tan(Math.acos((gain / 900) ** (1 / (lambertianOrder(semiAngleDeg) + 3))));
    const along = (axis: (angle: number) => number): number =>
      Number((centreM + radius * axis((2 * Math.PI * m) / leds)).toFixed(3));
    return `${indent}    - [${along(Math.cos)}, ${along(Math.sin)}, ${heightM}]`;
  });
  return [
    line(`${indent}room:`, 'an example: put in your own [x, y, height], in metres'),
    line(`${indent}  leds:`, 'they point straight down'),
    ...positions,
    ...(photodiodes > 1
      ? [
          line(`${indent}  photodiodes:`, 'each is tilted its own way, to see something new'),
          ...tabulate(
            photodiodes,
            (n) =>
              `${indent}    - { position: [${centreM}, ${centreM}, 0], tiltDeg: 35, azimuthDeg: ${Math.round(10 + (360 * n) / photodiodes)} }`,
          ),
        ]
      : [line(`${indent}  photodiode: [${centreM}, ${centreM}, 0]`, 'it looks straight up')]),
    line(`${indent}  semiAngleDeg: ${semiAngleDeg}`, "half of the viewing angle on the LEDs' datasheet"),
  ];
}

function opticsLines(rig: NewRig, room: boolean): string[] {
  const { leds, photodiodes } = rig;
  const rows = tabulate(
    photodiodes,
    (n) => `    - [${exampleGains(leds, 0.618034 + 0.171 * n, 0.4 + 0.29 * n).join(', ')}]`,
  );
  const light = room
    ? [
        ...roomLines(rig, '  '),
        line('  # countsPerGain: 4e5', 'left out, the strongest LED reads 80% of full scale at any distance'),
      ]
    : [
        '  # To give positions in place of gains, start from: cabm init --room',
        ...(photodiodes > 1
          ? [
              line(
                '  channel:',
                'ADC counts at full drive: a row for each photodiode, and a column for each LED',
              ),
              ...rows,
            ]
          : [line(`  gains: [${exampleGains(leds).join(', ')}]`, 'ADC counts at full drive, for each LED')]),
      ];
  return [
    'optics:',
    ...light,
    line('  offset: 40', 'counts in darkness'),
    line('  sigma: 2', 'noise in darkness, in counts'),
    line('  varsigma: 0', 'the variance at level r is sigma² (1 + varsigma² r)'),
    line('  # ambient: 60', 'steady room light, in counts'),
    line('  # flicker: { amplitude: 8, mainsHz: 50 }', 'a lamp on the mains'),
    line('  # curve: { gamma: 0.9 }', 'light against drive'),
  ];
}

function firmataLines(leds: number): string[] {
  const pins = UNO_PWM_PINS.slice(0, leds).join(', ');
  return [
    leds <= UNO_PWM_PINS.length
      ? line(`pins: [${pins}]`, 'the PWM pin of each LED')
      : "# With no pins key, the LEDs take the board's PWM pins in rising order. An Uno has only six.",
    line('analogPin: 0', 'the photodiode is on A0'),
    line(
      `# settleUs: ${FIRMATA_SETTLE_US}`,
      'from lighting an LED to sampling it; a slower filter needs more',
    ),
    line(`# baud: ${FIRMATA_BAUD}`, 'as in the sketch'),
  ];
}

function waveformLines(): string[] {
  return [
    line('slotUs: 0.1', '10 Mbaud'),
    'waveform:',
    line('  sendRate: 40e6', "the generator's samples a second: a whole number of them to a slot"),
    line('  receiveRate: 62.5e6', "the oscilloscope's"),
    line('  blockSamples: 1e6', 'the most that either holds in a channel'),
    line('  format: npy', 'or mat, csv, wav'),
    line('  command: [node, bench.mjs]', 'or [python3, bench.py]; or [octave-cli, bench.m] with format: mat'),
    line('  # layout: selector', 'two columns, intensity and LED number, for a generator with two channels'),
  ];
}

/** Copies the example commands to a rig's folder, set for its photodiodes. One that is there may be the user's, and stays. */
function writeCommands(folder: string, photodiodes: number): void {
  for (const name of ['bench.mjs', 'bench.py', 'bench.m'].filter((one) => !existsSync(join(folder, one)))) {
    const text = readFileSync(packagePath(`rigs/instruments/${name}`), 'utf8');
    writeFileSync(
      join(folder, name),
      text.replace(/^(.*photodiodes.* = (?:.*, )?)2\b/im, `$1${photodiodes}`),
    );
  }
}

function rigText(name: string, rig: NewRig, room: boolean): string {
  const { driver, leds, photodiodes, port } = rig;
  const virtual = port === null && driver !== 'waveform';
  const board = [
    line('adc: internal', "or mcp3201, the reference board's 12-bit ADC"),
    line('# slotUs: 400', 'a longer slot, for a slow amplifier'),
    line('# settleUs: 250', 'from lighting an LED to sampling it'),
  ];
  return [
    `# yaml-language-server: $schema=${SCHEMA_FILE}`,
    '# A cabm rig. Check it with cabm doctor, then measure with cabm run.',
    line(`name: ${scalar(name)}`, 'shown in the logbook'),
    line(`driver: ${driver}`, 'simulated, emulated, serial, firmata or waveform'),
    line(`leds: ${leds}`, 'numbered from 1'),
    ...(photodiodes > 1 ? [line(`photodiodes: ${photodiodes}`, 'on a board, from A0 on')] : []),
    ...(port === null ? [] : [line(`port: ${scalar(port)}`, 'cabm ports lists them')]),
    ...(driver === 'emulated'
      ? [line('# board: pwm', 'the PWM board, in place of the reference board')]
      : []),
    ...(driver === 'firmata' ? firmataLines(leds) : driver === 'waveform' ? waveformLines() : board),
    ...(virtual ? opticsLines(rig, room) : []),
    ...(!virtual && room ? roomLines(rig, '') : []),
    '',
  ].join('\n');
}

async function guessPort(file: string, warnings: string[]): Promise<string> {
  const found = (await listPorts().catch(() => [])).filter(({ usb }) => usb);
  if (found.length === 1) return found[0].path;
  const port = found[0]?.path ?? EXAMPLE_PORT;
  warnings.push(
    `Found ${found.length} USB serial ports, so ${port} is a guess. Run cabm ports, and correct ${file}.`,
  );
  return port;
}

/** Writes a commented rig file, and its schema beside it. Replaces neither without `force`. */
export async function initRig(file: string, request: z.infer<typeof initSchema>): Promise<NewRig> {
  const { leds, photodiodes, port, room, force, driver = port ? 'serial' : 'simulated' } = request;
  const real = driver === 'serial' || driver === 'firmata';
  if (!/^\.ya?ml$/i.test(extname(file)))
    throw new InputError(`${file} will hold YAML. End its name in .yaml.`);
  if (port && !real) throw new InputError(`The ${driver} driver has no port. Leave out --port.`, 'port');
  if (existsSync(file) && !force) {
    throw new InputError(`${file} already exists. Name another file, or add --force to replace it.`);
  }
  if (!existsSync(`${dirname(file)}/`)) {
    throw new InputError(`There is no folder ${dirname(file)}. Make it first, or name another file.`);
  }
  const warnings: string[] = [];
  const schema = join(dirname(file), SCHEMA_FILE);
  const rig = {
    file,
    schema,
    driver,
    leds,
    photodiodes,
    port: real ? (port ?? (await guessPort(file, warnings))) : null,
    warnings,
  };
  writeFileSync(file, rigText(parse(file).name, rig, room), { flag: force ? 'w' : 'wx' });
  if (force || !existsSync(schema)) writeFileSync(schema, rigJsonSchema());
  if (driver === 'waveform') writeCommands(dirname(file), photodiodes);
  return rig;
}
