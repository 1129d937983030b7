import { existsSync, statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { InputError } from '../../base/errors.js';
import { readBytes } from '../../files/text.js';
import { sendJob, sendRequestSchema } from '../../lab/send.js';
import { replaceable, writeWhole } from '../../logbook/export/destination.js';
import { printable } from '../../report/table.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { readDesignFlags } from '../design-source.js';
import { prepareFolder } from '../out-folder.js';
import { watched } from '../progress.js';
import { atThreshold, runText } from '../run-output.js';

function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { bigint: true }));
  return first.dev === second.dev && first.ino === second.ino;
}

export async function action(invocation: Invocation): Promise<Output> {
  const {
    args: [rig, path],
    flags: { out, threshold: _threshold, details: _details, ...flags },
    db,
  } = invocation;
  if (typeof out !== 'string' || out === '-')
    throw new InputError('Say where to write the copy, as in --out copy.png');
  const request = checkFlags(sendRequestSchema, await readDesignFlags(flags));
  const bytes = await readBytes(path);
  if (existsSync(out) && isSameFile(path, out))
    throw new InputError('--out is the file that is sent. Give the copy another name.');
  await prepareFolder(dirname(out));
  await replaceable(out, db);
  const { run, copy } = await watched(invocation, (job) =>
    sendJob(rig, { name: basename(path), bytes }, request, job),
  );
  if (copy) await writeWhole(out, [copy], { db });
  else console.error(`Run ${run.id} is ${run.status}. ${printable(run.message ?? '')} No copy was written.`);
  return {
    json: { ...run, copy: copy ? out : null },
    text: runText(atThreshold(run, invocation.flags), invocation, copy ? `Wrote ${out}.` : ''),
    exitCode: copy ? 0 : invocation.interruption().aborted ? 130 : 1,
  };
}
