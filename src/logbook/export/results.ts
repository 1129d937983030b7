import { toDb } from '../../base/power.js';
import type { PointResult } from '../../bench/scoring/results.js';
import { csvText } from '../../files/csv.js';
import type { RunReport } from '../records.js';

/** No light at all has no level in decibels. */
const finite = (decibels: number): number | null => (Number.isFinite(decibels) ? decibels : null);

const curveOf = ({ fec }: RunReport, point: PointResult): RunReport['fec']['curves'][number] | undefined =>
  fec.curves.find(({ scheme }) => scheme === point.scheme);

/** A row for each point of each run. It has every column of the view `ber`, under the same name. */
export function resultsCsv(runs: RunReport[]): string {
  const several = runs.some(({ info: { photodiodes = 1 } }) => photodiodes > 1);
  const rowOf = (
    run: RunReport,
    point: PointResult,
    index: number,
  ): Record<string, string | number | null> => ({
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
    power_dbfs: finite(toDb(point.power)),
    mean_intensity_dbfs: finite(toDb(point.meanIntensity)),
    snr_db: point.snrDb,
    ebn0_db: point.ebN0Db,
    gmi: point.gmi,
    gmi_low: point.gmiInterval?.[0] ?? null,
    gmi_high: point.gmiInterval?.[1] ?? null,
    normalised_gmi: point.normalisedGmi,
    simulated_gmi: point.simulatedGmi,
    evm: point.evm,
    net_bit_rate: point.netBitRate,
    ideal_ber: point.idealBer ?? null,
    ...(several && { photodiodes: run.info.photodiodes ?? 1 }),
    kept_bit_rate: point.keptBitRate,
    emitted_power: point.emittedPower,
    emitted_peak: point.emittedPeak,
    emitted_power_dbfs: finite(toDb(point.emittedPower)),
    emitted_excess_db: finite(toDb(point.emittedPower / point.meanIntensity)),
    gain_db: curveOf(run, point)?.gainDb ?? null,
    emitted_gain_db: curveOf(run, point)?.emittedGainDb ?? null,
  });
  const rows = runs.flatMap((run) => run.points.map((point, index) => rowOf(run, point, index)));
  return csvText(Object.keys(rows[0]), rows.map(Object.values));
}
