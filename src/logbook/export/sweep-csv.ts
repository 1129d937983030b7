import { toDb } from '../../base/power.js';
import { goodput } from '../../bench/experiments/sweeps/rate.js';
import { eachPhotodiode } from '../../bench/model/photodiodes.js';
import { csvText } from '../../files/csv.js';
import type { StepReport, SweepPoint, SweepReport } from '../records.js';

type Cell = string | number | null | undefined;

const goodputAt = ({ bits, bitRate }: StepReport, ber?: number | null): Cell =>
  bits && bitRate && typeof ber === 'number' ? goodput(bits, bits / bitRate, ber) : null;

function berCells(step: StepReport, point?: SweepPoint): Record<string, Cell> {
  return {
    run_id: step.run,
    bits: step.bits,
    scheme: point?.scheme,
    power: point?.power,
    power_dbfs: point && toDb(point.power),
    mean_intensity: point?.meanIntensity,
    symbols: point?.symbols,
    bit_errors: point?.bitErrors,
    measured_ber: point?.measuredBer,
    ber_low: point?.interval[0],
    ber_high: point?.interval[1],
    simulated_ber: point?.simulatedBer,
    simulated_low: point?.simulatedInterval[0],
    simulated_high: point?.simulatedInterval[1],
    verdict: point?.verdict,
    adapted_ber: point?.adaptedBer,
    bit_rate: step.bitRate,
    goodput: goodputAt(step, point?.measuredBer),
    simulated_goodput: goodputAt(step, point?.simulatedBer),
    emitted_power: point?.emittedPower,
    emitted_peak: point?.emittedPeak,
  };
}

/** A row for each point of each step, or for each LED and photodiode in a sweep of gains alone. A step with no result has one row. */
export function sweepCsv({ id, steps, schemes, places }: SweepReport): string {
  const results = (step: StepReport): Record<string, Cell>[] => {
    if (schemes.length > 0)
      return step.points.length > 0 ? step.points.map((point) => berCells(step, point)) : [berCells(step)];
    const place = places.find((one) => one.id === step.calibration);
    if (!place) return [{ led: null, gain: null, gain_error: null, photodiode: null }];
    return eachPhotodiode(place).flatMap(({ gains, uncertainty }, n) =>
      gains.map((gain, m) => ({ led: m + 1, gain, gain_error: uncertainty.gains[m], photodiode: n + 1 })),
    );
  };
  const rows = steps.flatMap((step) => {
    const { number, position, slotUs, status, calibration } = step;
    const [x, y, z] = position ?? [];
    const where = {
      sweep_id: id,
      step: number,
      x,
      y,
      z,
      slot_us: slotUs,
      status,
      calibration_id: calibration,
    };
    return results(step).map(
      (cells): Record<string, Cell> => ({
        ...where,
        ...cells,
        ...(step.tiltDeg !== undefined && { tilt_deg: step.tiltDeg }),
      }),
    );
  });
  return csvText(
    Object.keys(rows[0]),
    rows.map((row) => Object.values(row).map((cell) => cell ?? null)),
  );
}
