import staticFiles from '@fastify/static';
import Fastify, { type FastifyInstance, type FastifyReply, type FastifyRequest } from 'fastify';
import { check } from '../base/check.js';
import { codeOf, messageOf } from '../base/errors.js';
import { MAX_BODY_BYTES, MAX_FILE_BYTES } from '../base/limits.js';
import { packagePath } from '../base/package.js';
import { type Failure, failureOf, Refusal } from './failures.js';
import { checkOrigin, checkToken, SECURITY_HEADERS } from './guard.js';
import { parseBody, queryReader } from './input.js';
import type { Route } from './route.js';
import { ROUTES } from './routes/index.js';
import type { Services } from './services.js';
import { spellingReader } from './spelling.js';

const JSON_TYPE = 'application/json; charset=utf-8';

function explain(error: unknown, { params, routeOptions }: FastifyRequest): Failure {
  if (codeOf(error) === 'FST_ERR_CTP_BODY_TOO_LARGE') {
    const limit = routeOptions.bodyLimit ?? MAX_BODY_BYTES;
    return { status: 413, error: `The body is past the limit of ${limit / 2 ** 20} MB (${limit} bytes).` };
  }
  const { statusCode = 500 } = error as { statusCode?: number };
  if (statusCode < 500) return { status: 400, error: `The request is malformed: ${messageOf(error)}.` };
  const failure = failureOf(error);
  // Only what the path names can be "not found". Anything that the body names is bad input.
  const inPath = failure.field === undefined || failure.field in Object(params);
  return failure.status === 404 && !inPath ? { ...failure, status: 400 } : failure;
}

function refuse(error: unknown, request: FastifyRequest, reply: FastifyReply): void {
  const { status, ...body } = explain(error, request);
  if (status === 401) reply.header('www-authenticate', 'Bearer');
  reply.code(status).type(JSON_TYPE).send(body);
}

function register(app: FastifyInstance, route: Route, services: Services): void {
  const readQuery = route.method === 'GET' ? queryReader(route.input) : undefined;
  const readSpelling = spellingReader(route.input);
  app.route<{
    Params: { id?: string; name?: string };
    Querystring: Record<string, string | string[]>;
    Body?: Buffer;
  }>({
    method: route.method,
    url: route.path,
    exposeHeadRoute: false,
    // Room for the largest file, in base 64.
    bodyLimit: route.bulky ? 1.5 * MAX_FILE_BYTES : MAX_BODY_BYTES,
    onRequest: async (request) => checkToken(request.raw, services.token),
    async handler({ params: { id = '1', name = '' }, query, body, headers }, reply) {
      if (!/^[1-9]\d{0,14}$/.test(id)) throw new Refusal(400, 'id must be a whole number from 1.', 'id');
      const [stray] = Object.keys(query);
      if (!readQuery && stray !== undefined)
        throw new Refusal(400, `${stray} belongs in the JSON body, not in the query.`, stray);
      const input = check(
        route.input,
        readSpelling(readQuery ? readQuery(query) : parseBody(body, headers['content-type'], route.bulky)),
      );
      const client = new AbortController();
      reply.raw.once('close', () => client.abort());
      reply.header('cache-control', 'no-store');
      const json = await route.handle({
        ...services,
        input,
        id: Number(id),
        name,
        signal: client.signal,
        reply,
      });
      return json === undefined
        ? reply
        : reply
            .code(route.status ?? 200)
            .type(JSON_TYPE)
            .send(json);
    },
  });
}

/** The API and the dashboard's files. Those hold no data, so they alone need no token. */
export function createApp(services: Services, host: string): FastifyInstance {
  const app = Fastify({
    bodyLimit: MAX_BODY_BYTES,
    forceCloseConnections: true,
    frameworkErrors: refuse,
    routerOptions: { maxParamLength: 1000 },
  });
  app.addHook('onRequest', async (request, reply) => {
    reply.headers(SECURITY_HEADERS);
    checkOrigin(request.headers, host);
  });
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.setErrorHandler(refuse);
  app.setNotFoundHandler(({ method, url }) => {
    throw new Refusal(
      404,
      `There is no ${method} ${url.split('?')[0]}. The routes are in /api/openapi.json.`,
    );
  });
  for (const route of ROUTES) register(app, route, services);
  app.register(staticFiles, { root: packagePath('dist/web'), wildcard: false });
  return app;
}
