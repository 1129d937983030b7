/** Setting a rig up. Both light it, so neither is a GET, which any page could link to. */

import { z } from 'zod';
import type { Alignment } from '../../bench/experiments/doctor/align.js';
import { ANSWERS } from '../answers.js';
import { openStream, sendEvent } from '../event-stream.js';
import { failureOf } from '../failures.js';
import { type Route, route } from '../route.js';
import { RIG_BUSY, rigName } from './fields.js';

export const SETUP_ROUTES: Route[] = [
  route({
    method: 'POST',
    path: '/api/doctor',
    operation: 'doctor',
    summary: 'Check the port, the firmware, each LED and each photodiode. Answers in a few seconds.',
    input: z.strictObject({ rig: rigName }),
    output: ANSWERS.Checkup,
    conflict: RIG_BUSY,
    async handle({ jobs, reads, input: { rig } }) {
      const target = await reads.run('findRig', rig);
      return jobs.start(target, 'doctor', target.source);
    },
  }),
  route({
    method: 'POST',
    path: '/api/align',
    operation: 'align',
    summary:
      'Server-sent events: "look" with an Alignment, five times a second, and last "end" with a null or the error. The LEDs go dark when the connection closes.',
    input: z.strictObject({
      rig: rigName,
      led: z.int().min(1).optional().describe('Light only this LED.'),
      // A phone that walks out of range closes no connection.
      seconds: z.number().positive().default(1800).describe('It ends by itself after this long.'),
    }),
    output: ['text/event-stream'],
    events: { look: ANSWERS.Alignment, end: z.looseObject({ error: z.string().nullable() }) },
    conflict: RIG_BUSY,
    async handle({ jobs, reads, signal, reply, input: { rig, ...request } }) {
      const target = await reads.run('findRig', rig);
      const { raw } = reply;
      const onLook = (look: Alignment): void => sendEvent(openStream(reply), 'look', look);
      let error: string | null = null;
      try {
        await jobs.start(target, 'align', { source: target.source, ...request }, { signal, onLook });
      } catch (cause) {
        if (!raw.headersSent) throw cause;
        error = failureOf(cause).error;
      }
      sendEvent(raw, 'end', { error });
      raw.end();
      return undefined;
    },
  }),
];
