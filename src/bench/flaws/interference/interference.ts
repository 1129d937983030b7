import { dot, sum } from '../../../base/numbers.js';
import { analyse } from '../../../dsp/harmonics.js';
import { hasEdges, rmsOf } from '../../../dsp/periodic.js';
import { peaksOf, spectrumOf } from '../../../dsp/spectrum.js';
import type { Inquiry, Ripple } from '../../fit/inquiry.js';
import type { Fitted, Line } from '../../model/calibration.js';
import { frameSlots } from '../../model/frame.js';
import { general } from '../finding.js';
import { type Flaw, shifting } from '../flaw.js';
import { mainsOf } from '../flicker/find-flicker.js';
import { fitLines, LEAST_SHARE } from './fit-lines.js';

const MOST_PEAKS = 24;
const MEND =
  'Switch off dimmed lamps, screens and switching supplies one at a time to find it. Then shade the photodiode from it, or shield the leads.';

const others = ({ lines = [] }: Fitted): Line[] => lines.filter((line) => !mainsOf(line));

const sourceText = (line: Line): string =>
  `${hasEdges(line) ? "a dimmer's pulses" : 'a tone'} at ${line.hz.toFixed(1)} Hz, of ${Number(rmsOf(line).toPrecision(2))} counts rms`;

/** Fits each line in the frames' spectrum to each frame by itself. */
function ripple({ residuals: { frames, times, slotSeconds }, left, mask }: Inquiry): Ripple | undefined {
  const size = 2 ** Math.floor(Math.log2(frameSlots(slotSeconds)));
  // Frames are laid end to end, each at the start of a stretch of its own.
  const laid = frames.flatMap(({ first, end }) => (end - first >= size ? [first] : []));
  const slots = Float64Array.from({ length: laid.length * size }, (_, i) => i * slotSeconds);
  const values = slots.map((_, i) => left[laid[Math.floor(i / size)] + (i % size)]);
  const spectrum = spectrumOf({ times: slots, values }, slotSeconds, size);
  const peaks = peaksOf(spectrum, (LEAST_SHARE * dot(left, left)) / left.length / 4).slice(0, MOST_PEAKS);
  if (peaks.length === 0) return undefined;
  const part = new Float64Array(left.length);
  for (const { first, end } of frames) {
    const signal = {
      times: times.subarray(first, end).map((time) => time || 0),
      values: left.subarray(first, end),
    };
    const filled = sum(mask.subarray(first, end)) / (end - first) || 1;
    for (const { hz } of end - first >= 8 * peaks.length ? peaks : []) {
      const { cos, sin } = analyse(signal, hz, 0, 1);
      for (const [i, time] of signal.times.entries())
        part[first + i] +=
          (cos[0] * Math.cos(2 * Math.PI * hz * time) + sin[0] * Math.sin(2 * Math.PI * hz * time)) / filled;
    }
  }
  return { part, parameters: 2 * frames.length * peaks.length, figures: peaks.map(({ hz }) => hz) };
}

/** Periodic sources that are not tied to the mains: ballasts, switching supplies, dimmed lamps and screens. */
export const interference: Flaw = {
  name: 'interference',
  fit: fitLines,
  findings: [
    (measured) =>
      others(measured).length > 0 &&
      general(
        'interference',
        `There is periodic interference: ${others(measured).map(sourceText).join('; ')}. A source past ${Math.round(0.5 / measured.slotSeconds)} Hz appears at an alias.`,
        `cabm cancels it while compensation is on. ${MEND}`,
      ),
  ],
  summary: (measured) => others(measured).map(sourceText).join('; ') || undefined,
  size: (fitted) => Math.hypot(...others(fitted).map(rmsOf)),
  needsDecisions: (fitted) => others(fitted).length > 0,
  lines: others,
  absent: ({ lines }) => ({ lines: lines?.filter(mainsOf) }),
  ripple,
  trace: shifting(
    (size, { figures: [hz] }) =>
      `Periodic interference${hz ? `, strongest near ${Math.round(hz)} Hz,` : ''} remains at ${size}.`,
    MEND,
  ),
};
