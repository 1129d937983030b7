import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { z } from 'zod';
import { CabmError, codeOf, InputError } from '../base/errors.js';
import { createApp } from './app.js';
import { bracketed, isLoopback } from './guard.js';
import { closeServices, openServices } from './services.js';

export const serverOptionsSchema = z.strictObject({
  port: z.int().min(0).max(65_535).default(8470),
  host: z.string().min(1).default('127.0.0.1'),
  rigs: z.string().min(1).optional(),
  token: z
    .string()
    .regex(/^[!-~]{1,1000}$/, 'must be ASCII letters, digits and signs, with no spaces')
    .optional(),
});

type ServerOptions = z.output<typeof serverOptionsSchema>;

export interface Server {
  url: string;
  /** Stops every job, leaving its rig dark, and gives the ids of the runs that it interrupted. */
  close(): Promise<number[]>;
}

function listenError(error: unknown, { host, port }: ServerOptions): unknown {
  switch (codeOf(error)) {
    case 'EADDRINUSE':
      return new CabmError(`Port ${port} is in use. Choose another with --port, or let --port 0 pick one.`);
    case 'EACCES':
      return new CabmError(
        `You may not listen on port ${port}: ${port < 1024 ? 'choose one above 1023 with --port' : 'the system has reserved it, as Hyper-V does. Choose another'}, or let --port 0 pick one.`,
      );
    case 'EADDRNOTAVAIL':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return new InputError(
        `--host ${host} is not an address of this machine. 0.0.0.0 stands for all of them.`,
      );
    default:
      return error;
  }
}

/** Serves the dashboard and the API over the logbook `db`. */
export async function startServer(db: string, options: ServerOptions): Promise<Server> {
  const { host, port, rigs, token } = options;
  if (token === undefined && !isLoopback(host)) {
    throw new InputError(
      `--host ${host} would let other machines switch the rigs, so it needs a token. Give --token, or set CABM_TOKEN.`,
    );
  }
  const services = openServices({ db, rigs }, token);
  const app = createApp(services, host);
  const close = (): Promise<number[]> => closeServices(services).finally(() => app.close());
  try {
    // A wrong folder or logbook shows now, rather than at the first request.
    await Promise.all([services.reads.run('rigs', null), services.reads.run('listRuns', { limit: 1 })]).catch(
      (error) => {
        throw error.status === 400 ? new InputError(error.message) : error;
      },
    );
    await app.listen({ host, port });
  } catch (error) {
    await close();
    throw listenError(error, options);
  }
  const name = host === '0.0.0.0' || host === '::' ? hostname() : bracketed(host);
  return { url: `http://${name}:${(app.server.address() as AddressInfo).port}`, close };
}
