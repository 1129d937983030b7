import { parseId } from '../../base/values.js';
import { replayOptionsSchema } from '../../bench/experiments/replay.js';
import { replayJob } from '../../lab/replay.js';
import type { ReplayReport } from '../../logbook/records.js';
import { replayChart } from '../../report/ber-charts.js';
import { runCharts } from '../../report/run-charts.js';
import { replayTable, replayText } from '../../report/run-tables.js';
import { chartsText, writeCharts } from '../charts.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { watched } from '../progress.js';
import { atThreshold, paragraphs, runText } from '../run-output.js';

/** A report keeps the settings of the run. What is printed above its counts must be those that gave them. */
function asReplayed(report: ReplayReport): ReplayReport {
  const { compensation, calibration } = report.replay;
  return {
    ...report,
    settings: { ...report.settings, compensation },
    epochs: report.epochs.map((epoch) => ({ ...epoch, calibration: calibration ?? epoch.calibration })),
  };
}

export async function action(invocation: Invocation): Promise<Output> {
  const { args, flags, db } = invocation;
  const { out, threshold: _threshold, details: _details, ...whatIf } = flags;
  const replayed = await watched(invocation, (job) =>
    replayJob(parseId(args[0]), checkFlags(replayOptionsSchema, whatIf), job),
  );
  const report = atThreshold(replayed, flags);
  const charts = out
    ? await writeCharts({ ...runCharts(report), ber: replayChart(report) }, `replay-${report.id}`, db, out)
    : [];
  return {
    json: { ...report, charts },
    text: runText(
      asReplayed(report),
      invocation,
      paragraphs(replayText(report), chartsText(charts)),
      replayTable(report),
    ),
  };
}
