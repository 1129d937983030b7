import { clearScreenDown, moveCursor } from 'node:readline';
import { z } from 'zod';
import { type Alignment, watchLevels } from '../../bench/experiments/doctor/align.js';
import { openRig } from '../../rig/open.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { loadRigAloud } from '../load-rig.js';
import { alignmentText } from '../meters.js';

const flagsSchema = z.strictObject({
  led: z.int().min(1).optional(),
  seconds: z.number().positive().optional(),
});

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
      draw?.(`${alignmentText(last)}\nAim for long bars that stop short of the end. Ctrl-C stops.`);
      if (performance.now() >= endMs) break;
    }
  } catch (error) {
    if (!signal.aborted || !last) throw error;
  } finally {
    await rig.close();
  }
  draw?.('');
  return { json: last, text: last ? alignmentText(last) : '', exitCode: signal.aborted ? 130 : 0 };
}
