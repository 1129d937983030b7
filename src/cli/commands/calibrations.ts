import { parseId } from '../../base/values.js';
import { listCalibrations, readCalibration } from '../../logbook/calibrations.js';
import { withLogbook } from '../../logbook/logbook.js';
import { runFilterSchema } from '../../logbook/run-list.js';
import { calibrationCharts, historyChart } from '../../report/calibration-charts.js';
import { calibrationsTable } from '../../report/calibration-tables.js';
import { tableText } from '../../report/table.js';
import { calibrationOutput } from '../calibration-output.js';
import { chartsText, writeCharts } from '../charts.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { paragraphs } from '../run-output.js';

export async function action({ args: [id], flags: { out, ...flags }, db }: Invocation): Promise<Output> {
  if (id !== undefined) {
    const record = await withLogbook(db, 'read', (logbook) => readCalibration(logbook, parseId(id)));
    return calibrationOutput(
      record,
      out ? await writeCharts(calibrationCharts(record), `calibration-${record.id}`, db, out) : [],
    );
  }
  const filter = checkFlags(runFilterSchema.pick({ rig: true, limit: true }), flags);
  const records = await withLogbook(db, 'read', (logbook) => listCalibrations(logbook, filter));
  const latest = records.at(-1);
  if (!latest) return { json: records, text: `${db} has no such calibrations.` };
  // Gains of different rigs have nothing to do with each other.
  const history = historyChart(records.filter(({ rig }) => rig === latest.rig));
  const charts = out
    ? await writeCharts(
        { history: { ...history, title: `${history.title} of ${latest.rig}` } },
        'calibrations',
        db,
        out,
      )
    : [];
  return { json: records, text: paragraphs(tableText(calibrationsTable(records)), chartsText(charts)) };
}
