/** What `cabm align` draws. */
import { clamp, tabulate } from '../base/numbers.js';
import type { Alignment, Meter } from '../bench/experiments/doctor/align.js';
import { meterNotes } from '../report/alignment.js';
import { numeric, tableText } from '../report/table.js';
import { photodiodeLabel } from '../rig/rig.js';

type Photodiodes = NonNullable<Alignment['photodiodes']>;

const BAR_WIDTH = 40;
// Four narrow bars fit a terminal of 80 columns.
const SIDE_BY_SIDE = 4;
const NARROW_WIDTH = 8;

const whole = (counts: number): string => String(Math.round(counts));

function bar({ dark, inverted }: Meter, gain: number, maxSample: number, width: number): string {
  const used = inverted ? maxSample - dark : dark;
  const cells = (counts: number): number => clamp(Math.round((width * counts) / maxSample), 0, width);
  return `[${'-'
    .repeat(cells(used))
    .padEnd(cells(used + gain), '#')
    .padEnd(width)}]`;
}

function wideTable(meter: Meter, maxSample: number, title = ''): string {
  const { dark, inverted, leds } = meter;
  const barOf = (gain: number): string => bar(meter, gain, maxSample, BAR_WIDTH);
  return tableText({
    columns: [
      { title },
      numeric('Counts'),
      numeric('Best'),
      { title: inverted ? `${maxSample} to 0` : `0 to ${maxSample}` },
    ],
    rows: [
      ['Dark', whole(dark), '', barOf(0)],
      ...leds.map(({ led, gain, best, clipped }) => [
        `LED ${led}`,
        whole(gain),
        whole(best),
        `${barOf(gain)}${clipped ? ' clipped' : ''}`,
      ]),
    ],
  });
}

/** A column for each photodiode. */
function narrowTable(meters: Photodiodes, maxSample: number): string {
  const cell = (meter: Meter, counts: number, gain: number, clipped = false): string =>
    `${whole(counts)} ${clipped ? '[clipped ]' : bar(meter, gain, maxSample, NARROW_WIDTH)}`;
  return tableText({
    columns: [
      { title: 'Photodiode' },
      ...meters.map((one) => numeric(photodiodeLabel(one).padEnd(NARROW_WIDTH + 2))),
    ],
    rows: [
      ['Dark', ...meters.map((one) => cell(one, one.dark, 0))],
      ...meters[0].leds.map(({ led }, m) => [
        `LED ${led}`,
        ...meters.map((one) => cell(one, one.leds[m].gain, one.leds[m].gain, one.leds[m].clipped)),
      ]),
    ],
  });
}

export function alignmentText(look: Alignment): string {
  const { maxSample, leds, photodiodes } = look;
  if (!photodiodes) return [wideTable(look, maxSample), ...meterNotes(look)].join('\n');
  const tables =
    leds.length === 1
      ? photodiodes.map((one) => wideTable(one, maxSample, `Photodiode ${photodiodeLabel(one)}`))
      : tabulate(Math.ceil(photodiodes.length / SIDE_BY_SIDE), (k) =>
          narrowTable(photodiodes.slice(k * SIDE_BY_SIDE, (k + 1) * SIDE_BY_SIDE), maxSample),
        );
  const said = photodiodes.flatMap((one) =>
    meterNotes(one).map((note) => `Photodiode ${photodiodeLabel(one)}: ${note}`),
  );
  return [...tables, ...said].join('\n');
}
