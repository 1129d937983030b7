import type { CalibrationRecord } from '../logbook/records.js';
import { channelTable, ledsTable, lossTable } from '../report/channel-tables.js';
import { formatTime } from '../report/format.js';
import { printable, tableText } from '../report/table.js';
import { chartsText } from './charts.js';
import type { Output } from './command.js';
import { paragraphs } from './run-output.js';

export function calibrationOutput(record: CalibrationRecord, charts: string[]): Output {
  const findings = record.findings.map(({ message, remedy }) => `${message}\n  ${remedy}`);
  const losses = lossTable(record.losses);
  return {
    json: { ...record, charts },
    text: paragraphs(
      `Calibration ${record.id} of ${printable(record.rig)}, ${formatTime(record.measuredAt)} UTC.`,
      tableText(ledsTable(record)),
      tableText(channelTable(record)),
      findings.join('\n') || 'Nothing needs attention.',
      losses ? `Loss budget:\n${tableText(losses)}` : '',
      chartsText(charts),
    ),
  };
}
