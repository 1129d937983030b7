import * as vega from 'vega';
import { FONT_FAMILY } from './style.js';

export interface Font {
  fontSize: number;
  fontWeight?: string;
}

/** What Vega measures text with. It is part of Vega's interface, but missing from its types. */
export const { textMetrics } = vega as unknown as {
  textMetrics: { width(font: Font & { font?: string }, text: unknown): number };
};

/** Text on one line, without the characters that XML forbids or that reverse their neighbours. */
export function printable(text: string): string {
  return text
    .normalize()
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .replace(/[\p{Cs}\p{Noncharacter_Code_Point}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd')
    .trim();
}

export function textWidth(text: string, font: Font): number {
  return textMetrics.width({ ...font, font: FONT_FAMILY }, text);
}

/** Breaks text at spaces, or inside a word too long for a line. What exceeds `maxLines` becomes "…". */
export function wrap(text: string, width: number, maxLines: number, font: Font): string[] {
  const lines: string[] = [];
  for (let rest = [...printable(text)]; rest.length > 0; ) {
    const fits = (count: number): boolean => textWidth(rest.slice(0, count).join(''), font) <= width;
    if (fits(rest.length)) return [...lines, rest.join('')];
    let [most, tooMany] = [1, rest.length];
    while (tooMany - most > 1) {
      const middle = (most + tooMany) >> 1;
      [most, tooMany] = fits(middle) ? [middle, tooMany] : [most, middle];
    }
    if (lines.length === maxLines - 1) return [...lines, `${rest.slice(0, Math.max(1, most - 3)).join('')}…`];
    const cut = rest.lastIndexOf(' ', most) + 1 || most;
    lines.push(rest.slice(0, cut).join('').trimEnd());
    rest = rest.slice(cut);
  }
  return lines;
}
