/** The light that leaves the LEDs in all of a point's slots, pilots included, as a meter would read it. */

import { dot, mean, rounded, sum, tabulate } from '../../base/numbers.js';
import { spectrumOf } from '../../dsp/spectrum.js';
import { liveLeds } from '../../link/mapping.js';
import { codeOf, type RigInfo } from '../../rig/rig.js';
import { alphabetsOf, type Codebook, type KnownLink } from '../model/epoch.js';
import {
  frameLayout,
  frameSlots,
  frameSymbols,
  PAYLOAD,
  PAYLOAD_SHARE,
  payloadOf,
  slotValues,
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

/** How often each label arrived, and how many slots had each role. */
type Played = Record<'labels' | 'roles', Float64Array>;

/** A meter for one design. Until it is told of some slots, it takes every label and pilot to come equally often. */
export function lightMeter(
  plan: Codebook,
  epoch: Omit<KnownLink, 'plans'>,
  maxCode: number,
): (played?: Played) => Emission {
  // A recording's light is known only as the levels that were sent.
  if (epoch.pilotCodes.length === 0)
    return () => ({ emittedPower: plan.design.meanIntensity, emittedPeak: plan.design.peakIntensity });
  const lights = lightsOf(plan, epoch, maxCode);
  const totals = Float64Array.from(lights, sum);
  const [symbols, pilots] = [totals.subarray(0, plan.codes.length), totals.subarray(plan.codes.length)];
  const emittedPeak = Math.max(...lights.map((own) => Math.max(...own)));
  const measured = ({ labels, roles }: Played): number =>
    ((roles[PAYLOAD] * dot(symbols, labels)) / sum(labels) + dot(pilots, roles.subarray(1))) / sum(roles);
  const expected = PAYLOAD_SHARE * mean(symbols) + ((1 - PAYLOAD_SHARE) / 2) * mean(pilots);
  return (played) => ({
    emittedPower: played?.labels.some(Boolean) ? measured(played) : expected,
    emittedPeak,
  });
}

/** Of slots that each give one of these lights. */
function worstBand(slots: Int32Array, lights: number[], slotSeconds: number): Modulation {
  const [times, values] = tabulate(2, () => new Float64Array(slots.length));
  for (let i = 0; i < slots.length; i++) {
    times[i] = i * slotSeconds;
    values[i] = lights[slots[i]];
  }
  const level = mean(values);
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
  const rows = [tabulate(leds, () => 0), ...epoch.plans.flatMap((plan) => lightsOf(plan, epoch, maxCode))];
  const { length: points } = epoch.plans;
  const size = frameSlots(slotSeconds);
  const slots = new Int32Array(FLICKER_SLOTS * (size * points > FLICKER_SLOTS / 4 ? 4 : 1));
  for (let number = 0; number * size < slots.length; number++) {
    const labels = payloadOf(0, number, frameSymbols(slotSeconds), bits);
    const layout = frameLayout(number, labels.length, leds);
    const own = tabulate(2 ** bits + leds, (row) => 1 + (number % points) * (2 ** bits + leds) + row);
    slots.set(
      slotValues(layout, labels, own, own.slice(2 ** bits)).subarray(0, slots.length - number * size),
      number * size,
    );
  }
  const usual = tabulate(leds, (m) => sum(rows.map((row) => row[m])));
  const brightest = liveLeds(usual)
    .sort((a, b) => usual[b] - usual[a])
    .slice(0, MOST_LEDS);
  const total = worstBand(slots, rows.map(sum), slotSeconds);
  const [led = { ...total, led: 1 }] = brightest
    .map((m) => ({
      ...worstBand(
        slots,
        rows.map((row) => row[m]),
        slotSeconds,
      ),
      led: m + 1,
    }))
    .sort((a, b) => b.depth / b.limit - a.depth / a.limit);
  return { total, led, lowRisk: total.depth <= total.limit && led.depth <= led.limit };
}
