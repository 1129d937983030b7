/** What each flaw costs, as the optical power that an ideal bench could give up for the same BER. */

import { gaussianQuantile } from '../../base/interval.js';
import { interpolate, tabulate } from '../../base/numbers.js';
import { fromDb } from '../../base/power.js';
import { type Design, defaultBits, maxPower } from '../../link/design.js';
import { liveLeds } from '../../link/mapping.js';
import type { Flaw } from '../flaws/flaw.js';
import { FLAWS } from '../flaws/list.js';
import { sag } from '../flaws/sag.js';
import { type Calibration, type Loss, MOST_LOSS_DB } from '../model/calibration.js';
import { amended, usedPhotodiodes } from '../model/photodiodes.js';
import { codebookOf } from '../model/predistortion.js';
import type { LinkSettings } from '../model/settings.js';
import type { BenchModel, LightCurve } from '../receiver/link-model.js';
import { idealBer } from './ber.js';
import { monteCarloBer } from './monte-carlo.js';
import { pilotsOf } from './pilot-codes.js';
import { makeCodebook } from './plan-epoch.js';
import { treatedBer } from './prediction.js';

/** Losses are worked out where an ideal bench has this BER, the usual limit of hard-decision FEC. */
const LOSS_BER = 3.8e-3;
const CURVE_DB = tabulate(11, (k) => -0.5 + ((MOST_LOSS_DB + 0.5) * k * k) / 100);
const SEARCH_ROUNDS = 4;
// Monte Carlo cannot show a smaller loss.
const LEAST_DB = 0.05;
// An untreated BER is counted, and may come out low by this much.
const COUNTED_DB = 0.15;

const margin = (ber: number): number => gaussianQuantile(Math.min(0.499, Math.max(1e-300, ber)));

/** The power at which an ideal bench would take this design to `LOSS_BER`. */
function neededPower(design: Design, calibration: Calibration): number {
  let scale = 1;
  for (let round = 0; round < SEARCH_ROUNDS; round++)
    scale *= Math.min(10, margin(LOSS_BER) / margin(idealBer(design, calibration, scale)));
  return scale * design.power;
}

const without = (calibration: Calibration, flaws: Flaw[]): Calibration =>
  flaws.reduce((rest, { absent }) => (absent ? amended(rest, absent) : rest), calibration);

/** Each flaw's own effect on the light is added, since none is large. */
const untreatedLight =
  (flaws: Flaw[]): LightCurve =>
  (calibration, led, drive) =>
    flaws.reduce(
      (light, flaw) => light + (flaw.untreatedLight?.(calibration, led, drive) ?? drive) - drive,
      drive,
    );

/** For the one of these designs that needs the least power. Largest first, and then all together; none on a clean bench. */
export function lossBudget(designs: Design[], model: BenchModel, link: LinkSettings): Loss[] {
  const pilotless = link.pilots === 'none';
  const { calibration, maxCode } = model;
  const remedyOf = ({ findings }: Flaw): string | undefined =>
    usedPhotodiodes(calibration).flatMap((own) => findings.flatMap((check) => check(own) || []))[0]?.remedy;
  const together = designs.some(({ symbols }) => symbols[0].led === null);
  const present = FLAWS.filter(
    (flaw) => flaw.absent && remedyOf(flaw) !== undefined && (together || flaw !== sag),
  );
  if (present.length === 0 || !calibration.gains.some(Boolean)) return [];
  // Sag costs nothing to a scheme that lights one LED.
  const concerned = designs.filter(({ symbols }) => !present.includes(sag) || symbols[0].led === null);
  const schemes = [...new Map(concerned.map((design) => [design.scheme, design])).values()];
  const [{ scheme, power }] = schemes
    .map((design) => ({ scheme: design.scheme, power: neededPower(design, calibration) }))
    .sort((a, b) => a.power - b.power);
  const point = { scheme, power: Math.min(power, maxPower({ ...link, scheme, gains: calibration.gains })) };
  const treating = { calibration, compensation: true, maxCode, ...(pilotless && { feedback: true }) };
  const { design } = makeCodebook(point, link, treating);
  const linear = codebookOf(design, maxCode);
  const curve = CURVE_DB.map((decibels): [number, number] => [
    -margin(idealBer(design, calibration, fromDb(-decibels))),
    decibels,
  ]);
  const decibelsOf = ({ ber }: { ber: number }): number => interpolate(curve, -margin(ber));
  const pilots = pilotsOf(design, link, model);
  const benchWith = (flaws: Flaw[]): Calibration =>
    without(
      calibration,
      present.filter((flaw) => !flaws.includes(flaw)),
    );
  const treatedDbOf = (bench: Calibration): number =>
    decibelsOf(treatedBer(codebookOf(design, maxCode, bench), { ...treating, calibration: bench }, pilots));
  // What the steps of the drive and of the ADC cost is no flaw's doing.
  const flawless = Math.max(0, treatedDbOf(benchWith([])));
  const own = (decibels: number): number => {
    if (decibels >= MOST_LOSS_DB) return MOST_LOSS_DB;
    return decibels - flawless < LEAST_DB ? 0 : Number((decibels - flawless).toFixed(2));
  };
  const lossOf = (flaws: Flaw[]): Omit<Loss, 'flaw'> => {
    const bench = benchWith(flaws);
    const untreating = { ...treating, calibration: bench, compensation: false };
    const untreatedDb = own(decibelsOf(monteCarloBer(linear, untreating, pilots, untreatedLight(flaws))));
    const treatedDb = own(treatedDbOf(bench));
    const alike = untreatedDb < treatedDb && treatedDb - untreatedDb < COUNTED_DB;
    return { untreatedDb: alike ? treatedDb : untreatedDb, treatedDb };
  };
  const each = present
    .map((flaw) => ({ flaw: flaw.name, ...lossOf([flaw]), remedy: remedyOf(flaw) }))
    .sort((a, b) => b.treatedDb - a.treatedDb || b.untreatedDb - a.untreatedDb);
  const { untreatedDb, treatedDb } = present.length > 1 ? lossOf(present) : each[0];
  return [...each, { flaw: 'all', untreatedDb, treatedDb }];
}

/** A calibration with its own budget, for the scheme `optimal` at the default K. */
export function withLosses(calibration: Calibration, maxCode: number): Calibration {
  const { length } = liveLeds(calibration.gains);
  if (length === 0 || calibration.lateSlots || calibration.reordered) return calibration;
  const link = { bits: defaultBits(length), budget: 'transmit', peak: 1, pilots: 'matched' } as const;
  const model = { calibration, compensation: true, maxCode };
  const power = maxPower({ ...link, scheme: 'optimal', gains: calibration.gains }) / 4;
  const { design } = makeCodebook({ scheme: 'optimal', power }, link, model);
  return { ...calibration, losses: lossBudget([design], model, link) };
}
