import { readFileSync } from 'node:fs';
import { expect, type TestContext, test } from 'vitest';
import { packagePath } from '../../../src/base/package.js';
import { flashFromHex } from '../../../src/rig/emulated/intel-hex.js';
import { flashFailure, flashSchema } from '../../../src/rig/setup/flash.js';
import { cabm, cabmJson, startCabm } from '../../support/cli.js';
import { openPty } from '../../support/pty.js';
import { scratch } from '../../support/scratch.js';
import { needTool } from '../../support/tools.js';

const [IN_SYNC, OK] = [0x14, 0x10];
const [GET_PARAMETER, SET_DEVICE, SET_DEVICE_EXT, LOAD_ADDRESS] = [0x41, 0x42, 0x45, 0x55];
const [UNIVERSAL, PROGRAM_PAGE, READ_PAGE, READ_SIGNATURE] = [0x56, 0x64, 0x74, 0x75];
const ARGUMENT_BYTES = {
  [GET_PARAMETER]: 1,
  [SET_DEVICE]: 20,
  [LOAD_ADDRESS]: 2,
  [UNIVERSAL]: 4,
  [READ_PAGE]: 3,
};

/** An Arduino bootloader on a port: as much of STK500 as avrdude asks of one. */
async function plugBootloader(context: TestContext, signature = [0x1e, 0x95, 0x0f]) {
  needTool(context, 'avrdude');
  const pty = await openPty(context);
  const flash = Buffer.alloc(32 * 1024, 0xff);
  let [input, address] = [Buffer.alloc(0), 0];
  const answer = (command: Buffer): Iterable<number> => {
    const [kind] = command;
    if (kind === LOAD_ADDRESS) address = 2 * command.readUInt16LE(1);
    if (kind === PROGRAM_PAGE) flash.set(command.subarray(4, -1), address);
    if (kind === READ_PAGE) return flash.subarray(address, address + command.readUInt16BE(1));
    return { [GET_PARAMETER]: [3], [UNIVERSAL]: [0], [READ_SIGNATURE]: signature }[kind] ?? [];
  };
  pty.onData = (bytes) => {
    for (input = Buffer.concat([input, bytes]); input.length >= 2; ) {
      const stated = { [PROGRAM_PAGE]: 3 + 256 * input[1] + (input[2] ?? 0), [SET_DEVICE_EXT]: input[1] };
      const length = 2 + ({ ...ARGUMENT_BYTES, ...stated }[input[0]] ?? 0);
      if (input.length < length) return;
      pty.write(Buffer.of(IN_SYNC, ...answer(input.subarray(0, length)), OK));
      input = input.subarray(length);
    }
  };
  return { port: pty.path, flash };
}

test.for([
  ['uno', '115200'],
  ['nano', '115200'],
  ['nano-old', '57600'],
])('avrdude writes the firmware to a %s', async ([board, baud], context) => {
  const { port, flash } = await plugBootloader(context);
  const { command, flashed } = await cabmJson(scratch(), 'flash', '--port', port, '--board', board);
  expect(flashed).toBe(true);
  expect(command[command.indexOf('-b') + 1]).toBe(baud);
  const image = flashFromHex(readFileSync(packagePath('firmware/cabm-uno.hex'), 'utf8'));
  expect(flash.equals(Buffer.from(image.buffer))).toBe(true);
});

test('writes another image, whatever its name', async (context) => {
  const { port, flash } = await plugBootloader(context);
  const name = '-my image:w;$1.hex';
  await cabmJson(
    scratch({ [name]: ':020000001234B8\n:00000001FF\n' }),
    'flash',
    '--port',
    port,
    `--image=${name}`,
  );
  expect([...flash.subarray(0, 3)]).toEqual([0x12, 0x34, 0xff]);
});

test('names another chip, a missing port and a file that is no image', async (context) => {
  const folder = scratch({ 'notes.hex': 'not an image\n' });
  const other = await plugBootloader(context, [0x1e, 0x94, 0x06]);
  const faults: [string[], number, RegExp][] = [
    [['--port', other.port], 1, /is not an ATmega328P/],
    [['--port', `${folder}/none`], 1, /none does not exist.*cabm ports/],
    [['--port', other.port, '--image', 'notes.hex'], 2, /notes.hex is not an Intel HEX image/],
    [['--port', other.port, '--image', 'none.hex'], 2, /none.hex does not exist/],
    [['--port', other.port, '--board', 'mega'], 2, /--board must be one of uno, nano, nano-old/],
    [[], 2, /--port is missing/],
  ];
  for (const [flags, code, message] of faults) {
    expect(await cabm(folder, 'flash', ...flags)).toEqual({
      code,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  }
  expect(other.flash.every((byte) => byte === 0xff)).toBe(true);
});

test('suggests the other bootloader when none answers', () => {
  const log =
    'avrdude error: programmer is not responding\navrdude error: unable to open programmer arduino on port COM3';
  expect(flashFailure(flashSchema.parse({ port: 'COM3' }), log)).toMatch(/try --board nano-old\.$/);
  expect(flashFailure(flashSchema.parse({ port: 'COM3', board: 'nano-old' }), log)).toMatch(
    /try --board nano\.$/,
  );
});

test.for([
  [
    'avrdude: ser_open(): can\'t open device "\\\\.\\COM3": Access is denied.\r\n',
    /in use by another program/,
  ],
  [
    'OS error: cannot open port \\\\.\\COM3: The system cannot find the file specified.\r\n',
    /does not exist/,
  ],
  ['avrdude: ser_open(): can\'t set com-state for "\\\\.\\COM3"', /CH340.*version 3\.5/],
  [
    'Error: cannot set com-state for \\\\.\\COM3\nError: unable to open port COM3 for programmer arduino',
    /CH340/,
  ],
  ['Error: cannot open port \\\\.\\COM3: Zugriff verweigert\r\n', /verweigert\)\. .*no other program/],
] as const)('words what avrdude says on Windows: %j', ([log, advice]) => {
  expect(flashFailure(flashSchema.parse({ port: 'COM3' }), log)).toMatch(advice);
});

test('says how to install a missing avrdude, which a dry run does not need', async () => {
  const folder = scratch();
  const run = (...flags: string[]) =>
    startCabm(folder, ['flash', '--port', 'COM3', ...flags], { PATH: folder }).ended;
  expect(await run()).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^avrdude is not installed.*install avrdude\n$/),
  });
  expect((await run('--dry-run')).stdout).toMatch(
    /^avrdude -p atmega328p -c arduino -P COM3 -b 115200 -D -U /,
  );
});
