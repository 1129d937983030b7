/** Starting, stopping and resuming. Each answers with the run as it then stands. */
import { resumeRequestSchema, runRequestSchema } from '../../lab/run.js';
import { ANSWERS } from '../answers.js';
import { Refusal } from '../failures.js';
import { type Route, route } from '../route.js';
import { NO_INPUT, RIG_BUSY, rigName } from './fields.js';

export const RUN_ROUTES: Route[] = [
  route({
    method: 'POST',
    path: '/api/runs',
    operation: 'startRun',
    summary: 'Start a run. Answers once it has calibrated and is in the logbook; it then goes on alone.',
    input: runRequestSchema.extend({ rig: rigName }),
    output: ANSWERS.Run,
    status: 201,
    conflict: RIG_BUSY,
    async handle({ jobs, reads, reply, input: { rig, ...request } }) {
      const target = await reads.run('findRig', rig);
      const id = Number(await jobs.start(target, 'run', { source: target.source, request }));
      reply.header('location', `/api/runs/${id}`);
      return reads.json('showRun', id);
    },
  }),
  route({
    method: 'POST',
    path: '/api/runs/:id/stop',
    operation: 'stopRun',
    summary: 'Stop a run. Answers once the LEDs are dark. A run that has ended stays as it is.',
    input: NO_INPUT,
    output: ANSWERS.Run,
    conflict: 'Another program is running it.',
    async handle({ jobs, reads, id }) {
      const stopped = await jobs.stop(({ run }) => run === id);
      if (stopped.length === 0 && (await reads.run('runSummary', id)).status === 'running')
        throw new Refusal(409, `Run ${id} was started by another program. Stop it there, with Ctrl-C.`);
      return reads.json('showRun', id);
    },
  }),
  route({
    method: 'POST',
    path: '/api/runs/:id/resume',
    operation: 'resumeRun',
    summary: 'Go on with a run, on its own rig unless another is named. A run that is done stays as it is.',
    input: resumeRequestSchema.extend({ rig: rigName.optional() }),
    output: ANSWERS.Run,
    conflict: `It is still running. ${RIG_BUSY}`,
    async handle({ jobs, reads, id, input: { rig, ...request } }) {
      const { status } = await reads.run('runSummary', id);
      if (status === 'done') return reads.json('showRun', id);
      const target = await reads.run('findRigOfRun', { id, rig });
      if (target.running.includes(id)) throw new Refusal(409, `Run ${id} is still running.`);
      await jobs.start(target, 'resume', { id, source: target.source, request }, { run: id });
      return reads.json('showRun', id);
    },
  }),
];
