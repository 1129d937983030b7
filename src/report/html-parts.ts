/** Pieces of a page. Each takes plain text and escapes it; only `fold` takes markup. */
import type { Chart } from './chart.js';
import type { Table } from './table.js';
import { renderSvg } from './vega/file.js';

const STYLE = `
body { font: 15px/1.5 system-ui, sans-serif; color: #1b1f24; background: #fff; max-width: 1180px; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }
h1 { font-size: 1.6em; margin-bottom: .3em }
h2 { font-size: 1.25em; margin-top: 1.8em; border-bottom: 1px solid #d0d7de }
p { white-space: pre-line }
pre { background: #f6f8fa; padding: 1em; overflow-x: auto }
summary { cursor: pointer; padding: .2em 0 }
.table { overflow-x: auto; margin: 1em 0 }
table { border-collapse: collapse; font-size: .93em; font-variant-numeric: tabular-nums }
th, td { padding: .2em .7em; text-align: left; vertical-align: top; border-bottom: 1px solid #e6eaef }
th { border-color: #57606a }
.number { text-align: right; white-space: nowrap }
.charts { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 480px), 1fr)); gap: 1em; margin: 1em 0 }
svg { width: 100%; max-width: 860px; height: auto; break-inside: avoid }
`;

const escaped = (text: string): string => text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

export const element = (tag: string, text: string): string =>
  text ? `<${tag}>${escaped(text)}</${tag}>\n` : '';

/** The page may load nothing and run nothing. */
export function pageStart(title: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
${element('title', title)}<style>${STYLE}</style>
${element('h1', title)}`;
}

export function tableHtml({ columns, rows }: Table): string {
  const row = (tag: string, cells: string[]): string =>
    `<tr>${cells.map((cell, i) => `<${tag}${columns[i].numeric ? ' class="number"' : ''}>${escaped(cell)}</${tag}>`).join('')}</tr>\n`;
  const titles = columns.map(({ title }) => title);
  return `<div class="table"><table>\n${row('th', titles)}${rows.map((cells) => row('td', cells)).join('')}</table></div>\n`;
}

export async function chartsHtml(...charts: Chart[]): Promise<string> {
  const pictures = await Promise.all(charts.map((chart) => renderSvg(chart)));
  return `<div class="charts">\n${pictures.join('')}</div>\n`;
}

export function fold(summary: string, open: boolean, ...markup: string[]): string {
  return `<details${open ? ' open' : ''}>${element('summary', summary)}${markup.join('')}</details>\n`;
}
