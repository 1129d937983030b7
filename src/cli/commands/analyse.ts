import { analyseJob, analyseRequestSchema } from '../../lab/analyse.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { readDesignFlags } from '../design-source.js';
import { watched } from '../progress.js';
import { endedOutput } from '../run-output.js';

export async function action(invocation: Invocation): Promise<Output> {
  const { out: _out, threshold: _threshold, details: _details, ...flags } = invocation.flags;
  const request = checkFlags(analyseRequestSchema, await readDesignFlags(flags));
  return endedOutput(await watched(invocation, (job) => analyseJob(request, job)), invocation);
}
