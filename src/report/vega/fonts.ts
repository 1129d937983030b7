/** The font that files are measured in and that a PDF embeds. Node.js has no fonts of its own. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { create, type Font } from 'fontkit';
import { InputError, messageOf } from '../../base/errors.js';

export interface Face {
  bytes: Buffer;
  font: Font;
}

const shipped = new Map<string, Face>();

/** A TrueType or OpenType file. Of a collection, the first font. */
export function readFace(path: string): Face {
  try {
    const bytes = readFileSync(path);
    const found = create(bytes);
    return { bytes, font: 'fonts' in found ? found.fonts[0] : found };
  } catch (error) {
    throw new InputError(
      `${path} cannot be read as a TrueType or OpenType font: ${messageOf(error)}`,
      'font',
    );
  }
}

export function arimo(bold: boolean): Face {
  const weight = bold ? '700Bold' : '400Regular';
  const path = `@expo-google-fonts/arimo/${weight}/Arimo_${weight}.ttf`;
  const face = shipped.get(weight) ?? readFace(createRequire(import.meta.url).resolve(path));
  shipped.set(weight, face);
  return face;
}

export const lacking = ({ font }: Face, text: string): string[] =>
  [...text].filter((character) => !font.hasGlyphForCodePoint(character.codePointAt(0) ?? 0));

/** In ems. A character that Arimo lacks is taken as a full one, as those of Chinese are. */
export function emsOf(text: string, bold: boolean): number {
  const { font } = arimo(bold);
  let ems = 0;
  for (const character of text) {
    const glyph = font.glyphForCodePoint(character.codePointAt(0) ?? 0);
    ems += glyph.id === 0 ? 1 : glyph.advanceWidth / font.unitsPerEm;
  }
  return ems;
}
