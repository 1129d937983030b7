import { z } from 'zod';
import { sendExperiment } from '../bench/experiments/send/send.js';
import { Transfer } from '../bench/experiments/send/transfer.js';
import { CODE_RATES } from '../coding/rates.js';
import { withLogbook } from '../logbook/logbook.js';
import { Recorder } from '../logbook/recorder.js';
import type { RunReport } from '../logbook/records.js';
import { type Job, type JobEvent, type RigSource, resolveRig, setupOf } from './job.js';
import { conduct, runRequestSchema, withCalibratedRig } from './run.js';

export const sendRequestSchema = runRequestSchema.extend({
  code: z.enum(CODE_RATES).default('1/2').describe('The rate of the convolutional code.'),
});

export interface SendJob extends Job {
  /** Is given the file's bytes in order, as they arrive. They are sure only once it is delivered. */
  onBytes?(bytes: Uint8Array): void;
}

export interface Sent {
  run: RunReport;
  /** Undefined unless the file was delivered. */
  copy?: Uint8Array;
}

/** Carries a file over the light, and logs that as a run. */
export async function sendJob(
  source: RigSource,
  file: { name: string; bytes: Uint8Array },
  request: z.output<typeof sendRequestSchema>,
  job: SendJob,
): Promise<Sent> {
  const { name = file.name.slice(0, 100), note, tag, calibration, ...options } = request;
  const loaded = await resolveRig(source, job);
  const transfer = new Transfer(file, options.code);
  let told = 0;
  const onEvent = (event: JobEvent): void => {
    job.onEvent?.(event);
    const fresh = event.type === 'progress' && job.onBytes ? transfer.copy.bytesFrom(told) : [];
    if (fresh.length > 0) job.onBytes?.(Uint8Array.from(fresh));
    told += fresh.length;
  };
  const run = await withLogbook(job.db, 'record', (logbook) =>
    withCalibratedRig(logbook, loaded, request, job, (rig, saved) =>
      conduct(
        sendExperiment(rig, options, transfer, file.bytes.length, saved, job.signal),
        new Recorder(logbook, setupOf(rig), { name, note, tag, calibration }),
        logbook,
        { ...job, onEvent },
      ),
    ),
  );
  return { run, copy: run.transfer?.delivered ? transfer.copy.file() : undefined };
}
