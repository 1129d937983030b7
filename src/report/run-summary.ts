/** A run's answer: what each scheme needs and gains at the FEC threshold, and what to mend first. */

import { percent } from '../base/numbers.js';
import type { Loss } from '../bench/model/calibration.js';
import { comparedPoints } from '../bench/scoring/measures/threshold.js';
import type { RunReport } from '../logbook/records.js';
import { lossText } from './channel-tables.js';
import { GAIN_COLUMNS, gainCells, levelsOff } from './compare.js';
import { runEmission } from './emission.js';
import { formatCount, formatRate } from './format.js';
import type { Table } from './table.js';

const NOTABLE_LOSS = 0.01;
const NOTABLE_DB = 0.1;

const SHORTFALLS = {
  above: 'stays above it',
  below: 'stays below it',
  unresolved: 'has too few powers or errors near it',
};

const hasGains = (curves: RunReport['fec']['curves']): boolean =>
  curves.filter(({ gainDb, simulatedGainDb }) => (gainDb ?? simulatedGainDb) !== null).length > 1;

/** One sentence on what `fecTable` shows, or on why there is none. */
export function fecText({ fec: { threshold, reference, curves } }: RunReport): string {
  const at = `the FEC threshold of ${threshold.toExponential()}`;
  if (reference === null) {
    const reasons = Object.entries(SHORTFALLS).flatMap(([kind, text]) => {
      const schemes = curves.filter(({ reach }) => reach === kind).map(({ scheme }) => scheme);
      if (schemes.length === 0) return [];
      return schemes.length > 1 ? `each of ${schemes.join(', ')} ${text}` : `${schemes[0]} ${text}`;
    });
    return `No curve crosses ${at}: ${reasons.join('; ')}.`;
  }
  const gain = hasGains(curves) ? `, and gain in optical dB over ${reference}` : '';
  return `Power at ${at}${gain}, with 95% intervals:`;
}

/** Null where no scheme crosses. */
export function fecTable({ fec: { reference, curves } }: RunReport): Table | null {
  if (reference === null) return null;
  const shown = hasGains(curves) ? GAIN_COLUMNS.length : 2;
  return {
    columns: [{ title: 'scheme' }, ...GAIN_COLUMNS.slice(0, shown)],
    rows: curves.map((curve) => [
      curve.scheme,
      ...gainCells(curve, curve.scheme === reference).slice(0, shown),
    ]),
  };
}

/** What a reader must know before quoting `fecTable`. */
export function fecNotes(run: RunReport): string[] {
  const {
    fec: { threshold, curves },
    points,
  } = run;
  const notes = curves.flatMap(({ scheme, power }) => {
    if (power === null) return [];
    const own = comparedPoints(points.filter((point) => point.scheme === scheme));
    const moved = own.some((point) => Math.abs(point.power / point.askedPower - 1) > 0.01);
    return [
      moved && `The power of ${scheme} is the light that it spends, which is not always what was asked.`,
      levelsOff({ points: own, power }, threshold) &&
        `The ${scheme} curve levels off near the threshold, so its interval may be too narrow.`,
    ].filter((note) => note !== false);
  });
  return [...notes, runEmission(run)].filter(Boolean);
}

/** Empty until the run ends. */
export function mendText(run: RunReport): string {
  const { diagnosis, losses = [], settings, slots, slotsLost, warnings, timesIdeal } = run;
  if (!diagnosis) return '';
  const [cause] = diagnosis.direction === 'worse' ? diagnosis.causes : [];
  if (cause) return `Mend first: ${cause.cause}, ${percent(cause.share)} of the gap. ${cause.remedy}`;
  const costOf = (loss: Loss): number => (settings.compensation ? loss.treatedDb : loss.untreatedDb);
  const [worst] = losses.filter(({ flaw }) => flaw !== 'all').sort((a, b) => costOf(b) - costOf(a));
  if (worst && costOf(worst) >= NOTABLE_DB)
    return `Mend first: ${worst.flaw}, which ${settings.compensation ? 'still ' : ''}costs ${lossText(costOf(worst))} optical dB. ${worst.remedy ?? ''}`.trimEnd();
  if (slotsLost > NOTABLE_LOSS * slots)
    return `Mend first: the connection to the board, which lost ${percent(slotsLost / slots)} of the slots.`;
  if (warnings.length > 0) return 'No one fault stands out to be mended, but read the warnings.';
  const sound =
    diagnosis.direction === null && !timesIdeal && run.verdict !== 'worse' && run.verdict !== 'better';
  return sound ? 'The run shows nothing to mend.' : 'No one fault stands out to be mended.';
}

/** What became of the file that a run sent. */
export function transferText({ transfer, points: [point] }: RunReport): string {
  if (!transfer) return '';
  const { name, bytes, code, blocks, arrived, resent, bitRate, decodedBer } = transfer;
  const rate = (ber: number | null): string => (ber ? formatRate(ber) : ber === 0 ? '0' : 'unknown');
  const outcome =
    bitRate === null
      ? `${arrived} of the ${blocks} blocks of ${name} arrived`
      : `${name} arrived whole: ${formatCount(bytes)} bytes at ${formatCount(Math.round(bitRate))} bit/s`;
  return `${outcome}, with a code of rate ${code}. The BER was ${rate(point.measuredBer)} before decoding and ${rate(decodedBer)} after the first try, and ${resent === 1 ? 'one block was' : `${resent} blocks were`} sent again.`;
}
