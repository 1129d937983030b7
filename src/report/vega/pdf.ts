import { buffer } from 'node:stream/consumers';
import PdfDocument from 'pdfkit';
import svgToPdf from 'svg-to-pdfkit';
import { InputError } from '../../base/errors.js';
import type { Chart } from '../chart.js';
import { arimo, type Face, lacking, readFace } from './fonts.js';
import { FONT_FAMILY, type Style } from './style.js';
import { drawSvg } from './svg.js';
import { printable } from './text.js';

const OWN_FONT = 'own';
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/u;

/** Whether the text needs the user's font. Throws where the PDF would show something other than the text. */
function needsOwn(text: string, own?: Face): boolean {
  const refusal = (cause: string, way = 'Write'): InputError =>
    new InputError(
      `"${text}" cannot be set in a PDF: ${cause}. ${way} an SVG, or give the curve another name.`,
    );
  if (RIGHT_TO_LEFT.test(text)) throw refusal('it runs from right to left');
  if (lacking(arimo(false), text).length === 0) return false;
  const missing = [...new Set(lacking(own ?? arimo(false), text))].join(' ');
  if (missing) throw refusal(`the font has no ${missing}`, 'Name another font with --font FILE, write');
  return true;
}

/** svg-to-pdfkit makes a soft mask of a clip path, and a true clip of a nested picture. Vega's clips are rectangles. */
function withPlainClips(svg: string): string {
  const boxes = new Map(
    [
      ...svg.matchAll(
        /<clipPath id="([^"]+)"><rect x="([^"]+)" y="([^"]+)" width="([^"]+)" height="([^"]+)"/g,
      ),
    ].map(([, id, ...box]) => [id, box]),
  );
  const endings: string[] = [];
  return svg.replace(/<g\b[^>]*>|<\/g>/g, (tag) => {
    if (tag === '</g>') return endings.pop() ?? tag;
    const [clip = '', id = ''] = / clip-path="url\(#([^)]+)\)"/.exec(tag) ?? [];
    const [box, bare] = [boxes.get(id), tag.replace(clip, '')];
    if (tag.endsWith('/>')) return bare;
    endings.push(box ? '</svg></g>' : '</g>');
    return box
      ? `${bare}<svg x="${box[0]}" y="${box[1]}" width="${box[2]}" height="${box[3]}" viewBox="${box.join(' ')}">`
      : tag;
  });
}

/** Faint marks get their colour as it looks on white, since EPS and some journals' presses have no transparency. */
function opaque(svg: string): string {
  return svg.replace(/<[^>]+>/g, (tag) => {
    const [attribute = '', opacity = '1'] = / opacity="([\d.]+)"/.exec(tag) ?? [];
    const paler = (channel: number): number => Math.round(255 - Number(opacity) * (255 - channel));
    return tag
      .replace(attribute, '')
      .replace(/ (fill|stroke)="([^"]+)"/g, (whole, key: string, colour: string) => {
        if (colour === 'transparent') return ` ${key}="none"`;
        const hex = /^#(..)(..)(..)$/
          .exec(colour)
          ?.slice(1)
          .map((pair) => Number.parseInt(pair, 16));
        const channels = hex ?? /^rgb\((.*)\)$/.exec(colour)?.[1].split(',').map(Number);
        return channels ? ` ${key}="rgb(${channels.map(paler)})"` : whole;
      });
  });
}

/** One page of the chart's size, with its text as text and its fonts embedded. */
export async function drawPdf(chart: Chart, style: Style, fontFile?: string): Promise<Buffer> {
  const own = fontFile === undefined ? undefined : readFace(fontFile);
  const { svg, height } = await drawSvg(chart, style);
  const fitted = opaque(withPlainClips(svg))
    .replace(/<text.*?<\/text>/g, (element) => {
      const words = element
        .replace(/<[^>]+>/g, ' ')
        .replace(/&lt;/g, '<')
        .replace(/&gt;/g, '>')
        .replace(/&amp;/g, '&');
      return needsOwn(printable(words), own) ? element.replace(FONT_FAMILY, OWN_FONT) : element;
    })
    .replace(/ (width|height)="([\d.]+)p[tx]"(?=[^<>]* viewBox)/g, ' $1="$2"');
  const document = new PdfDocument({
    size: [style.width, height],
    margin: 0,
    // Or it would start with Helvetica, which is not embedded.
    font: '',
    info: { Title: printable(chart.title), Subject: printable(chart.note ?? ''), Creator: 'cabm' },
  });
  svgToPdf(document, fitted, 0, 0, {
    width: style.width,
    height,
    assumePt: true,
    fontCallback(family: string, bold: boolean): string {
      const { bytes, font } = own && family === OWN_FONT ? own : arimo(bold);
      const collection = bytes.toString('latin1', 0, 4) === 'ttcf';
      const name = font.postscriptName ?? OWN_FONT;
      document.registerFont(name, bytes, collection ? name : undefined);
      return name;
    },
    warningCallback(warning: string): never {
      throw new Error(warning);
    },
  });
  document.end();
  return buffer(document);
}
