import { compareJob, compareRequestSchema } from '../../lab/compare.js';
import { compareChart, compareTable, compareText } from '../../report/compare.js';
import { renderingOf } from '../../report/figure-style.js';
import { POWER_DEFINITION } from '../../report/run-tables.js';
import { printable, tableText } from '../../report/table.js';
import { chartsText, splitStyle, writeCharts } from '../charts.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { parseRuns } from '../run-ids.js';
import { paragraphs } from '../run-output.js';

export async function action({ args, flags: { out, ...given }, db }: Invocation): Promise<Output> {
  const [style, flags] = splitStyle(given);
  const [runs, rendering] = [parseRuns(args), renderingOf(style)];
  const report = await compareJob(checkFlags(compareRequestSchema, { ...flags, runs }), { db });
  const charts = await writeCharts(
    { ber: compareChart(report) },
    `compare-${runs.join('-')}`,
    db,
    out,
    rendering,
  );
  for (const warning of report.warnings) console.error(`Warning: ${warning}`);
  return {
    json: { ...report, charts },
    text: paragraphs(
      printable(compareText(report)),
      `${tableText(compareTable(report))}\n${POWER_DEFINITION}`,
      chartsText(charts),
    ),
  };
}
