import { clearScreenDown, moveCursor } from 'node:readline';
import { z } from 'zod';
import { clamp } from '../../base/numbers.js';
import { type Alignment, watchLevels } from '../../bench/doctor/align.js';
import { lateText } from '../../bench/doctor/checks.js';
import { tableText } from '../../report/table.js';
import { openRig } from '../../rig/open.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { loadRigAloud } from '../load-rig.js';

const flagsSchema = z.strictObject({
  led: z.int().min(1).optional(),
  seconds: z.number().positive().optional(),
});
const BAR_WIDTH = 40;

function notes({ inverted, highPassHz, lateSlots }: Alignment): string[] {
  return [
    inverted && 'The receiver is inverted: light lowers the reading, so the bars grow from full scale.',
    highPassHz &&
      `The receiver is AC-coupled, at about ${Number(highPassHz.toPrecision(2))} Hz. Counts are of chopped light.`,
    lateSlots && `${lateText(lateSlots)}, which the counts allow for. Run cabm doctor before you measure.`,
  ].flatMap((note) => note || []);
}

function meterText(look: Alignment): string {
  const { maxSample, dark, inverted, leds } = look;
  const used = inverted ? maxSample - dark : dark;
  const cells = (counts: number): number => clamp(Math.round((BAR_WIDTH * counts) / maxSample), 0, BAR_WIDTH);
  const bar = (gain: number): string =>
    `[${'-'
      .repeat(cells(used))
      .padEnd(cells(used + gain), '#')
      .padEnd(BAR_WIDTH)}]`;
  const whole = (counts: number): string => String(Math.round(counts));
  const table = tableText({
    columns: [
      { title: '' },
      { title: 'Counts', numeric: true },
      { title: 'Best', numeric: true },
      { title: inverted ? `${maxSample} to 0` : `0 to ${maxSample}` },
    ],
    rows: [
      ['Dark', whole(dark), '', bar(0)],
      ...leds.map(({ led, gain, best, clipped }) => [
        `LED ${led}`,
        whole(gain),
        whole(best),
        `${bar(gain)}${clipped ? ' clipped' : ''}`,
      ]),
    ],
  });
  return [table, ...notes(look)].join('\n');
}

/** Draws over what it drew last. Only what fits the terminal is drawn, since the cursor cannot go back past it. */
function liveDisplay(terminal: NodeJS.WriteStream): (text: string) => void {
  let drawn = 0;
  return (text) => {
    const fitting = text ? text.split('\n').slice(0, (terminal.rows || 24) - 1) : [];
    moveCursor(terminal, 0, -drawn);
    clearScreenDown(terminal);
    terminal.write(fitting.map((line) => `${line.slice(0, (terminal.columns || 80) - 1)}\n`).join(''));
    drawn = fitting.length;
  };
}

export async function action({ args: [name], flags, json, interruption }: Invocation): Promise<Output> {
  const draw = process.stderr.isTTY && !json ? liveDisplay(process.stderr) : undefined;
  const { led, seconds = draw ? Infinity : 0 } = checkFlags(flagsSchema, flags);
  const config = await loadRigAloud(name);
  const signal = interruption();
  const rig = await openRig(config);
  const endMs = performance.now() + 1000 * seconds;
  let last: Alignment | undefined;
  try {
    for await (last of watchLevels(rig, led, signal)) {
      draw?.(`${meterText(last)}\nAim for long bars that stop short of the end. Ctrl-C stops.`);
      if (performance.now() >= endMs) break;
    }
  } catch (error) {
    if (!signal.aborted || !last) throw error;
  } finally {
    await rig.close();
  }
  draw?.('');
  return { json: last, text: last ? meterText(last) : '', exitCode: signal.aborted ? 130 : 0 };
}
