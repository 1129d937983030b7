import { z } from 'zod';
import { ANSWERS } from '../answers.js';
import { openStream } from '../event-stream.js';
import { sessionCookie } from '../guard.js';
import { openApiDocument } from '../openapi.js';
import { type Route, route } from '../route.js';
import { DESIGN_ROUTES } from './designs.js';
import { EXPORT_ROUTE } from './export.js';
import { NO_INPUT } from './fields.js';
import { FIGURE_ROUTE } from './figures.js';
import { LOGBOOK_ROUTES } from './logbook.js';
import { RIG_ROUTES } from './rigs.js';
import { RUN_ROUTES } from './runs.js';
import { SEND_ROUTE } from './send.js';
import { SETUP_ROUTES } from './setup.js';
import { SWEEP_ROUTES } from './sweeps.js';

export const ROUTES: Route[] = [
  ...RIG_ROUTES,
  ...RUN_ROUTES,
  ...SETUP_ROUTES,
  ...SWEEP_ROUTES,
  ...LOGBOOK_ROUTES,
  EXPORT_ROUTE,
  FIGURE_ROUTE,
  SEND_ROUTE,
  ...DESIGN_ROUTES,
  route({
    method: 'GET',
    path: '/api/events',
    operation: 'watch',
    summary:
      'Server-sent events: "run" with a RunUpdate, and "job" with a Job. The present state comes first.',
    input: NO_INPUT,
    output: ['text/event-stream'],
    events: { run: ANSWERS.RunUpdate, job: ANSWERS.Job },
    async handle({ events, reply }) {
      events.subscribe(openStream(reply));
      return undefined;
    },
  }),
  route({
    method: 'POST',
    path: '/api/session',
    operation: 'signIn',
    summary: 'Trade the token for a cookie that stands for it until the browser closes.',
    input: NO_INPUT,
    output: NO_INPUT,
    async handle({ token, reply }) {
      if (token)
        reply.header(
          'set-cookie',
          `${sessionCookie(reply.request.raw, token)}; Path=/api; HttpOnly; SameSite=Strict`,
        );
      return '{}';
    },
  }),
  route({
    method: 'GET',
    path: '/api/openapi.json',
    operation: 'describe',
    summary: 'This document.',
    input: NO_INPUT,
    output: z.looseObject({ openapi: z.string() }),
    handle: async () => JSON.stringify(openApiDocument(ROUTES)),
  }),
];
