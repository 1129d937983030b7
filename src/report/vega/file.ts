/** A chart as the contents of a file. For Node.js only. */
import type { Chart } from '../chart.js';
import type { Rendering } from '../figure-style.js';
import { emsOf } from './fonts.js';
import { specOf } from './spec.js';
import { SCREEN } from './style.js';
import { drawSvg } from './svg.js';
import { type Font, textMetrics } from './text.js';

// Without a canvas, Vega takes every character as 0.8 em wide.
textMetrics.width = ({ fontSize, fontWeight }: Font, text: unknown): number =>
  fontSize * emsOf(String(text ?? '').trim(), fontWeight === 'bold');

export async function renderSvg(chart: Chart): Promise<string> {
  return (await drawSvg(chart, SCREEN)).svg;
}

export async function renderChart(
  chart: Chart,
  { format, style, font }: Rendering,
): Promise<string | Buffer> {
  if (format === 'json') return `${JSON.stringify(specOf(chart, style), null, 2)}\n`;
  if (format === 'svg') return (await drawSvg(chart, style)).svg;
  const { drawPdf } = await import('./pdf.js');
  return drawPdf(chart, style, font);
}
