/** What the doctor makes of what it measured. Every piece of advice is one that can help on this kind of receiver. */

import { listed, percent, sum } from '../../../base/numbers.js';
import { CLEAR_SIGMAS } from '../../../dsp/significance.js';
import { type PhotodiodeId, photodiodeLabel, type RigInfo } from '../../../rig/rig.js';
import { FULL_SCALE } from '../../../waveform/front-end.js';
import { crowdingOf } from '../../calibration/crowding.js';
import { latenessFinding, type Misplaced } from '../../calibration/lateness.js';
import { lateText } from '../../model/late-text.js';
import { CLIPPED, isSeen, type Level, type Levels, seesAny } from './levels.js';

export type Opinion = [status: 'ok' | 'warn' | 'fail', finding: string, fix?: string];

export interface LedLevels {
  full: Level;
  half: Level;
}

/** All that was measured of one photodiode. */
export interface Examined extends Levels, Misplaced, PhotodiodeId {
  leds: LedLevels[];
  maxSample: number;
}

const whichOf = (some: Examined[]): string =>
  `photodiode${some.length > 1 ? 's' : ''} ${listed(some.map(photodiodeLabel))}`;

const DIM_THE_ROOM = 'Shade the photodiode from the room, or fit a smaller feedback resistor.';
const MORE_LIGHT = 'Bring the LEDs closer and aim them with cabm align, or fit a larger feedback resistor.';
const LESS_LIGHT = 'Move the photodiode away, or fit a smaller feedback resistor.';
const BIAS_TO_MIDDLE = 'Bias the input after the coupling capacitor to the middle of the range.';
/** With this much carried over, the levels that one slot shows are well short of the true ones. */
export const SLUGGISH = 0.15;
const FEWEST_STEPS = 50;
// The cosine between two rows of gains that are about 2° apart.
const SAME_DIRECTION = 0.9994;

export function linkOpinion(lost: number, played: number, { lossAdvice }: RigInfo): Opinion {
  if (lost === 0) return ['ok', `All ${played} slots came back.`];
  const fix = lossAdvice ?? 'Use a shorter USB cable, with no hub.';
  return [lost > played / 2 ? 'fail' : 'warn', `${lost} of ${played} slots were lost.`, fix];
}

export function timingOpinion({ lateSlots = 0, reordered }: Misplaced): Opinion {
  const order = latenessFinding({ reordered });
  if (order) return ['fail', order.message, order.remedy];
  const causes =
    lateSlots > 0
      ? 'An ADC that runs freely, or returns its previous conversion, does this. So does sampling before the LED is lit.'
      : 'Look for a sample that is dropped at the start.';
  return [
    'fail',
    `${lateText(lateSlots)}: each shows the light of ${lateSlots > 0 ? 'an earlier' : 'a later'} slot, and not its own.`,
    `Make the firmware or the Rig's play() give each slot its own sample. ${causes}`,
  ];
}

export function couplingOpinion(cornerHz: number): Opinion {
  return [
    'warn',
    `The receiver is AC-coupled: a held LED fades, as through a high-pass at about ${Number(cornerHz.toPrecision(2))} Hz.`,
    'cabm allows for that, at some cost in noise. A larger coupling capacitor costs less, and none costs nothing.',
  ];
}

/** What moves the reading in darkness, largest first, with what would quieten each. */
function unrest({
  darkness,
  flickerRms,
  tones,
  slowRms,
  cornerHz,
}: Examined): { rms: number; text: string; fix: string }[] {
  const noise = darkness.sd;
  const parts = [
    {
      rms: noise,
      text: `noise of ${noise.toFixed(1)}`,
      fix: "Shorten the photodiode's leads, and shield them.",
    },
  ];
  const tonesRms = Math.sqrt(sum(tones.map(({ rms }) => rms * rms)));
  const least = Math.max(noise, 1);
  if (flickerRms > least)
    parts.push({
      rms: flickerRms,
      text: `mains flicker of ${flickerRms.toFixed(1)} rms`,
      fix: 'Switch off mains lamps, or shade the photodiode from them.',
    });
  if (tonesRms > least)
    parts.push({
      rms: tonesRms,
      text: `interference of ${tonesRms.toFixed(1)} rms at ${tones[0].hz.toFixed(tones[0].hz < 100 ? 1 : 0)} Hz or an alias`,
      fix: 'Switch off lamps, dimmers, screens and switching supplies in turn, to find its source.',
    });
  // Behind AC coupling, slow changes are as likely the trace of a lost frame.
  if (slowRms > least && !cornerHz)
    parts.push({
      rms: slowRms,
      text: `slow changes of ${slowRms.toFixed(1)} rms`,
      fix: 'Shade the photodiode from daylight and from people passing.',
    });
  return parts.sort((a, b) => b.rms - a.rms);
}

