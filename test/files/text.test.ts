import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MAX_FILE_BYTES } from '../../src/base/limits.js';
import { readText } from '../../src/files/text.js';
import { scratch } from '../support/scratch.js';
import { encoded } from './read.js';

const TEXT = 'name: Büro – 5 µW €\nleds: 6\n';
const read = (content: string | Uint8Array) => readText(join(scratch({ file: content }), 'file'));
const utf16 = (text: string) => Buffer.from(text, 'utf16le');

test.each([
  ['UTF-8', TEXT],
  ['UTF-8 with a mark', `\ufeff${TEXT}`],
  ['UTF-16 LE with a mark', utf16(`\ufeff${TEXT}`)],
  ['UTF-16 BE with a mark', utf16(`\ufeff${TEXT}`).swap16()],
  ['UTF-16 LE', utf16(TEXT)],
  ['UTF-16 BE', utf16(TEXT).swap16()],
  ['Windows-1252', Buffer.from('name: B\xfcro \x96 5 \xb5W \x80\nleds: 6\n', 'latin1')],
  ['CRLF', TEXT.replaceAll('\n', '\r\n')],
  ['CR', TEXT.replaceAll('\n', '\r')],
  ["Python's CR CR LF", TEXT.replaceAll('\n', '\r\r\n')],
  ['a closing Ctrl-Z', `${TEXT}\x1a`],
])('decodes %s', async (_, content) => {
  expect(await read(content)).toBe(TEXT);
});

test.each([
  ['gbk', '实验台', '编号,接收1,接收2', '时间(毫秒),电压', '增益'],
  ['big5', '實驗台', '時間,電壓'],
  ['shift_jis', '実験台', '時間,電圧', 'ゲイン'],
  ['euc-kr', '실험대', '시간,전압'],
  ['windows-1251', 'Стенд', 'Время (мс);Канал A', 'стол у окна'],
  ['windows-1253', 'Πάγκος δοκιμών', 'Χρόνος'],
  ['windows-1250', 'Stół pomiarowy', 'Światło', 'Měření'],
  ['windows-1254', 'Işık şiddeti'],
  [
    'windows-1252',
    'Größe',
    'Power (µW/cm²)',
    '°C',
    'Été à Orléans',
    'Posição',
    'Höhe;Verstärkung',
    'Año',
    'Ø',
    'µs',
  ],
])('guesses %s from a few words', async (encoding, ...texts) => {
  const lines = encoded(texts.join('\n'), encoding);
  for (const [i, line] of Buffer.from(lines).toString('latin1').split('\n').entries())
    expect(await read(Buffer.from(`name: ${line}\nleds: 2\n`, 'latin1'))).toBe(
      `name: ${texts[i]}\nleds: 2\n`,
    );
});

test('a stray byte spoils only itself', async () => {
  expect(await read(Buffer.concat([Buffer.from(TEXT), Buffer.of(0xe9)]))).toBe(`${TEXT}\ufffd`);
});

test('names a missing file, a folder and binary files', async () => {
  await expect(readText(join(scratch(), 'gone.csv'))).rejects.toThrow('gone.csv does not exist');
  await expect(readText(scratch())).rejects.toThrow('is a folder');
  await expect(read(Uint8Array.from({ length: 256 }, (_, i) => i))).rejects.toThrow('is a binary file');
  await expect(read(new Uint8Array(64))).rejects.toThrow('is a binary file');
  await expect(read('MATLAB 5.0 MAT-file')).rejects.toThrow('a MATLAB .mat file');
});

test('reads a file at the limit, and refuses one a byte over', async () => {
  const path = join(scratch({ big: 'x'.repeat(MAX_FILE_BYTES) }), 'big');
  expect((await readText(path)).length).toBe(MAX_FILE_BYTES);
  truncateSync(path, MAX_FILE_BYTES + 1);
  await expect(readText(path)).rejects.toThrow('limit of 16 MB');
});
