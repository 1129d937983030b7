import { createInterface } from 'node:readline';
import { z } from 'zod';
import { CabmError, InputError } from '../../base/errors.js';
import { commandOn } from '../../base/logbook-path.js';
import type { Job } from '../../lab/job.js';
import { resumeRequestSchema } from '../../lab/run.js';
import { sweepRequestSchema } from '../../lab/sweep/request.js';
import type { SweepJob } from '../../lab/sweep/steps.js';
import { resumeSweepJob, sweepJob } from '../../lab/sweep/sweep.js';
import type { SweepReport } from '../../logbook/records.js';
import { moveText, stepText } from '../../report/sweep-tables.js';
import { printable } from '../../report/table.js';
import { checkFlags } from '../check-flags.js';
import type { Invocation, Output } from '../command.js';
import { readDesignFlags } from '../design-source.js';
import { watched } from '../progress.js';
import { sweepOutput } from '../sweep-output.js';

const tableSchema = z.object({
  places: z.string().optional(),
  sheet: z.string().optional(),
  decimal: z.enum(['point', 'comma']).optional(),
  encoding: z.string().optional(),
});

/** The job that these flags ask for, once they are known to be good. */
function workOf({
  args: [rig],
  flags: { out: _out, threshold: _threshold, details: _details, ...flags },
}: Invocation): (job: SweepJob) => Promise<SweepReport> {
  const { resume, recalibrate, places, sheet, decimal, encoding, ...settings } = flags;
  if (typeof resume === 'number') {
    if (Object.keys(flags).some((name) => name !== 'resume' && name !== 'recalibrate'))
      throw new InputError('A sweep resumes with the settings that it began with. Leave the others out.');
    const request = checkFlags(resumeRequestSchema, { recalibrate });
    return (job) => resumeSweepJob(resume, request, job, rig);
  }
  if (rig === undefined) throw new InputError('Name a rig to sweep, or a sweep to go on with: --resume ID.');
  if (recalibrate) throw new InputError('--recalibrate goes with --resume.');
  const { places: path, ...options } = checkFlags(tableSchema, flags);
  if (path === undefined && (sheet ?? decimal ?? encoding) !== undefined)
    throw new InputError('--sheet, --decimal and --encoding are for the table that --places names.');
  const request = checkFlags(sweepRequestSchema, settings);
  return (job) =>
    sweepJob(rig, request, job, path === undefined ? undefined : { path, ...options, flags: true });
}

/** Many steps may give the very same warning. */
function withoutRepeats({ onEvent }: Job): Job['onEvent'] {
  const said = new Set<string>();
  return (event) => {
    if (event.type !== 'warning' || !said.has(event.message)) onEvent?.(event);
    if (event.type === 'warning') said.add(event.message);
  };
}

export async function action(invocation: Invocation): Promise<Output> {
  const work = workOf({ ...invocation, flags: await readDesignFlags(invocation.flags) });
  const signal = invocation.interruption();
  const keyboard = createInterface({ input: process.stdin, terminal: false, signal });
  const lines = keyboard[Symbol.asyncIterator]();
  let id: number | undefined;
  const goOn = (): string => `To go on: ${commandOn(invocation.db, `sweep --resume ${id}`)}`;
  const report = await watched(invocation, (job, say) =>
    work({
      ...job,
      onEvent: withoutRepeats(job),
      onStep({ sweep, number, total, ...step }) {
        id = sweep;
        say(`Sweep ${sweep}, step ${number} of ${total}: ${stepText(step)}.`);
      },
      async askToMove(step) {
        say(
          step.position
            ? `Move the photodiode to ${moveText(step.position)}, without turning it. Then press Enter.`
            : `Turn the photodiode to ${stepText(step)}, without moving it. Then press Enter.`,
        );
        const { done } = await lines.next();
        signal.throwIfAborted();
        if (done)
          throw new CabmError('The input ended before the sweep did. The places measured so far are logged.');
      },
    }),
  )
    .catch((error: unknown) => {
      // Settings that cannot work would fail again.
      if (id !== undefined && error instanceof CabmError && !(error instanceof InputError))
        error.message += `\n${goOn()}`;
      throw error;
    })
    .finally(() => keyboard.close());
  id = report.id;
  if (report.status === 'done') return sweepOutput(report, invocation);
  console.error(`Sweep ${id} is ${report.status}. ${printable(report.message ?? '')} ${goOn()}`);
  return { ...(await sweepOutput(report, invocation)), exitCode: signal.aborted ? 130 : 1 };
}
