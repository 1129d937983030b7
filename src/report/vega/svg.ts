/** Runs a specification, in Node.js or a browser. */
import { parse, View, type ViewOptions } from 'vega';
import { expressionInterpreter } from 'vega-interpreter';
import { compile } from 'vega-lite';
import type { Chart } from '../chart.js';
import type { Spec } from './parts.js';
import { specOf } from './spec.js';
import { ink, type Style } from './style.js';
import { printable } from './text.js';

/** Expressions are interpreted, since the dashboard's Content-Security-Policy forbids compiling them. */
export function viewOf(spec: Spec, options: ViewOptions = { renderer: 'none' }): View {
  return new View(parse(compile(spec).spec, undefined, { ast: true }), {
    ...options,
    expr: expressionInterpreter,
  });
}

/** FNV-1a. */
function fingerprint(text: string): string {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return (hash >>> 0).toString(36);
}

const escaped = (text: string): string =>
  printable(text).replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

/**
 * Trims what only a live chart needs. Vega's ids count up in each process, so two files inlined in one page
 * would share them; ids made from the picture differ between charts and repeat between runs.
 */
function tidied(body: string): string {
  const ids = new Map<string, number>();
  const seen = body.replace(
    /<text[^>]*(?:\/>| opacity="0"[^>]*>[^<]*<\/text>)|<path class="(?:back|fore)ground"(?![^>]* stroke=)[^>]*>/g,
    '',
  );
  const bare = seen.replace(/<[^>]+>/g, (tag) =>
    tag
      .replace(/ (?:class|role|aria-[a-z]+|pointer-events)="[^"]*"| stroke-dasharray=""/g, '')
      .replace(/-?\d+\.\d{3,}(?:e-\d+)?/g, (number) => String(Number(Number(number).toFixed(2))))
      .replace(/(?<= id="|url\(#)\w+/g, (id) => `\0${ids.set(id, ids.get(id) ?? ids.size).get(id)}`),
  );
  return bare.replaceAll('\0', `chart-${fingerprint(bare)}-`);
}

/** A chart as an SVG document, exactly as wide as the style says, and its height. */
export async function drawSvg(chart: Chart, style: Style): Promise<{ svg: string; height: number }> {
  const view = viewOf({ ...specOf(chart, style), background: 'transparent' });
  const drawn = await view.toSVG().finally(() => view.finalize());
  const [opening, across, down] = /^<svg[^>]* viewBox="0 0 (\S+) ([^"]+)">/.exec(drawn) ?? [];
  if (!opening) throw new Error('Vega drew no SVG.');
  const { width, unit } = style;
  const [left, height] = [(Number(across) - width) / 2, Math.ceil(Number(down))];
  const size = `width="${width}${unit}" height="${height}${unit}" viewBox="${left} 0 ${width} ${height}"`;
  const paper = `<rect x="${left}" width="${width}" height="${height}" fill="${ink(style, 'paper')}"/>`;
  const words = `<title>${escaped(chart.title)}</title><desc>${escaped(chart.note ?? '')}</desc>`;
  return {
    svg: `<svg xmlns="http://www.w3.org/2000/svg" ${size} role="img">${words}${paper}${tidied(drawn.slice(opening.length))}\n`,
    height,
  };
}
