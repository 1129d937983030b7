import { z } from 'zod';
import { replayOptionsSchema } from '../../bench/experiments/replay.js';
import { compareRequestSchema } from '../../lab/compare.js';
import { annotationSchema } from '../../logbook/annotations.js';
import { runFilterSchema } from '../../logbook/run-list.js';
import { ANSWERS } from '../answers.js';
import { Refusal } from '../failures.js';
import { type Route, route } from '../route.js';
import { NO_INPUT } from './fields.js';

/** Blames a record that the logbook lacks on the field that named it in this request. */
function missing(field: string): (error: Refusal) => never {
  return (error) => {
    throw error.status === 404 ? new Refusal(404, error.message, field) : error;
  };
}

export const LOGBOOK_ROUTES: Route[] = [
  route({
    method: 'GET',
    path: '/api/runs',
    operation: 'listRuns',
    summary: 'Runs, newest first, as `cabm runs --json` prints them.',
    input: runFilterSchema,
    output: z.array(ANSWERS.RunSummary),
    handle: ({ reads, input, signal }) => reads.json('listRuns', input, signal),
  }),
  route({
    method: 'GET',
    path: '/api/runs/:id',
    operation: 'showRun',
    summary: "A run's results so far, as `cabm show --json` prints them.",
    input: NO_INPUT,
    output: ANSWERS.Run,
    handle: ({ reads, id, signal }) => reads.json('showRun', id, signal),
  }),
  route({
    method: 'PATCH',
    path: '/api/runs/:id',
    operation: 'annotateRun',
    summary: "Set a run's name, note and tags.",
    input: annotationSchema,
    output: ANSWERS.RunSummary,
    handle: ({ writes, id, input }) => writes.json('annotate', { id, ...input }),
  }),
  route({
    method: 'POST',
    path: '/api/runs/:id/replay',
    operation: 'replayRun',
    summary: 'Run the receiver again on the logged samples. Nothing is written.',
    input: replayOptionsSchema,
    output: ANSWERS.Replay,
    handle: ({ heavy, id, input, signal }) => heavy.json('replay', { id, options: input }, signal),
  }),
  route({
    method: 'POST',
    path: '/api/comparisons',
    operation: 'compareRuns',
    summary:
      'The power that each curve needs for one BER, and its gain over the first, as `cabm compare` gives.',
    input: compareRequestSchema,
    output: ANSWERS.Comparison,
    handle: ({ heavy, input, signal }) => heavy.json('compare', input, signal).catch(missing('runs')),
  }),
  route({
    method: 'GET',
    path: '/api/calibrations',
    operation: 'listCalibrations',
    summary: 'The latest calibrations, oldest first: 100 unless a limit is given.',
    input: runFilterSchema.pick({ rig: true, limit: true }),
    output: z.array(ANSWERS.Calibration),
    handle: ({ reads, input, signal }) => reads.json('listCalibrations', input, signal),
  }),
  route({
    method: 'GET',
    path: '/api/calibrations/:id',
    operation: 'showCalibration',
    summary: 'One calibration.',
    input: NO_INPUT,
    output: ANSWERS.Calibration,
    handle: ({ reads, id }) => reads.json('showCalibration', id).catch(missing('id')),
  }),
];
