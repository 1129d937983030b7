import type { PointResult } from '../../bench/results/results.js';
import { csvText } from '../../files/csv.js';
import type { RunReport } from '../records.js';

/** A row for each point. The columns of the view `ber` come first, under the same names. */
export function resultsCsv(run: RunReport): string {
  const rowOf = (point: PointResult, index: number): Record<string, string | number | null> => ({
    run_id: run.id,
    run_name: run.name,
    rig: run.rig,
    status: run.status,
    started_at: run.startedAt,
    bits: run.bits,
    point: index + 1,
    scheme: point.scheme,
    power: point.power,
    symbols: point.symbols,
    bit_errors: point.bitErrors,
    measured_ber: point.measuredBer,
    ber_low: point.interval[0],
    ber_high: point.interval[1],
    simulated_ber: point.simulatedBer,
    verdict: point.verdict,
    led_errors: point.ledErrors,
    level_errors: point.levelErrors,
    information: point.information,
    simulated_information: point.simulatedInformation,
    simulated_low: point.simulatedInterval[0],
    simulated_high: point.simulatedInterval[1],
    mean_intensity: point.meanIntensity,
    peak_intensity: point.peakIntensity,
    run_verdict: run.verdict,
    outage_symbols: point.outage?.symbols ?? 0,
    overall_ber: point.outage?.overallBer ?? point.measuredBer,
  });
  const rows = run.points.map(rowOf);
  return csvText(Object.keys(rows[0]), rows.map(Object.values));
}
