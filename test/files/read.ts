import { join } from 'node:path';
import { parse } from 'yaml';
import { readChannel } from '../../src/files/gains/gains.js';
import { readPairs } from '../../src/files/pairs/pairs.js';
import { scratch } from '../support/scratch.js';

const saved = (content: string | Uint8Array, name: string) => join(scratch({ [name]: content }), name);

/** As `--gains-file` reads it. */
export const channelOf = (content: string | Uint8Array, options = {}, name = 'g.csv') =>
  readChannel({ path: saved(content, name), flags: true, ...options });

export const gainsOf = async (content: string | Uint8Array, options = {}, name?: string) =>
  (await channelOf(content, options, name)).channel[0];

/** As a rig file reads it. */
export const pairsOf = (content: string | Uint8Array, along: 'drive' | 'time', options = {}) =>
  readPairs({ path: saved(content, 'p.csv'), ...options }, along);

/** The options that a refusal advises, for each choice that it offers, as a shell or YAML would take them. */
export function adviceIn(message: string): Record<string, unknown>[] {
  const options =
    /(?:as in|add|,) ((?:--)?(?:row|column|xColumn|unit|sheet|decimal|encoding)[: ].*?)(?=; |$)/g;
  return [...message.matchAll(options)].map(([, text]) =>
    text.startsWith('--')
      ? Object.fromEntries([...text.matchAll(/--(\w+) "?([^"\s]+)"?/g)].map(([, key, value]) => [key, value]))
      : parse(`{ ${text} }`),
  );
}

/** Reads, taking the advice of each refusal in turn: its first choice, unless `choices` names another. */
export async function following<T>(read: (options: object) => Promise<T>, choices: number[] = []) {
  const options = {};
  for (let asked = 0; ; asked++) {
    try {
      return { result: await read(options), asked, options };
    } catch (error) {
      const advice = adviceIn(error.message)[choices[asked] ?? 0];
      if (!advice || asked === 3) throw error;
      Object.assign(options, advice);
    }
  }
}

/** Text in a code page, from the decoder's own table. */
export function encoded(text: string, encoding: string): Uint8Array {
  const decode = (bytes: number[]) =>
    new TextDecoder(encoding).decode(Uint8Array.from(bytes), { stream: true });
  const codes = new Map<string, number[]>();
  const highs = Array.from({ length: 127 }, (_, i) => 0x80 + i);
  for (const lead of [...highs, 0xff]) codes.set(decode([lead]), [lead]);
  if (!encoding.startsWith('windows'))
    for (const lead of highs) {
      const pairs = Array.from({ length: 0xff - 0x40 }, (_, i) => [lead, 0x40 + i]);
      const characters = decode(pairs.flatMap((pair) => [...pair, 10, 13])).split('\r');
      for (const [i, pair] of pairs.entries())
        codes.set(characters[i].trim(), codes.get(characters[i].trim()) ?? pair);
    }
  return Uint8Array.from(
    [...text].flatMap((one) => (one < '\x80' ? [one.charCodeAt(0)] : (codes.get(one) ?? []))),
  );
}
