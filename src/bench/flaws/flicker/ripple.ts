import { dot, periodicAt, sum, tabulate } from '../../../base/numbers.js';
import { analyse, harmonicCount, powers, type Signal, scaled, synthesise } from '../../../dsp/harmonics.js';
import { centre } from '../../../dsp/moments.js';
import { beyondChance, type Inquiry, type Ripple } from '../../fit/inquiry.js';
import { hasMainsLine, MAINS_HZ } from './find-flicker.js';

const MOST_HARMONICS = 24;
// Power is summed over frames, so a line need stand only this far above its neighbours.
const CLEAR_RATIO = 3;
const LEAST_NOISE_SHARE = 0.01;

/** Fits the harmonics of one mains frequency to each frame by itself, as lamps need not hold their phase. */
function harmonicsOf(
  { residuals: { frames, times, slotSeconds }, left, mask }: Inquiry,
  hz: number,
): Ripple | undefined {
  const count = harmonicCount(slotSeconds, MOST_HARMONICS);
  const blocks = frames.flatMap(({ first, end }) => {
    const used = (_: number, n: number): boolean => mask[first + n] > 0;
    const signal: Signal = {
      times: times.subarray(first, end).filter(used),
      values: left.subarray(first, end).filter(used),
    };
    if (signal.values.length < 8 * count) return [];
    centre(signal.values);
    return [{ first, end, signal, harmonics: analyse(signal, hz, 0, count) }];
  });
  const byBlock = blocks.map(({ signal, harmonics }) =>
    powers(harmonics).map((power) => power * signal.values.length),
  );
  const energies = tabulate(count, (k) => sum(byBlock.map((energy) => energy[k])));
  const clearOf = (energy: number): number[] =>
    energies.map((one) => beyondChance((one * sum(mask)) / energy, 2 * blocks.length));
  // The strong harmonics are no noise to the weak ones.
  const all = dot(left, left);
  const strong = sum(clearOf(all).map((share, k) => share * energies[k]));
  const keep = clearOf(Math.max(all - strong, LEAST_NOISE_SHARE * all));
  if (sum(keep) === 0) return undefined;
  const powerAt = (at: number): number =>
    sum(blocks.map(({ signal }) => powers(analyse(signal, at, 0, 1))[0]));
  if (!hasMainsLine(powerAt, hz, (blocks[0].end - blocks[0].first) * slotSeconds, CLEAR_RATIO))
    return undefined;
  const part = new Float64Array(left.length);
  for (const { first, end, harmonics } of blocks) {
    const table = synthesise(scaled(harmonics, (k) => keep[k]));
    for (let n = first; n < end; n++) if (!Number.isNaN(times[n])) part[n] = periodicAt(table, hz * times[n]);
  }
  return { part, parameters: 2 * blocks.length * sum(keep), figures: [hz] };
}

export function flickerRipple(inquiry: Inquiry): Ripple | undefined {
  const known = inquiry.residuals.calibration.flicker;
  return (known ? [known.mainsHz] : MAINS_HZ)
    .flatMap((hz) => harmonicsOf(inquiry, hz) ?? [])
    .sort((a, b) => dot(b.part, b.part) - dot(a.part, a.part))[0];
}
