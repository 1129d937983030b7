import { InputError } from '../../base/errors.js';
import { parseId } from '../../base/values.js';
import {
  chartJob,
  chartRequestSchema,
  type Figure,
  figureJob,
  figureRequestSchema,
} from '../../lab/figure.js';
import { printRendering } from '../../report/figure-style.js';
import { numeric, printable, type Table, tableText } from '../../report/table.js';
import { formatOfFile, splitStyle, writeChart } from '../charts.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { watched } from '../progress.js';
import { parseRuns } from '../run-ids.js';
import { paragraphs } from '../run-output.js';

function crossingsTable(curves: Figure['curves']): Table {
  return {
    columns: [numeric('run'), { title: 'curve' }, numeric('crossing'), numeric('95% interval')],
    rows: curves.map(({ run, name, reach, crossing, interval }) => [
      String(run),
      name,
      crossing?.toFixed(2) ?? (reach === 'unresolved' ? reach : `stays ${reach}`),
      interval?.map((end) => end.toFixed(2)).join(' to ') ?? '',
    ]),
  };
}

export async function action(invocation: Invocation): Promise<Output> {
  const {
    args,
    flags: { out, crossings, ...given },
    db,
  } = invocation;
  const path = String(out ?? '');
  const format = formatOfFile(path);
  if (!format) throw new InputError('Give an --out that ends in .pdf, .svg, or .json for Vega-Lite.');
  const [style, flags] = splitStyle(given);
  const rendering = printRendering({ ...style, format });
  if (args.length === 0 || ['chart', 'sweep', 'calibration', 'point'].some((flag) => flag in flags)) {
    const named = 'point' in flags ? { chart: 'constellation', ...flags } : flags;
    const other = await chartJob(checkFlags(chartRequestSchema, { ...named, runs: args.map(parseId) }), {
      db,
    });
    await writeChart(other, path, db, rendering);
    return {
      json: { path, format, caption: other.note },
      text: paragraphs(printable(`For the caption: ${other.title}. ${other.note ?? ''}`), `Wrote ${path}.`),
    };
  }
  const request = checkFlags(figureRequestSchema, { ...flags, crossings, runs: parseRuns(args) });
  const { chart, curves, warnings } = await watched(invocation, (job) => figureJob(request, job));
  await writeChart(chart, path, db, rendering);
  for (const warning of warnings) console.error(`Warning: ${warning}`);
  return {
    json: { path, format, x: request.x, threshold: request.threshold, curves, caption: chart.note, warnings },
    text: [
      `${chart.x.label} at a BER of ${request.threshold.toExponential()}:\n${tableText(crossingsTable(curves))}`,
      `For the caption: ${chart.note}`,
      `Wrote ${path}.`,
    ].join('\n\n'),
  };
}
