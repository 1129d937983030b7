import { type IncomingHttpHeaders, request } from 'node:http';
import { onTestFinished, vi } from 'vitest';
import { startCabm } from '../support/cli.js';

/** A run that is over at once, and one that goes on until it is stopped. */
export const SHORT = {
  scheme: 'cabm',
  power: [0.1, 0.2],
  seed: 1,
  calibrationSeconds: 0.3,
  maxSymbols: 4000,
};
export const ENDLESS = { ...SHORT, minErrors: 1e12, maxSymbols: 1e12 };

export const eventually = <T>(probe: () => T | Promise<T>) =>
  vi.waitFor(probe, { timeout: 60_000, interval: 50 });

/** Starts `cabm serve` in a folder, on a free loopback port. */
export async function startServing(folder: string, args: string[] = [], env = {}) {
  const server = startCabm(folder, ['serve', '--port', '0', ...args], { CABM_TOKEN: '', ...env });
  const url = await eventually(() => {
    const [found] = server.output.stderr.match(/http:\S+/) ?? [];
    if (!found) throw new Error(`No address in: ${server.output.stderr}`);
    return found;
  });

  /** Unlike `fetch`, this sends any header and any path as given. */
  function call(method: string, path: string, body?: unknown, headers = {}) {
    const payload = typeof body === 'object' && !Buffer.isBuffer(body) ? JSON.stringify(body) : body;
    return new Promise<{ status?: number; headers: IncomingHttpHeaders; bytes: Buffer }>(
      (resolve, reject) => {
        const options = {
          method,
          path,
          agent: false,
          headers: { 'content-type': 'application/json', ...headers },
        };
        request(url, options, (response) => {
          const { statusCode: status, headers } = response;
          response
            .toArray()
            .then((chunks) => resolve({ status, headers, bytes: Buffer.concat(chunks) }), reject);
        })
          .on('error', reject)
          .end(payload);
      },
    ).then((answer) => ({
      ...answer,
      body: answer.headers['content-type']?.includes('json') ? JSON.parse(String(answer.bytes)) : undefined,
    }));
  }

  return {
    ...server,
    url,
    call,
    get: (path: string, headers = {}) => call('GET', path, undefined, headers),
    post: (path: string, body?: unknown, headers = {}) => call('POST', path, body, headers),
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      server.child.kill(signal);
      return server.ended;
    },
  };
}

export type Serving = Awaited<ReturnType<typeof startServing>>;

/** A server that lasts until the test ends. */
export async function serve(folder: string, args: string[] = [], env = {}) {
  const server = await startServing(folder, args, env);
  onTestFinished(async () => void (await server.stop()));
  return server;
}

export function runOnceIt(
  server: Serving,
  id: number,
  holds: (run: { status: string; symbols: number }) => boolean,
) {
  return eventually(async () => {
    const { body } = await server.get(`/api/runs/${id}`);
    if (!body.status || !holds(body))
      throw new Error(`Run ${id} is ${body.status}, at ${body.symbols} symbols`);
    return body;
  });
}

export async function finishedRun(server: Serving, settings = {}) {
  const { body } = await server.post('/api/runs', { rig: 'six-leds', ...SHORT, ...settings });
  if (body.error) throw new Error(body.error);
  return runOnceIt(server, body.id, ({ status }) => status === 'done');
}

/** Gives the job of a sweep once it waits for the move of this step. */
export function waitingAt(server: Serving, number: number) {
  return eventually(async () => {
    const { body } = await server.get('/api/jobs');
    const job = body.find(({ phase, step }) => phase === 'waiting' && step.number === number);
    if (!job) throw new Error(`No sweep waits at step ${number}: ${JSON.stringify(body)}`);
    return job;
  });
}

/** Collects the server's events until the test ends. */
export async function subscribe({ url }: Serving) {
  const events: { type: string; data: Record<string, unknown> }[] = [];
  await new Promise((resolve, reject) => {
    const call = request(`${url}/api/events`, { agent: false }, (response) => {
      let rest = '';
      response.setEncoding('utf8').on('error', () => {});
      response.on('data', (text) => {
        const blocks = (rest + text).split('\n\n');
        rest = blocks.pop() ?? '';
        for (const block of blocks) {
          const [, type, json] = block.match(/^event: (\w+)\ndata: (.*)$/s) ?? [];
          if (type) events.push({ type, data: JSON.parse(json) });
        }
      });
      resolve(response);
    });
    call.on('error', reject).end();
    onTestFinished(() => void call.destroy());
  });
  return events;
}
