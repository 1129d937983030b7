import { z } from 'zod';
import { sendRequestSchema } from '../../lab/send.js';
import { openStream, sendEvent } from '../event-stream.js';
import { failureOf } from '../failures.js';
import { type Route, route } from '../route.js';
import { RIG_BUSY, rigName } from './fields.js';

export const SEND_ROUTE: Route = route({
  method: 'POST',
  path: '/api/send',
  operation: 'send',
  summary:
    'Carry a file over the light. Server-sent events: "bytes" as they arrive, and last "end". It stops when the connection closes.',
  input: sendRequestSchema.extend({
    rig: rigName,
    file: z.string().min(1).max(200).describe('What to call it. No file is opened.'),
    base64: z.base64().describe('Its bytes.'),
  }),
  bulky: true,
  output: ['text/event-stream'],
  events: {
    bytes: z.looseObject({ base64: z.string() }),
    end: z.looseObject({
      run: z.int().nullable(),
      error: z.string().nullable().describe('Null only if the file was delivered.'),
    }),
  },
  conflict: RIG_BUSY,
  async handle({ jobs, reads, signal, reply, input: { rig, file, base64, ...request } }) {
    const target = await reads.run('findRig', rig);
    const onArrival = (bytes: string): void => sendEvent(openStream(reply), 'bytes', { base64: bytes });
    let end: { run: number | null; error: string | null };
    try {
      end = JSON.parse(
        await jobs.start(
          target,
          'send',
          { source: target.source, file, base64, request },
          { signal, onArrival },
        ),
      );
    } catch (cause) {
      if (!reply.raw.headersSent) throw cause;
      end = { run: null, error: failureOf(cause).error };
    }
    sendEvent(openStream(reply), 'end', end);
    reply.raw.end();
    return undefined;
  },
});
