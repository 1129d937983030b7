import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import type { Services } from './services.js';

export interface Call<Input> extends Services {
  /** The query of a GET or the body of any other request, checked. */
  input: Input;
  /** The path's `:id` and `:name`, where it has them. */
  id: number;
  name: string;
  /** Aborts when the client goes away. */
  signal: AbortSignal;
  reply: FastifyReply;
}

/** One operation of the API. The server and the OpenAPI document are both made from a list of these. */
export interface Route<Input = unknown> {
  method: 'GET' | 'POST' | 'PATCH';
  path: string;
  /** The operation's id, from which generated clients name their functions. */
  operation: string;
  summary: string;
  input: z.ZodType<Input>;
  /** The shape of a JSON answer, or the media types of any other. */
  output: z.ZodType | string[];
  /** In a stream of server-sent events: the data of each, by its name. */
  events?: Record<string, z.ZodType>;
  status?: 201;
  /** Set where the body carries a file or a chart's points, and so has higher limits. */
  bulky?: true;
  /** Set where the state of a rig or a run can refuse the request. */
  conflict?: string;
  /** Gives JSON text, or nothing once it has answered through `reply`. */
  handle(call: Call<Input>): Promise<string | undefined>;
}

/** Ties a handler's `input` to the schema's type. */
export function route<Input>(definition: Route<Input>): Route {
  return definition;
}
