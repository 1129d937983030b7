import { parseId } from '../../base/values.js';
import { resumeJob } from '../../lab/run.js';
import type { Invocation, Output } from '../command.js';
import { watched } from '../progress.js';
import { endedOutput } from '../run-output.js';

export async function action(invocation: Invocation): Promise<Output> {
  const [id, rig] = invocation.args;
  const request = { recalibrate: invocation.flags.recalibrate === true };
  return endedOutput(
    await watched(invocation, (job) => resumeJob(parseId(id), request, job, rig)),
    invocation,
  );
}
