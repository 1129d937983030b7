import type { OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { setTimeout as delay } from 'node:timers/promises';
import type { FastifyReply } from 'fastify';
import type { JobStatus } from './messages.js';
import type { Seen } from './workers/logbook-tasks.js';
import type { Pool } from './workers/pool.js';

const POLL_MS = 200;
const HEARTBEAT_MS = 15_000;
const MOST_UNSENT_BYTES = 1024 * 1024;

const encoded = (event: string, data: unknown): Buffer =>
  Buffer.from(`event: ${event}\ndata: ${JSON.stringify(data)}\n\n`);

function write(response: ServerResponse, bytes: Buffer): void {
  if (response.writableLength > MOST_UNSENT_BYTES) response.destroy();
  else response.write(bytes);
}

/** Makes a reply a stream of events, unless it is one already. Until then, a failure is an ordinary answer. */
export function openStream(reply: FastifyReply): ServerResponse {
  if (reply.raw.headersSent) return reply.raw;
  reply.type('text/event-stream; charset=utf-8').hijack();
  return reply.raw.writeHead(200, reply.getHeaders() as OutgoingHttpHeaders);
}

/** For a stream of one client's own. */
export function sendEvent(response: ServerResponse, event: string, data: unknown): void {
  write(response, encoded(event, data));
}

/**
 * Server-sent events. Runs come from one poll of the logbook for all subscribers, so it does not matter who
 * started them. Each event is a whole state: a subscriber who stalls is dropped, and loses nothing by returning.
 */
export class EventStream {
  private readonly subscribers = new Set<ServerResponse>();
  /** The latest event of each run in view and of each rig's job, for a new subscriber. */
  private readonly runs = new Map<number, Buffer>();
  private readonly jobs = new Map<string, Buffer>();
  private watching = false;

  constructor(private readonly reads: Pool) {}

  subscribe(response: ServerResponse): void {
    if (response.destroyed) return;
    this.subscribers.add(response);
    response.on('close', () => this.subscribers.delete(response));
    response.write(
      Buffer.concat([Buffer.from('retry: 1000\n\n'), ...this.jobs.values(), ...this.runs.values()]),
    );
    if (!this.watching) void this.watch();
  }

  publishJob(status: JobStatus): void {
    const event = encoded('job', status);
    this.jobs.set(status.rig, event);
    this.send(event);
  }

  /** Tells subscribers how the last runs ended, and lets them go. */
  async close(): Promise<void> {
    if (this.watching) await delay(2 * POLL_MS);
    for (const response of this.subscribers) response.end();
    this.subscribers.clear();
  }

  private send(bytes: Buffer): void {
    for (const response of this.subscribers) write(response, bytes);
  }

  private async watch(): Promise<void> {
    this.watching = true;
    const heartbeat = setInterval(() => this.send(Buffer.from(':\n\n')), HEARTBEAT_MS);
    for (let seen: Seen = { runs: {} }; this.subscribers.size > 0; await delay(POLL_MS)) {
      // A logbook that cannot be read now is reported to whoever asks for a run, and tried again here.
      const found = await this.reads.run('changes', seen).catch(() => undefined);
      if (!found) continue;
      seen = found.seen;
      const events = found.updates.map((run) => {
        const event = encoded('run', run);
        this.runs.set(run.id, event);
        return event;
      });
      if (events.length > 0) this.send(Buffer.concat(events));
      for (const id of this.runs.keys()) if (!(id in seen.runs)) this.runs.delete(id);
    }
    clearInterval(heartbeat);
    this.runs.clear();
    this.watching = false;
  }
}
