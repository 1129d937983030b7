import { percent, sum } from '../../../base/numbers.js';
import type { Random } from '../../../base/random.js';
import type { Motion } from '../../../dsp/kalman-baseline.js';
import type { Fitted, Wander } from '../../model/calibration.js';
import { general } from '../finding.js';
import { COMPENSATE, type Flaw, RECALIBRATE } from '../flaw.js';
import { fitWander } from './fit-wander.js';

// Room light does not change within this time.
const FAST_SECONDS = 0.006;
const MEND = {
  slow: 'Close the blinds, or shade the photodiode with a tube.',
  fast: 'Cover the photodiode and calibrate again. If it stays, use a quieter amplifier and supply, or a larger feedback resistor.',
};

function motion({ wander, slotSeconds }: Fitted): Motion | undefined {
  const parts = wander?.parts.map(({ seconds, variance }) => ({
    pole: Math.exp(-slotSeconds / seconds),
    variance,
    share: 0,
  }));
  return wander && parts && { walk: wander.walk, bend: wander.bend, parts };
}

const isFast = ({ parts }: Wander): boolean => parts.some(({ seconds }) => seconds < FAST_SECONDS);
const sizeText = ({ rms }: Wander): string => `${Number(rms.toPrecision(2))} counts rms`;

/** A walk and a bend would go on for ever, so each is drawn back enough to keep to the size that was seen. */
function disturbance(fitted: Fitted, random: Random): (() => number) | undefined {
  const moving = motion(fitted);
  if (!moving || !fitted.wander) return undefined;
  const { walk, bend } = moving;
  const slow =
    Math.max(1, fitted.wander.rms ** 2 - sum(moving.parts.map(({ variance }) => variance))) /
    (walk && bend ? 2 : 1);
  const parts = [
    ...moving.parts,
    ...(walk > 0 ? [{ pole: Math.exp(-walk / (2 * slow)), variance: slow }] : []),
  ].map(({ pole, variance }) => ({
    pole,
    kick: Math.sqrt(variance * (1 - pole * pole)),
    value: Math.sqrt(variance) * random.gaussian(),
  }));
  const [spring, kick] = [Math.cbrt(bend / (2 * slow)), Math.sqrt(bend)];
  let [level, slope] = [0, spring * Math.sqrt(slow)];
  return () => {
    if (bend > 0) level += slope += kick * random.gaussian() - spring * (slope + spring * level);
    let total = level;
    for (const part of parts) total += part.value = part.pole * part.value + part.kick * random.gaussian();
    return total;
  };
}

/** A baseline that moves within a frame: daylight, and noise that is not white. */
export const wander: Flaw = {
  name: 'wander',
  fit: fitWander,
  findings: [
    ({ wander: found }) =>
      found !== undefined &&
      general(
        'wander',
        isFast(found)
          ? `The baseline wanders by ${sizeText(found)}, partly from one sample to the next, as under 1/f noise.`
          : `The baseline wanders slowly by ${sizeText(found)}, as under changing daylight.`,
        `cabm follows ${isFast(found) ? 'most of ' : ''}it while compensation is on. ${MEND[isFast(found) ? 'fast' : 'slow']}`,
      ),
  ],
  summary: ({ wander: found }) => found && sizeText(found),
  // Its whole size changes from one sweep to the next, but not how much it moves in a hundred slots.
  size: ({ wander: found }) =>
    found
      ? Math.sqrt(100 * found.walk + 1e6 * found.bend + sum(found.parts.map(({ variance }) => variance)))
      : 0,
  needsDecisions: (fitted) => fitted.wander !== undefined,
  motion,
  absent: () => ({ wander: undefined }),
  disturbance,
  trace({ part, sizeOf, noiseFactor, misfits, residuals }) {
    const claimed = noiseFactor > 1 && misfits.length > 0 && misfits.every(({ slow }) => slow);
    if (!part && !claimed) return undefined;
    return {
      shift: part,
      ...(claimed && { noiseFactor }),
      evidence: part
        ? `The baseline wanders by ${sizeOf(part)}.`
        : `The noise is ${percent(noiseFactor - 1)} above its calibrated size, and neighbouring samples share it.`,
      remedy: `${residuals.compensation ? RECALIBRATE : COMPENSATE} ${MEND.slow}`,
    };
  },
};
