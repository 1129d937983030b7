/** The options of a figure for print, which every command that draws one shares. */
import { z } from 'zod';
import { InputError } from '../base/errors.js';
import { SCREEN, type Style } from './vega/style.js';

export const FIGURE_FORMATS = ['pdf', 'svg', 'json'] as const;
export type FigureFormat = (typeof FIGURE_FORMATS)[number];

export interface Rendering {
  format: FigureFormat;
  style: Style;
  /** A font file, for what a PDF's own font lacks. */
  font?: string;
}

export const SCREEN_SVG: Rendering = { format: 'svg', style: SCREEN };

/** In points: a column of a two-column journal, and the size of text that the IEEE advises. */
const COLUMN = 252;
const SMALL_TEXT = 9;
/** In sizes of the font: the least width that leaves a plot between its labels. */
const LEAST_WIDTH = 18;

/** Lengths are in points. */
export const figureStyleSchema = z.object({
  format: z.enum(FIGURE_FORMATS).optional(),
  width: z.number().optional(),
  height: z.number().optional(),
  fontSize: z.number().min(4).max(72).optional(),
  grey: z.boolean().optional(),
  title: z.boolean().optional(),
  font: z.string().optional(),
});

export type FigureStyle = z.infer<typeof figureStyleSchema>;

/** A figure for a journal: one column wide, with no title, unless the options say otherwise. */
export function printRendering({ format = 'svg', font, ...options }: FigureStyle): Rendering {
  const { width = COLUMN, height, fontSize = SMALL_TEXT, grey = false, title = false } = options;
  if (width < LEAST_WIDTH * fontSize) {
    throw new InputError(
      `A figure ${(width / 72).toFixed(2)}in wide has no room for text of ${fontSize} pt. Give a --width of ${Math.ceil((100 * LEAST_WIDTH * fontSize) / 72) / 100}in or more, or a smaller --font-size.`,
    );
  }
  return {
    format,
    font,
    style: { width, height, fontSize, unit: 'pt', titled: title, inks: grey ? 'grey' : 'colour' },
  };
}

/** For the screen, unless a format other than SVG or any part of the style is asked for. */
export function renderingOf(options: FigureStyle): Rendering {
  const { format = 'svg', ...style } = options;
  const plain = format === 'svg' && Object.values(style).every((value) => value === undefined);
  return plain ? SCREEN_SVG : printRendering(options);
}
