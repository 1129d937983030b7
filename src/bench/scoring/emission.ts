/** The light that leaves the LEDs in all of a point's slots, pilots included, as a meter would read it. */

import { mean, rounded, sum, tabulate } from '../../base/numbers.js';
import { spectrumOf } from '../../dsp/spectrum.js';
import { liveLeds } from '../../link/mapping.js';
import { codeOf, type RigInfo } from '../../rig/rig.js';
import { alphabetsOf, type Codebook, type KnownLink } from '../model/epoch.js';
import {
  DARK,
  frameLayout,
  frameSlots,
  frameSymbols,
  PAYLOAD,
  PAYLOAD_SHARE,
  payloadOf,
} from '../model/frame.js';
import { lightAt } from '../model/predistortion.js';
import { PLAIN_SUM, supplyDivisors } from '../model/sum.js';

/** As fractions of one LED's full light. */
export interface Emission {
  /** The mean over every slot, of all the LEDs together. */
  emittedPower: number;
  /** The most that any LED gives in any slot. */
  emittedPeak: number;
}

/** The band of frequencies in which some light is furthest above IEEE 1789's limit for low risk, or nearest to it. */
export interface Modulation {
  hz: number;
  /** Of a sine with the same power as the band, over the mean light; at most 1. */
  depth: number;
  limit: number;
}

/** This shape is public JSON. */
export interface LightFlicker {
  total: Modulation;
  /** The LED that is worst by itself. */
  led: Modulation & { led: number };
  lowRisk: boolean;
}

// Third octaves, from where flicker can bring on a seizure to where IEEE 1789 sets no limit.
const BANDS_HZ = tabulate(27, (k) => 1000 * 2 ** ((k - 25) / 3));
const FLICKER_SLOTS = 2 ** 15;
const MOST_LEDS = 8;

/** Recommended practice 1 of IEEE 1789-2015, with practice 3's limit of 5% below 90 Hz within it. */
const lowRiskDepth = (hz: number): number => ((hz < 90 ? 0.025 : 0.08) * hz) / 100;

/** The light of each LED, for each label and then for each pilot. */
function lightsOf(
  plan: Codebook,
  { calibration, pilotCodes }: Omit<KnownLink, 'plans'>,
  maxCode: number,
): number[][] {
  const [alphabet] = alphabetsOf({ plans: [plan], pilotCodes });
  const lightOfCodes = (codeAt: (led: number) => number): number[] => {
    const drives = calibration.gains.map((_, m) => codeAt(m + 1) / maxCode);
    const divisors = supplyDivisors(drives, (plan.drives && calibration.sum?.supply) || PLAIN_SUM.supply);
    return drives.map((drive, m) => drive && lightAt(calibration, m + 1, drive) / divisors[m]);
  };
  return [
    ...plan.codes.map((_, label) => lightOfCodes((led) => codeOf(alphabet, label, led))),
    ...alphabet.pilotCodes.map((code, m) => lightOfCodes((led) => (led === m + 1 ? code : 0))),
  ];
}

export function emissionOf(plan: Codebook, epoch: Omit<KnownLink, 'plans'>, maxCode: number): Emission {
  // A recording's light is known only as the levels that were sent.
  if (epoch.pilotCodes.length === 0)
    return { emittedPower: plan.design.meanIntensity, emittedPeak: plan.design.peakIntensity };
  const lights = lightsOf(plan, epoch, maxCode);
  const totals = lights.map(sum);
  const [symbols, pilots] = [totals.slice(0, plan.codes.length), totals.slice(plan.codes.length)].map(mean);
  return {
    emittedPower: PAYLOAD_SHARE * symbols + ((1 - PAYLOAD_SHARE) / 2) * pilots,
    emittedPeak: Math.max(...lights.map((own) => Math.max(...own))),
  };
}

function worstBand(values: Float64Array, slotSeconds: number): Modulation {
  const level = mean(values);
  const times = new Float64Array(values.length);
  for (let i = 0; i < times.length; i++) times[i] = i * slotSeconds;
  const { binHz, power } = spectrumOf({ times, values }, slotSeconds, values.length / 2);
  const bands = BANDS_HZ.map((hz) => {
    const [from, to] = [-1, 1].map((side) => Math.ceil((hz * 2 ** (side / 6)) / binHz));
    // Each slot holds its light, which passes low frequencies as a sinc does.
    const angle = Math.PI * hz * slotSeconds;
    const rms =
      (Math.abs(Math.sin(angle)) / angle) * Math.sqrt(sum(power.subarray(from, to)) / (power.length - 1));
    return { hz: rounded(hz), depth: Math.min(1, (Math.SQRT2 * rms) / level) || 0, limit: lowRiskDepth(hz) };
  });
  return bands.reduce((a, b) => (b.depth / b.limit > a.depth / a.limit ? b : a));
}

/** How the light flickers while all the points take turns. Null for a recording, whose light is not ours. */
export function lightFlicker(
  epoch: KnownLink,
  { slotSeconds, maxCode, leds }: RigInfo,
  bits: number,
): LightFlicker | null {
  if (epoch.pilotCodes.length === 0) return null;
  const tables = epoch.plans.map((plan) => lightsOf(plan, epoch, maxCode));
  const dark = tabulate(leds, () => 0);
  const slots: number[][] = [];
  const length = FLICKER_SLOTS * (frameSlots(slotSeconds) * tables.length > FLICKER_SLOTS / 4 ? 4 : 1);
  for (let number = 0; slots.length < length; number++) {
    const [table, labels] = [
      tables[number % tables.length],
      payloadOf(0, number, frameSymbols(slotSeconds), bits),
    ];
    let symbol = 0;
    for (const role of frameLayout(number, labels.length, leds))
      slots.push(role === DARK ? dark : table[role === PAYLOAD ? labels[symbol++] : 2 ** bits + role - 1]);
  }
  const series = new Float64Array(length);
  const seriesOf = (lit: number[]): Float64Array => {
    series.fill(0);
    for (const m of lit) for (let i = 0; i < length; i++) series[i] += slots[i][m];
    return series;
  };
  const usual = dark.map((_, m) => sum(tables.map((table) => sum(table.map((row) => row[m])))));
  const brightest = liveLeds(usual)
    .sort((a, b) => usual[b] - usual[a])
    .slice(0, MOST_LEDS);
  const total = worstBand(seriesOf([...dark.keys()]), slotSeconds);
  const [led = { ...total, led: 1 }] = brightest
    .map((m) => ({
      ...worstBand(seriesOf([m]), slotSeconds),
      led: m + 1,
    }))
    .sort((a, b) => b.depth / b.limit - a.depth / a.limit);
  return { total, led, lowRisk: total.depth <= total.limit && led.depth <= led.limit };
}
