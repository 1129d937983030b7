import type { ErrorBody } from '../server/messages.js';
import { redraw } from './redraw.js';

/** An answer that is no success. The status is 0 where there was none. */
export class ApiError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly field?: string,
  ) {
    super(message);
  }
}

/** `locked` once the server has asked for its token. */
export const session = { locked: false };

async function answerTo(path: string, init: RequestInit): Promise<Response> {
  const response = await fetch(`api/${path}`, init).catch(() => {
    throw new ApiError(0, 'The server does not answer. Is cabm serve still running?');
  });
  if (response.ok) return response;
  const { error, field }: ErrorBody = await response.json().catch(() => ({ error: response.statusText }));
  if (response.status === 401) {
    session.locked = true;
    redraw();
  }
  throw new ApiError(response.status, error, field);
}

async function call<T>(path: string, init: RequestInit): Promise<T> {
  return (await answerTo(path, init)).json();
}

const posting = (body: object): RequestInit => ({
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify(body),
});

export function get<T>(path: string): Promise<T> {
  return call(path, {});
}

export function send<T>(path: string, body: object = {}, init: RequestInit = {}): Promise<T> {
  return call(path, { ...posting(body), ...init });
}

/** The data of each server-sent event that answers a POST, which `EventSource` cannot make. */
export async function* stream<T>(path: string, body: object, signal: AbortSignal): AsyncGenerator<T> {
  const response = await answerTo(path, { ...posting(body), signal });
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let part = await reader?.read(); part?.value !== undefined; part = await reader?.read()) {
    const lines = (rest + part.value).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) if (line.startsWith('data:')) yield JSON.parse(line.slice(5));
  }
}

export async function fileFrom(path: string, body?: object): Promise<{ blob: Blob; name?: string }> {
  const response = await answerTo(path, body ? posting(body) : {});
  const blob = await response.blob().catch(() => {
    throw new ApiError(0, 'The download broke off.');
  });
  return { blob, name: response.headers.get('content-disposition')?.match(/filename="(.+)"/)?.[1] };
}

export async function signIn(token: string): Promise<unknown> {
  // No token has other letters, and a header cannot carry them.
  if (/[^!-~]/.test(token)) throw new ApiError(401, 'A token is in ASCII.');
  return call('session', { method: 'POST', headers: { authorization: `Bearer ${token}` } });
}
