import { percent, sum } from '../../base/numbers.js';
import { RESOLVED_SIGMA_STEPS } from '../flaws/noise/fit-noise.js';
import { flickerRms } from '../signal/harmonics.js';
import type { Calibration, Finding } from './calibration.js';
import { MOSTLY_CLIPPED } from './cells.js';

type Measured = Omit<Calibration, 'findings'>;
type Check = (measured: Measured) => Finding | false;

const WEAK_SIGMAS = 8;
// Half a period of the flicker on 60 Hz mains.
const ALIASING_SLOT_SECONDS = 1 / 240;

const largest = (values: number[]): number => Math.max(...values.map(Math.abs));

function ledsWhere(gains: number[], test: (m: number) => boolean): number[] {
  return gains.flatMap((_, m) => (test(m) ? [m + 1] : []));
}

/** A finding about some LEDs, if there are any. */
function about(kind: Finding['kind'], leds: number[], message: string, remedy: string): Finding | false {
  return (
    leds.length > 0 && {
      kind,
      leds,
      message: `LED${leds.length > 1 ? 's' : ''} ${leds.join(', ')} ${message}`,
      remedy,
    }
  );
}

function general(kind: Finding['kind'], message: string, remedy: string): Finding {
  return { kind, leds: [], message, remedy };
}

const CHECKS: Check[] = [
  ({ gains, offset, adc }) =>
    offset >= adc.max - adc.step
      ? general(
          'clipping',
          'The ADC reads full scale with every LED dark.',
          "Shade the photodiode from the room's light, or lower the amplifier's gain.",
        )
      : about(
          'dead',
          ledsWhere(gains, (m) => gains[m] === 0),
          'cannot be told from darkness, and will be left out.',
          "Check the wiring and polarity, and that the light falls within the photodiode's view.",
        ),
  ({ gains, sigma }) =>
    about(
      'weak',
      ledsWhere(gains, (m) => gains[m] > 0 && gains[m] < WEAK_SIGMAS * sigma),
      `gave less than ${WEAK_SIGMAS} σ at full drive, too little for more than a level or two.`,
      "Aim better, move closer, or raise the amplifier's gain.",
    ),
  ({ gains, curves, adc }) =>
    about(
      'clipping',
      ledsWhere(gains, (m) => gains[m] > 0 && curves[m].unclippedDrive < 1),
      `reached the ceiling of ${adc.max} counts; gains past it are extrapolated.`,
      "Lower the amplifier's gain, move the photodiode away, or keep to low powers.",
    ),
  ({ darkFloored }) =>
    darkFloored > 0.01 &&
    general(
      'no-offset',
      `${percent(darkFloored)} of dark samples read 0, which hides ${darkFloored > MOSTLY_CLIPPED ? 'the true offset: gains may be too low, and curves bent' : 'part of the noise'}.`,
      'Bias the amplifier so that darkness reads at least 4 σ.',
    ),
  ({ sigma, adc }) =>
    sigma < RESOLVED_SIGMA_STEPS * adc.step &&
    general(
      'quantisation',
      'The noise is too small for the ADC to resolve, so σ and the simulated BER are unreliable.',
      "Raise the amplifier's gain, or use the 12-bit ADC.",
    ),
  ({ gains, curves }) =>
    about(
      'nonlinearity',
      ledsWhere(gains, (m) => Math.abs(curves[m].bend) > 0.01),
      `bent by up to ${percent(largest(curves.map(({ bend }) => bend)))} of full light.`,
      'Predistortion corrects this while compensation is on.',
    ),
  ({ flicker, sigma, slotSeconds }) => {
    const rms = flicker ? flickerRms(flicker) : 0;
    return (
      rms > 0.2 * sigma &&
      general(
        'flicker',
        `Lamps on ${flicker?.mainsHz.toFixed(2)} Hz mains flicker by ${(rms / sigma).toFixed(1)} σ rms.`,
        slotSeconds < ALIASING_SLOT_SECONDS
          ? 'The receiver cancels this while compensation is on. Switching the lamps off is better still.'
          : 'Slots this long alias it, so the receiver may cancel only part. Switch the lamps off, or shorten the slot.',
      )
    );
  },
  ({ leak, gains, sigma }) =>
    Math.abs(sum(leak)) * Math.max(...gains) > 0.5 * sigma &&
    general(
      'settling',
      `${percent(sum(leak))} of each sample comes from earlier slots.`,
      'The receiver removes up to a half, at some cost in noise. Raise settleUs and slotUs, or use a faster amplifier.',
    ),
  ({ gains, driftPerSecond }) =>
    about(
      'drift',
      ledsWhere(gains, (m) => driftPerSecond[m] !== 0),
      `drifted by up to ${percent(largest(driftPerSecond))} a second.`,
      'Let the LEDs warm up first. For long runs, use --adapt.',
    ),
  ({ upsetSeconds }) =>
    upsetSeconds > 0 &&
    general(
      'upset',
      `Something changed suddenly, and ${upsetSeconds.toPrecision(2)} s of the sweep was left out.`,
      'Keep the room still, and calibrate again.',
    ),
  ({ slots, slotsLost }) =>
    slotsLost > 0 &&
    general(
      'lost',
      `${percent(slotsLost / slots)} of the slots were lost in transport.`,
      'Try a shorter cable, without a hub.',
    ),
];

export function findings(measured: Measured): Finding[] {
  return CHECKS.flatMap((check) => check(measured) || []);
}
