import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Random } from '../../src/base/random.js';
import { crc16, decodeReply, encodeSetUp, frame } from '../../src/rig/serial/protocol.js';
import { junk, mangle } from '../support/mangle.js';
import { scratch } from '../support/scratch.js';
import { needTool } from '../support/tools.js';

const SOURCES = ['check', 'player', 'queue', 'reply', 'settings'].map((name) => `firmware/${name}.c`);
const FLAGS = ['-O1', '-g', '-Wno-attributes', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];

function request(random: Random): string {
  const digits = (length: number) =>
    String.fromCharCode(...Array.from({ length }, () => 48 + random.below(64)));
  const time = () => [0, random.below(500), random.below(65_536)][random.below(3)];
  const sequence = random.below(256);
  const kind = random.below(20);
  if (kind === 0) return '?\r\n';
  if (kind === 1)
    return frame(
      'S',
      sequence,
      encodeSetUp(random.below(80), 9 + random.below(4), time(), time(), random.below(7)),
    );
  // Under a good CRC, and so past the first check.
  if (kind === 2)
    return frame('PSIEX'[random.below(5)], sequence, digits(random.below(2) ? 16 : random.below(110)));
  if (kind === 3) return frame('P', sequence, junk(random, 3 * random.below(5)));
  return frame('P', sequence, digits(3 * random.below(random.below(2) ? 35 : 4)));
}

/** The start of the reply that docs/protocol.md promises for a line, from a board with these settings. */
function promised(line: string, { leds, frameSlots, photodiodes }: Record<string, number>): string {
  if (line === '?') return 'I00 cabm';
  const crc = crc16(line.slice(0, -4)).toString(16).toUpperCase().padStart(4, '0');
  if (!/^[0-o]{7,103}$/.test(line) || !line.endsWith(crc)) return 'E00D';
  const [kind, sequence, body] = [line[0], line.slice(1, 3), line.slice(3, -4)];
  if (kind === 'S' && /^(?:[0-9A-F]{4}){4,5}$/.test(body)) return `S${sequence}`;
  if (kind !== 'P' || body.length % 3 !== 0) return `E${sequence}M`;
  if (frameSlots === 0) return `E${sequence}N`;
  if (body.length > 3 * frameSlots) return `E${sequence}M`;
  const samples = body.replace(/.../g, (slot, at) => {
    const [led, high, low] = [...slot].map((digit) => digit.charCodeAt(0) - 48);
    const sample =
      led < leds && high + low > 0 ? (64 * high + low + led + 1 + 1 + ((at / 3) % photodiodes)) % 4096 : 0;
    return String.fromCharCode(48 + (sample >> 6), 48 + (sample & 63));
  });
  return `P${sequence}${samples}`;
}

it("survives a seeded fuzz of the firmware's parser under sanitizers, and answers as documented", (context) => {
  const program = join(scratch(), 'fuzz');
  execFileSync(needTool(context, 'gcc'), [
    ...FLAGS,
    '-Ifirmware',
    '-o',
    program,
    'test/firmware/fuzz.c',
    ...SOURCES,
  ]);
  const random = new Random(20_240_607);
  const requests = Array.from({ length: 30_000 }, () => request(random));
  const stream = `${requests.map((line) => (random.below(4) ? line : mangle(random, line))).join('')}\n`;
  const replies = (...args: string[]) => {
    const env = { ASAN_OPTIONS: 'detect_leaks=0' };
    const output = execFileSync(program, args, {
      input: Buffer.from(stream, 'latin1'),
      maxBuffer: 2 ** 26,
      env,
    });
    return output.toString('latin1').trimEnd().split('\n');
  };

  const lines = stream.split(/[\r\n]+/).filter(Boolean);
  const answers = replies('1', 'patient');
  expect(answers).toHaveLength(lines.length);
  let settings = { leds: 0, frameSlots: 0, photodiodes: 1 };
  for (const [i, answer] of answers.entries()) {
    const start = promised(lines[i], settings);
    const reply = decodeReply(answer);
    if (!reply || !answer.startsWith(start)) expect.fail(`${lines[i]} got ${answer}, not ${start}…`);
    if (reply.kind !== 'settings') continue;
    const { slotUs, frameSlots, settleUs, minSettleUs, maxSettleUs } = reply.settings;
    expect(16 * frameSlots * slotUs).toBeLessThanOrEqual(200_000);
    expect(minSettleUs <= settleUs && settleUs <= maxSettleUs && maxSettleUs < slotUs).toBe(true);
    expect([frameSlots > 0, frameSlots % reply.settings.photodiodes]).toEqual([true, 0]);
    settings = reply.settings;
  }
  expect(new Set(answers.map((answer) => answer.replace(/^(?:(E)..(.)|(.)).*/, '$1$2$3')))).toEqual(
    new Set(['I', 'S', 'P', 'ED', 'EM', 'EN']),
  );

  // A host that ignores the window loses whole lines, and the rest are answered as well as ever.
  const flooded = replies('2');
  expect(flooded.length).toBeLessThan(lines.length);
  expect(flooded.filter((answer) => !decodeReply(answer))).toEqual([]);
});
