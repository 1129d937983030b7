import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { z } from 'zod';
import { CabmError, codeOf, InputError } from '../../base/errors.js';
import { readText } from '../../files/text.js';
import { IMAGES } from '../firmware.js';
import { portError } from '../serial/port.js';

export const flashSchema = z
  .strictObject({
    port: z.string().min(1),
    board: z.enum(['uno', 'nano', 'nano-old']).default('uno'),
    firmware: z.enum(['reference', 'pwm']).optional(),
    image: z.string().min(1).optional(),
  })
  .refine(({ firmware, image }) => !(firmware && image), {
    path: ['image'],
    error: 'cannot be given beside --firmware. Keep one',
  })
  .transform(({ firmware = 'reference', image = IMAGES[firmware], ...rest }) => ({ ...rest, image }));

export type FlashRequest = z.infer<typeof flashSchema>;

// The three carry the same chip and differ only in their bootloader's speed.
const BOOTLOADER_BAUD = { uno: 115200, nano: 115200, 'nano-old': 57600 };

const INSTALL_HINTS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: 'brew install avrdude',
  win32: 'winget install AVRDudes.AVRDUDE',
};

/** avrdude's arguments. `-D` leaves erasing to the bootloader, which does it page by page. */
export function avrdudeArguments({ port, board, image }: FlashRequest): string[] {
  const speed = String(BOOTLOADER_BAUD[board]);
  return [
    '-p',
    'atmega328p',
    '-c',
    'arduino',
    '-P',
    port,
    '-b',
    speed,
    '-D',
    '-U',
    `flash:w:${resolve(image)}:i`,
  ];
}

/** avrdude skips lines that are not records, and so reports success on a file that holds none. */
export async function checkImage(image: string): Promise<void> {
  if (/^\s*(:[\da-f]{10,}\s+)+:00000001FF\s*$/i.test(await readText(image))) return;
  throw new InputError(
    `${image} is not an Intel HEX image. Leave out --image to write cabm's own firmware.`,
    'image',
  );
}

/** The cause and the next step, from what avrdude printed. */
export function flashFailure({ port, board }: FlashRequest, log: string): string {
  const unopened = /(?:can(?:not|'t)|unable to) (?:open (?:port|device)|set com-state).*/i.exec(log);
  if (unopened) return portError(port, unopened[0]).message;
  if (/not in sync|not responding/i.test(log)) {
    const other = board === 'nano-old' ? 'nano' : 'nano-old';
    return `No bootloader answered on ${port}. Free pins D0 and D1; if the board is a Nano, try --board ${other}.`;
  }
  if (/expected signature/i.test(log))
    return `The chip on ${port} is not an ATmega328P, which the image needs. For the PWM board on another Arduino, use: cabm sketch`;
  return `avrdude could not flash ${port}. Its own messages, above, say why.`;
}

/** Writes and verifies the image, passing on what avrdude prints as it comes. */
export function flash(
  request: FlashRequest,
  onOutput: (text: string) => void,
  signal?: AbortSignal,
): Promise<void> {
  const child = spawn('avrdude', avrdudeArguments(request), { signal, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => {
      log += text;
      onOutput(text);
    });
  }
  return new Promise((done, fail) => {
    child.on('error', (error) => {
      const hint = INSTALL_HINTS[process.platform] ?? 'sudo apt install avrdude';
      const missing = new CabmError(
        `avrdude is not installed, or not on the PATH. To install it, run: ${hint}`,
      );
      fail(codeOf(error) === 'ENOENT' ? missing : error);
    });
    child.on('close', (code) => (code === 0 ? done() : fail(new CabmError(flashFailure(request, log)))));
  });
}
