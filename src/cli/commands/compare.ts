import { dirname, extname } from 'node:path';
import { InputError } from '../../base/errors.js';
import { compareJob, compareRequestSchema } from '../../lab/compare.js';
import { writeWhole } from '../../logbook/export/destination.js';
import { compareChart, compareTable, compareText } from '../../report/compare.js';
import { type FigureFormat, renderingOf } from '../../report/figure-style.js';
import { gainsCsv, gainsLatex } from '../../report/gains-table.js';
import { POWER_DEFINITION } from '../../report/run-tables.js';
import { printable, tableText } from '../../report/table.js';
import { chartsText, formatOfFile, splitStyle, writeChart, writeCharts } from '../charts.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { checkOutFolder, namesFile, prepareFolder } from '../out-folder.js';
import { parseRuns } from '../run-ids.js';
import { paragraphs } from '../run-output.js';

const TABLES: Record<string, typeof gainsCsv | undefined> = { '.csv': gainsCsv, '.tex': gainsLatex };

/** The one file that --out names, unless it names a folder. */
async function fileOf(
  out: unknown,
  asked?: FigureFormat,
): Promise<{ path: string; format: FigureFormat } | undefined> {
  if (typeof out !== 'string') return undefined;
  const format = (await namesFile(out)) ? formatOfFile(out) : undefined;
  if (!format) return void (await checkOutFolder('compare', out));
  if (asked && asked !== format) throw new InputError(`--format is ${asked}, but --out is ${out}. Keep one.`);
  return { path: out, format };
}

export async function action({ args, flags: { out, ...given }, db }: Invocation): Promise<Output> {
  const [style, flags] = splitStyle(given);
  const table = typeof out === 'string' ? TABLES[extname(out).toLowerCase()] : undefined;
  const file = table ? undefined : await fileOf(out, style.format);
  const [runs, rendering] = [
    parseRuns(args),
    renderingOf({ ...style, format: file?.format ?? style.format }),
  ];
  const report = await compareJob(checkFlags(compareRequestSchema, { ...flags, runs }), { db });
  const chart = compareChart(report);
  if (table) {
    await prepareFolder(dirname(String(out)));
    await writeWhole(String(out), [table(report)], { db });
  }
  const charts = table
    ? []
    : file
      ? [await writeChart(chart, file.path, db, rendering)]
      : await writeCharts({ ber: chart }, `compare-${runs.join('-')}`, db, out, rendering);
  for (const warning of report.warnings) console.error(`Warning: ${warning}`);
  return {
    json: { ...report, charts },
    text: paragraphs(
      printable(compareText(report)),
      `${tableText(compareTable(report))}\n${POWER_DEFINITION}`,
      table ? `Wrote ${out}.` : chartsText(charts),
    ),
  };
}
