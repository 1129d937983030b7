import { replayOptionsSchema } from '../../bench/replay.js';
import { replayJob } from '../../lab/replay.js';
import { replayChart } from '../../report/ber-charts.js';
import { runCharts } from '../../report/run-charts.js';
import { replayTable, replayText } from '../../report/run-tables.js';
import { chartsText, writeCharts } from '../charts.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { paragraphs, runText } from '../run-output.js';
import { parseId } from '../values.js';

export async function action({ args, flags: { out, ...flags }, db }: Invocation): Promise<Output> {
  const report = await replayJob(parseId(args[0]), checkFlags(replayOptionsSchema, flags), { db });
  const charts = out
    ? await writeCharts({ ...runCharts(report), ber: replayChart(report) }, `replay-${report.id}`, db, out)
    : [];
  return {
    json: { ...report, charts },
    text: paragraphs(runText(report, replayTable(report)), replayText(report), chartsText(charts)),
  };
}
