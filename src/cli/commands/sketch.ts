import { z } from 'zod';
import { writeSketch } from '../../rig/setup/sketch.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { prepareFolder } from '../out-folder.js';

const flagsSchema = z.strictObject({
  out: z.string().min(1).default('cabm'),
  force: z.boolean().default(false),
});

export async function action({ flags }: Invocation): Promise<Output> {
  const { out, force } = checkFlags(flagsSchema, flags);
  await prepareFolder(out);
  const written = await writeSketch(out, force);
  return {
    json: written,
    text: `Wrote ${written.sketch}. Open it in the Arduino IDE, choose your board, and upload.`,
  };
}
