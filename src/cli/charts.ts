import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, extname, join, parse } from 'node:path';
import { messageOf } from '../base/errors.js';
import { writeWhole } from '../logbook/export/destination.js';
import type { Chart } from '../report/chart.js';
import {
  FIGURE_FORMATS,
  type FigureFormat,
  type FigureStyle,
  figureStyleSchema,
  type Rendering,
  SCREEN_SVG,
} from '../report/figure-style.js';
import { checkFlags } from './check-flags.js';
import { prepareFolder } from './out-folder.js';

export function formatOfFile(path: string): FigureFormat | undefined {
  return FIGURE_FORMATS.find((format) => extname(path).toLowerCase() === `.${format}`);
}

/** A command's flags as the style of its figure, and the rest. */
export function splitStyle(flags: Record<string, unknown>): [FigureStyle, Record<string, unknown>] {
  const rest = Object.entries(flags).filter(([name]) => !(name in figureStyleSchema.shape));
  return [checkFlags(figureStyleSchema, flags), Object.fromEntries(rest)];
}

/** Writes a chart as the file that was asked for, and gives its path. */
export async function writeChart(
  chart: Chart,
  path: string,
  db: string,
  rendering: Rendering,
): Promise<string> {
  const { renderChart } = await import('../report/vega/file.js');
  const contents = await renderChart(chart, rendering);
  await prepareFolder(dirname(path));
  await writeWhole(path, [contents], { db });
  return path;
}

/** `LOGBOOK-NAME`, in `folder` or beside the logbook. */
export function outputPath(name: string, db: string, folder?: unknown): string {
  const logbook = parse(db);
  return join(typeof folder === 'string' ? folder : logbook.dir || '.', `${logbook.name}-${name}`);
}

/**
 * Writes charts as `LOGBOOK-SUBJECT-NAME.svg`, in `folder` or beside the logbook, and gives their paths.
 * What they show is already logged, so a chart that cannot be written is only a warning.
 */
export async function writeCharts(
  charts: Record<string, Chart>,
  subject: string,
  db: string,
  folder?: unknown,
  rendering: Rendering = SCREEN_SVG,
): Promise<string[]> {
  const { renderChart } = await import('../report/vega/file.js');
  const paths: string[] = [];
  try {
    await mkdir(dirname(outputPath(subject, db, folder)), { recursive: true });
    for (const [name, chart] of Object.entries(charts)) {
      const path = outputPath(`${subject}-${name}.${rendering.format}`, db, folder);
      await writeFile(path, await renderChart(chart, rendering));
      paths.push(path);
    }
  } catch (error) {
    console.error(`Warning: a chart could not be written: ${messageOf(error)}`);
  }
  return paths;
}

export function chartsText(paths: string[]): string {
  return paths.length > 0 ? `Chart${paths.length > 1 ? 's' : ''}: ${paths.join('\n        ')}` : '';
}
