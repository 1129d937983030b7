import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { codeOf, InputError, messageOf } from '../base/errors.js';
import { MAX_FILE_BYTES } from '../base/limits.js';
import { decodeAs, guessCodePage } from './code-pages.js';
import { quoted } from './grid.js';

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'does not exist. Check the path.',
  ENOTDIR: 'does not exist. Check the path.',
  EISDIR: 'is a folder, not a file. Name a file in it.',
  EACCES: 'cannot be read: permission denied.',
  EPERM: 'cannot be read: permission denied.',
  EBUSY: 'is locked by another program. Close it there and try again.',
};

/** Binary files that people mistake for tables, by their first bytes. */
const SIGNATURES: [string, string][] = [
  ['PK\x03\x04', 'a ZIP archive or a workbook'],
  ['\xd0\xcf\x11\xe0', 'an old .xls workbook, or one with a password'],
  ['MATLAB 5.0 MAT', 'a MATLAB .mat file'],
  ['MATLAB 7.3 MAT', 'a MATLAB .mat file'],
  ['\x93NUMPY', 'a NumPy .npy file'],
  ['\x1f\x8b', 'a gzip archive'],
  ['%PDF-', 'a PDF document'],
  ['SQLite format 3', 'an SQLite database'],
];

/** A system's error about a file, in words for its user. */
export function unreadable(path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  return new InputError(
    `${path} ${FILE_FAULTS[codeOf(error) ?? ''] ?? `cannot be read: ${messageOf(error)}.`}`,
  );
}

function tooLarge(path: string): InputError {
  return new InputError(`${path} is larger than the limit of ${MAX_FILE_BYTES / 2 ** 20} MB.`);
}

/** A whole file within the size limit. */
export async function readBytes(path: string): Promise<Buffer> {
  try {
    if ((await stat(path)).size > MAX_FILE_BYTES) throw tooLarge(path);
    // A pipe has no size to ask for, so the read is bounded too.
    const bytes = Buffer.concat(await createReadStream(path, { end: MAX_FILE_BYTES }).toArray());
    if (bytes.length > MAX_FILE_BYTES) throw tooLarge(path);
    return bytes;
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** UTF-16 shows by its mark or, as our files are mostly ASCII, by zeros in every other byte. */
export function utf16Kind(bytes: Buffer): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  const head = bytes.subarray(0, 4096);
  const [even, odd] = [0, 1].map((parity) => head.filter((byte, i) => byte === 0 && i % 2 === parity).length);
  if (Math.max(even, odd) <= head.length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

export interface Decoded {
  /** With `\n` line ends. */
  text: string;
  /** The code page, where it had to be guessed. */
  guessed?: string;
}

interface Hints {
  /** Of a file that is not Unicode. */
  encoding?: string;
  /** Names that the text should hold. */
  expected?: string[];
}

/** Windows' numbers for code pages that the Encoding Standard knows by name only. */
const PAGE_NUMBERS: Record<string, string> = { 932: 'shift_jis', 936: 'gbk', 949: 'euc-kr', 950: 'big5' };

function knownEncoding(name: string): string {
  const number = /^(?:cp|windows)?-?(\d+)$/i.exec(name)?.[1];
  try {
    return new TextDecoder(
      number ? (PAGE_NUMBERS[number] ?? (number === '866' ? number : `windows-${number}`)) : name,
    ).encoding;
  } catch {
    throw new InputError(
      `The encoding ${quoted(name)} is not known. Some that are: utf-8, windows-1252, windows-1251, gbk, big5, shift_jis, euc-kr.`,
      'encoding',
    );
  }
}

function decode(bytes: Buffer, { encoding, expected = [] }: Hints): Decoded {
  const named = encoding === undefined ? undefined : knownEncoding(encoding);
  const utf16 = utf16Kind(bytes);
  if (utf16) return { text: new TextDecoder(utf16).decode(bytes) };
  const body = bytes.toString('latin1', 0, 3) === '\xef\xbb\xbf' ? bytes.subarray(3) : bytes;
  if (named && body === bytes && !isUtf8(body)) return { text: decodeAs(body, named) };
  const utf8 = new TextDecoder().decode(body);
  // A stray byte does not put a file of accented UTF-8 in a code page.
  const count = (others: RegExp): number => utf8.replace(others, '').length;
  if (isUtf8(body) || count(/[\p{ASCII}\ufffd]+/gu) > count(/[^\ufffd]+/g)) return { text: utf8 };
  const guessed = guessCodePage(body, expected);
  return { text: decodeAs(body, guessed), guessed };
}

/** A file's bytes as text: UTF-8 or UTF-16, with or without a byte-order mark, or else a code page. */
export function decodeText(bytes: Buffer, path: string, hints: Hints = {}): Decoded {
  const known = SIGNATURES.find(([start]) => bytes.toString('latin1', 0, start.length) === start);
  const decoded = known ? { text: '' } : decode(bytes, hints);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: DOS programs end a file with Ctrl-Z.
  const text = decoded.text.replace(/\x1a\s?$/, '');
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what marks a file as binary.
  const control = /[\0-\x08\x0e-\x1a]/;
  const spoilt = text
    .slice(0, 2 ** 20)
    .split('\n', 2 ** 16)
    .flatMap((line, i) => (control.test(line) ? i + 1 : []));
  if (spoilt.length === 1 && /\n.*\d/.test(text))
    throw new InputError(
      `${path} line ${spoilt[0]} holds a character that is not text, such as a board prints when it is reset. Delete that, and check the line.`,
    );
  // biome-ignore lint/suspicious/noControlCharactersInRegex: as above.
  if (known || /[\0-\x08\x0e-\x1a]/.test(text))
    throw new InputError(
      `${path} is ${known?.[1] ?? 'a binary file'}, not text. Save it as plain text, in UTF-8.`,
    );
  return { ...decoded, text: text.replace(/\r\r\n|\r\n?|[\u0085\u2028\u2029]/g, '\n') };
}

export async function readText(path: string): Promise<string> {
  return decodeText(await readBytes(path), path).text;
}
