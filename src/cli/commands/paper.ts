import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../../base/errors.js';
import { powerScale } from '../../base/power.js';
import { paperRequestSchema, reproducePaper } from '../../paper/reproduce.js';
import { createSetting } from '../../paper/setting.js';
import { renderingOf } from '../../report/figure-style.js';
import { splitStyle } from '../charts.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { readGainFlags } from '../gain-source.js';
import { prepareFolder } from '../out-folder.js';

export async function action({ flags: { out = 'paper', ...given } }: Invocation): Promise<Output> {
  const [style, flags] = splitStyle(given);
  const rendering = renderingOf(style);
  const read = await readGainFlags(flags);
  if (read.channel)
    throw new InputError("The paper has one photodiode. Give one's gains, or use cabm simulate for several.");
  const request = checkFlags(paperRequestSchema, read);
  const used = createSetting(request.noise, request.gains).gains.length;
  const folder = String(out);
  await prepareFolder(folder);
  if (request.gains && used < request.gains.length) {
    console.error(`Warning: The figures use the first ${used} LEDs in view, of ${request.gains.length}.`);
  }
  if (flags.noise === undefined && powerScale(request.gains ?? []).unit === 'dBFS')
    console.error(
      "Warning: The noise is the paper's −104 dBm. For gains in counts, give σ² in counts² as --noise.",
    );
  console.error(`Drawing the figures, and testing the claims in ${request.rooms} random rooms.`);
  const { gains, claims, files } = await reproducePaper(request, rendering);
  const names = Object.keys(files);
  await Promise.all(names.map((name) => writeFile(join(folder, name), files[name])));
  const lines = claims.map(
    ({ verdict, claim, finding }) => `${verdict.padEnd(7)} ${claim}\n        ${finding}`,
  );
  return {
    json: { out: folder, files: names, gains, claims },
    text: `${lines.join('\n')}\n\nWrote ${names.length} files to ${folder}.`,
  };
}