function darkOpinion(examined: Examined): Opinion {
  const { dark, darkness, floored, inverted, cornerHz, maxSample } = examined;
  const parts = unrest(examined);
  const reads = `Darkness reads ${dark.toFixed(0)} of ${maxSample}, with ${listed(parts.map(({ text }) => text))}`;
  const end = inverted ? 'full scale' : 'zero';
  if (cornerHz) {
    if (floored > CLIPPED)
      return [
        floored > 0.5 ? 'fail' : 'warn',
        `${reads}. Between flashes it swings back, and ${percent(floored)} is clipped at ${end}.`,
        BIAS_TO_MIDDLE,
      ];
  } else if (inverted && dark < maxSample / 4) {
    return [
      dark < maxSample / 10 ? 'fail' : 'warn',
      `${reads}. Light lowers the reading, and has little room to.`,
      'If light should raise it, the photodiode is in backwards. Otherwise shade it from the room, or bias darkness near full scale.',
    ];
  } else if (darkness.clipped > 0.5) {
    return [
      'fail',
      `${reads}: it is saturated.`,
      `${DIM_THE_ROOM} If light should lower the reading, none arrives: check the photodiode and the LEDs.`,
    ];
  } else if (!inverted && dark > maxSample / 2 && seesAny(examined)) {
    return ['warn', `${reads}: over half the range is gone.`, DIM_THE_ROOM];
  } else if (floored > CLIPPED) {
    const fix = inverted
      ? 'Bias the amplifier so that darkness reads a little below full scale.'
      : "Check the amplifier's dark offset, and that the photodiode's anode is at ground.";
    const blind = seesAny(examined) ? '' : ' If light should lower the reading, it is saturated: shade it.';
    return ['warn', `${reads}: ${percent(floored)} of it is clipped at ${end}.`, fix + blind];
  }
  if (Math.hypot(...parts.map(({ rms }) => rms)) > maxSample / 50)
    return ['warn', `${reads}, which is high.`, parts[0].fix];
  return ['ok', `${reads}.`];
}

export function photodiodeOpinion(examined: Examined, all: Examined[]): Opinion {
  const opinion = darkOpinion(examined);
  const [status, finding] = opinion;
  // Where none sees anything, the LEDs are as likely to blame.
  if (status === 'fail' || seesAny(examined) || !all.some(seesAny)) return opinion;
  return [
    'fail',
    `${finding} It saw no LED, though others did: it is dead, or faces away.`,
    `Check its polarity, its amplifier's supply and its wire to ${examined.pin ?? 'the ADC'}, and aim it with cabm align.`,
  ];
}

/** Behind AC coupling, a reading that rests near the end that light drives it to is cured by moving the rest. */
function lessLight({ cornerHz, dark, inverted, maxSample }: Examined): string {
  const headroom = inverted ? dark : maxSample - dark;
  return cornerHz && headroom < 0.4 * maxSample ? BIAS_TO_MIDDLE : LESS_LIGHT;
}

function moreLight({ cornerHz, floored, carryOver }: Examined): string {
  if (cornerHz && floored > CLIPPED) return BIAS_TO_MIDDLE;
  return carryOver < SLUGGISH
    ? MORE_LIGHT
    : 'Much of the light comes too late for its slot. Mend the settling first.';
}

/** What an LED at full drive does to each photodiode's reading. */
function effectOf(m: number, all: Examined[]): string {
  const [{ leds, inverted }] = all;
  if (all.length === 1) return `${inverted ? 'takes off' : 'adds'} ${leds[m].full.mean.toFixed(0)} counts`;
  const gains = all.map(
    ({
      leds: {
        [m]: { full },
      },
    }) => (isSeen(full) ? full.mean.toFixed(0) : '0'),
  );
  return `gives the photodiodes ${listed(gains)} counts`;
}

/** On the `m`th LED, from 0. Its driver is judged by the photodiode that sees it most clearly. */
export function ledOpinion(m: number, all: Examined[]): Opinion {
  const fullAt = ({ leds }: Examined): Level => leds[m].full;
  const seeing = all.filter((one) => isSeen(fullAt(one)));
  if (seeing.length === 0) {
    const blind = all.some(seesAny) ? all.filter((one) => !seesAny(one)) : [];
    return [
      'fail',
      `Its light was not seen${all.length > 1 ? ' by any photodiode' : ''}.`,
      `${blind.length > 0 ? `It may reach only ${whichOf(blind)}, so mend that first. ` : ''}Check its polarity and wiring, and aim it with cabm align --led ${m + 1}.`,
    ];
  }
  const adds = `Full drive ${effectOf(m, all)}`;
  const clipping = seeing.filter((one) => fullAt(one).clipped > CLIPPED);
  if (clipping.length > 0)
    return [
      clipping.some((one) => fullAt(one).clipped > 0.5) ? 'fail' : 'warn',
      `${adds}${all.length > 1 ? `, and saturates ${whichOf(clipping)}` : ' and saturates the photodiode'}.`,
      lessLight(clipping[0]),
    ];
  const inSigmas = (one: Examined): number => fullAt(one).mean / one.darkness.sd;
  const clearness = (one: Examined): number => fullAt(one).mean / Math.max(one.darkness.sd, 1);
  const [examined] = seeing.toSorted((a, b) => clearness(b) - clearness(a));
  const { full, half } = examined.leds[m];
  if (half.sd > Math.max(0.1 * full.mean, 4 * full.sd)) {
    const fix = 'The PWM is reaching the ADC. Fit the filter, or check its capacitors.';
    return ['fail', `${adds}, but at half drive readings scatter by ${half.sd.toFixed(0)}.`, fix];
  }
  const share = half.mean / full.mean;
  const doubt = (CLEAR_SIGMAS * Math.hypot(half.error, full.error)) / full.mean;
  if (Math.abs(share - 0.5) > 0.4 + doubt) {
    const fix = 'It switches but does not dim. Check the DAC and the current sink, or that its pin has PWM.';
    return ['fail', `${adds}, and half drive ${percent(share)} of that.`, fix];
  }
  if (Math.hypot(...seeing.map(inSigmas)) < 10)
    return ['warn', `${adds}, under ten times the noise.`, moreLight(examined)];
  return ['ok', `${adds}.`];
}

