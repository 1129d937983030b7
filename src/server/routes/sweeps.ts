/** Sweeps. Those that start, stop or move one answer with the sweep as it then stands. */
import { z } from 'zod';
import { resumeRequestSchema } from '../../lab/run.js';
import { sweepRequestSchema } from '../../lab/sweep/request.js';
import { runFilterSchema } from '../../logbook/run-list.js';
import { ANSWERS } from '../answers.js';
import { Refusal } from '../failures.js';
import { type Route, route } from '../route.js';
import { NO_INPUT, RIG_BUSY, rigName } from './fields.js';

export const SWEEP_ROUTES: Route[] = [
  route({
    method: 'POST',
    path: '/api/sweeps',
    operation: 'startSweep',
    summary:
      'Start a sweep. Answers once it is in the logbook. Its job is "waiting" wherever the photodiode must be moved.',
    input: sweepRequestSchema.extend({
      rig: rigName,
      table: z.string().optional().describe('In place of positions: the text of a table of places.'),
      decimal: z.enum(['point', 'comma']).optional().describe("The table's decimal mark, if in doubt."),
    }),
    output: ANSWERS.Sweep,
    status: 201,
    conflict: RIG_BUSY,
    async handle({ jobs, reads, reply, input: { rig, table: text, decimal, ...request } }) {
      const target = await reads.run('findRig', rig);
      const table = text === undefined ? undefined : { path: 'The table', text, decimal };
      const id = Number(await jobs.start(target, 'sweep', { source: target.source, request, table }));
      reply.header('location', `/api/sweeps/${id}`);
      return reads.json('showSweep', id);
    },
  }),
  route({
    method: 'GET',
    path: '/api/sweeps',
    operation: 'listSweeps',
    summary: 'The latest sweeps, newest first.',
    input: runFilterSchema.pick({ rig: true, limit: true }),
    output: z.array(ANSWERS.SweepSummary),
    handle: ({ reads, input }) => reads.json('listSweeps', input),
  }),
  route({
    method: 'GET',
    path: '/api/sweeps/:id',
    operation: 'showSweep',
    summary: 'A sweep, with the results of each step so far.',
    input: NO_INPUT,
    output: ANSWERS.Sweep,
    handle: ({ reads, id }) => reads.json('showSweep', id),
  }),
  route({
    method: 'GET',
    path: '/api/sweeps/:id/export',
    operation: 'exportSweep',
    summary: "Download a sweep's CSV.",
    input: NO_INPUT,
    output: ['text/csv'],
    async handle({ heavy, id, signal, reply }) {
      const csv = await heavy.run('sweepCsv', id, signal);
      reply
        .type('text/csv; charset=utf-8')
        .header('content-disposition', `attachment; filename="sweep-${id}.csv"`)
        .send(csv);
      return undefined;
    },
  }),
  route({
    method: 'POST',
    path: '/api/sweeps/:id/moved',
    operation: 'confirmMove',
    summary: 'Say that the photodiode is in place, so that a waiting sweep goes on.',
    input: z.strictObject({
      step: z.int().min(1).describe('The number of the step, so that a repeated request cannot skip a move.'),
    }),
    output: ANSWERS.Sweep,
    conflict: 'The sweep is not waiting at that step.',
    async handle({ jobs, reads, id, input: { step } }) {
      const waited = jobs.confirmMove(id, step);
      const sweep = await reads.json('showSweep', id);
      if (!waited)
        throw new Refusal(409, `Sweep ${id} is not waiting here for the move of step ${step}.`, 'step');
      return sweep;
    },
  }),
  route({
    method: 'POST',
    path: '/api/sweeps/:id/stop',
    operation: 'stopSweep',
    summary: 'Stop a sweep. Answers once the LEDs are dark. A sweep that has ended stays as it is.',
    input: NO_INPUT,
    output: ANSWERS.Sweep,
    conflict: 'Another program is running it.',
    async handle({ jobs, reads, id }) {
      const stopped = await jobs.stop(({ step }) => step?.sweep === id);
      if (stopped.length === 0 && (await reads.run('sweepSummary', id)).status === 'running')
        throw new Refusal(409, `Sweep ${id} was started by another program. Stop it there, with Ctrl-C.`);
      return reads.json('showSweep', id);
    },
  }),
  route({
    method: 'POST',
    path: '/api/sweeps/:id/resume',
    operation: 'resumeSweep',
    summary: 'Go on with a sweep, on its own rig unless another is named. One that is done stays as it is.',
    input: resumeRequestSchema.extend({ rig: rigName.optional() }),
    output: ANSWERS.Sweep,
    conflict: `It is still running. ${RIG_BUSY}`,
    async handle({ jobs, reads, id, input: { rig, ...request } }) {
      const { status } = await reads.run('sweepSummary', id);
      if (status === 'running') throw new Refusal(409, `Sweep ${id} is still running.`, 'id');
      if (status === 'interrupted') {
        const target = await reads.run('findRigOfSweep', { id, rig });
        await jobs.start(target, 'sweep', { id, source: target.source, request });
      }
      return reads.json('showSweep', id);
    },
  }),
];
