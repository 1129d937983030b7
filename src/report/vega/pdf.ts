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

/** One page of the chart's size, with its text as text and its fonts embedded. */
export async function drawPdf(chart: Chart, style: Style, fontFile?: string): Promise<Buffer> {
  const own = fontFile === undefined ? undefined : readFace(fontFile);
  const { svg, height } = await drawSvg(chart, style);
  const fitted = svg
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
