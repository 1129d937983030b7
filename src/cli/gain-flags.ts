import { InputError } from '../base/errors.js';
import { parseChannel, parseNumbers } from '../base/values.js';
import type { Flag } from './command.js';

function parseDecimal(text: string): string {
  if (text !== 'point' && text !== 'comma') throw new InputError('Write point or comma.');
  return text;
}

/** The ways to give gains, which `readGainFlags` turns into one. */
export const GAIN_SOURCES: Flag[] = [
  { usage: '--gains <A,B,…>', help: 'channel gain of each LED', parse: parseNumbers },
  { usage: '--channel <"A,B;C,D">', help: 'a row of gains for each photodiode', parse: parseChannel },
  { usage: '--gains-file <file>', help: 'table of gains: CSV, text or .xlsx' },
  { usage: '--column <name,…>', help: "its column for each photodiode; with --row, the LEDs' columns" },
  { usage: '--row <name,…>', help: 'its row for each photodiode, where the LEDs run across' },
  { usage: '--sheet <name>', help: 'its sheet, in a workbook' },
  { usage: '--decimal <mark>', help: 'its decimal mark, if in doubt: point or comma', parse: parseDecimal },
  { usage: '--encoding <name>', help: 'its code page, if it is not Unicode: gbk, windows-1251…' },
  { usage: '--room <rig>', help: "take Lambertian gains from a rig file's room" },
];