export function rangeOpinion(examined: Examined): Opinion {
  const { dark, leds, inverted, maxSample } = examined;
  const seen = leds.map(({ full }) => full).filter(isSeen);
  if (seen.length === 0) {
    const fix =
      "If the LEDs flashed, check the photodiode's polarity, its amplifier's supply and the wire to the ADC.";
    return ['fail', 'No LED was seen at all.', fix];
  }
  const share = Math.max(...seen.map(({ mean }) => mean)) / (inverted ? dark : maxSample - dark);
  const uses = `The strongest LED spans ${percent(share)} of the range ${inverted ? 'below' : 'above'} darkness.`;
  if (seen.some(({ clipped }) => clipped > CLIPPED)) return ['warn', uses, lessLight(examined)];
  return share < 0.2 ? ['warn', uses, moreLight(examined)] : ['ok', uses];
}

/** An oscilloscope's range is the user's to set, and only its steps show how much of it is used. */
export function recordingOpinion({
  rangeSteps,
  clockPpm,
  ffeTaps,
}: Record<string, string | number>): Opinion {
  const finding = `The light spans ${rangeSteps === FULL_SCALE ? 'very many' : rangeSteps} of the recording's steps. The clocks differ by ${clockPpm} ppm, and the FFE has ${ffeTaps} taps.`;
  return Number(rangeSteps) < FEWEST_STEPS
    ? ['warn', finding, "Narrow the oscilloscope's range."]
    : ['ok', finding];
}

export function settlingOpinion({ carryOver, cornerHz, photodiode }: Examined, all: Examined[]): Opinion {
  if (carryOver === 0) return ['ok', 'No light was seen to carry over into the next slot.'];
  const finding = `${percent(carryOver)} of a slot's light carries over into the next.`;
  // The coupling's own trace is much larger, and is not known well enough to tell a little more from it.
  if (carryOver < (cornerHz ? 0.02 : 0.005)) return ['ok', finding];
  const fix = 'Raise slotUs in the rig file, and on a board settleUs. Or fit a smaller feedback capacitor.';
  // Where one ADC takes them in turn, only the first follows a reading of the slot before.
  const crosstalk =
    all.length > 1 && photodiode === 1
      ? ' If that changes nothing, the ADC keeps part of its last reading: drive each input from its own amplifier.'
      : '';
  return ['warn', finding, fix + crosstalk];
}

const rowOf = ({ leds }: Examined): number[] => leds.map(({ full }) => (isSeen(full) ? full.mean : 0));

/** Whether each photodiode sees the LEDs in proportions of its own, which is what tells one LED from another. */
export function directionsOpinion(all: Examined[]): Opinion {
  const rows = all.map(rowOf);
  const alike = (a: number[], b: number[]): boolean =>
    a !== b && sum(a.map((gain, m) => gain * b[m])) > SAME_DIRECTION * Math.hypot(...a) * Math.hypot(...b);
  const first = rows.find((row) => rows.some((other) => alike(row, other)));
  if (!first) return ['ok', 'Each photodiode sees the LEDs in different proportions.'];
  const twins = all.filter((_, n) => rows[n] === first || alike(first, rows[n]));
  return [
    'warn',
    `The LEDs reach ${whichOf(twins)} in the same proportions, so they act as one larger photodiode.`,
    'Tilt them in different directions. If they already are, look for a loose wire: an open input repeats the one read before it.',
  ];
}

export function levelsOpinion(all: Examined[]): Opinion {
  const crowded = crowdingOf({
    channel: all.map(rowOf),
    photodiodes: all.map(({ darkness }) => ({ sigma: darkness.sd, varsigma: 0 })),
  });
  return crowded ? ['warn', crowded.message, crowded.remedy] : ['ok', "The LEDs' levels can be told apart."];
}
