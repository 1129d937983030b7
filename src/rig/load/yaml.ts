import {
  type Document,
  isAlias,
  isMap,
  isNode,
  isScalar,
  isSeq,
  LineCounter,
  type Node,
  parseDocument,
  visit,
  type YAMLError,
} from 'yaml';
import { InputError, messageOf } from '../../base/errors.js';

/** The parser needs about a kilobyte of memory for each value. */
const MAX_VALUES = 250_000;

const SYNTAX_FAULTS: Partial<Record<YAMLError['code'], string>> = {
  TAB_AS_INDENT: 'YAML cannot be indented with tabs. Use spaces.',

  MULTIPLE_DOCS: 'a second document starts here. Keep one rig to a file.',
  BAD_DQ_ESCAPE: 'a backslash in double quotes starts an escape. Write / in paths, or double the backslash.',
  BLOCK_AS_IMPLICIT_KEY:
    'check the indentation here and on the next line, and put text that holds ": " in quotes.',
  MULTILINE_IMPLICIT_KEY: 'a key needs a colon and a space after it.',
  RESOURCE_EXHAUSTION: 'lists and keys are nested too deeply.',
};

/** The offset of the key or item at a path, or of as much of the path as is written. */
function offsetOf(document: Document, path: PropertyKey[]): number | undefined {
  let node: unknown = document.contents;
  let offset: number | undefined;
  for (const key of path) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node) ? node.items.find((item) => String(item.key) === String(key)) : undefined;
    node = isSeq(node) ? node.items[Number(key)] : pair?.value;
    const start = pair?.key ?? node;
    if (!isNode(start)) break;
    offset = start.range?.[0];
  }
  return offset;
}

/** The parser's own check takes a time that grows with the square of the number of keys. */
function repeatedKey(document: Document): Node | undefined {
  let found: unknown;
  visit(document, {
    Map(_, { items }): void {
      const seen = new Set<string>();
      found ??= items.find(({ key }) => seen.size === seen.add(String(key)).size)?.key;
    },
  });
  return isNode(found) ? found : undefined;
}

function checkSize(text: string, file: string): void {
  let values = 0;
  for (const _ of text.matchAll(/,|^[ \t]*[^\s#]/gm)) {
    if (++values > MAX_VALUES)
      throw new InputError(
        `${file} holds more than the limit of ${MAX_VALUES.toLocaleString('en')} values. Move long tables to files, as in waveform: { file: lamp.csv }.`,
      );
  }
}

/** Parses YAML or JSON. `where` gives the file and line of a path, ready to go before a message. */
export function parseYaml(
  text: string,
  file: string,
): { value: unknown; where(path: PropertyKey[]): string } {
  checkSize(text, file);
  const lineCounter = new LineCounter();
  const at = (offset?: number): string =>
    offset === undefined ? `${file}: ` : `${file} line ${lineCounter.linePos(offset).line}: `;
  // Text pasted from a web page comes indented with no-break spaces.
  const spaced = text.replace(/(?<=^|[:,-])[ \u00a0]+/gm, (gap) => ' '.repeat(gap.length));
  // Editors let JSON have comments.
  const source = /\.json$/i.test(file) ? spaced.replace(/^[ \t]*\/\//gm, '#') : spaced;
  const document = parseDocument(source, {
    lineCounter,
    merge: true,
    prettyErrors: false,
    stringKeys: true,
    uniqueKeys: false,
  });
  const [error] = [
    ...document.errors,
    ...document.warnings.filter(({ code }) => code === 'TAG_RESOLVE_FAILED'),
  ];
  if (error)
    throw new InputError(
      at(error.pos[0]) +
        (SYNTAX_FAULTS[error.code] ?? `not valid YAML or JSON: ${error.message.slice(0, 200)}.`),
    );
  if (!isMap(document.contents)) {
    const found = document.contents ? 'does not hold keys and values' : 'is empty';
    throw new InputError(
      `${file} ${found}. A rig file needs at least driver and leds; cabm init writes one.`,
    );
  }
  const twice = repeatedKey(document);
  if (twice)
    throw new InputError(`${at(twice.range?.[0])}${String(twice).slice(0, 40)} is given twice. Keep one.`);
  // A name such as 007 or 1.10 is meant as it is written.
  const name = document.get('name', true);
  if (isScalar(name) && typeof name.value === 'number') name.value = name.source;
  try {
    const value: unknown = document.toJS();
    // Throws where an alias stands inside its own anchor.
    JSON.stringify(value);
    return { value, where: (path) => at(offsetOf(document, path)) };
  } catch (cause) {
    throw new InputError(`${file}: an alias (*name) cannot be followed: ${messageOf(cause).split('\n')[0]}.`);
  }
}
