/** A worker process. It does one task at a time, and outlives the server only to end that task cleanly. */

import { EventEmitter, once } from 'node:events';
import { Orphaned } from '../../base/errors.js';
import { failureOf } from '../failures.js';
import { type Answer, type Order, STOP_DEADLINE_MS, type TaskContext } from './protocol.js';
import { TASKS } from './tasks.js';

type AnyTask = (input: unknown, context: TaskContext) => Promise<unknown>;

const moves = new EventEmitter();
let current: AbortController | undefined;
let leaving = false;

/** Resolves once the answer has left, or cannot because the server has gone. */
function answer(message: Answer): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

async function perform({ name, input, place }: Extract<Order, { type: 'task' }>): Promise<void> {
  current = new AbortController();
  const { signal } = current;
  const outcome = await (TASKS as Record<string, AnyTask>)
    [name](input, {
      ...place,
      signal,
      moved: () => once(moves, 'moved', { signal }),
      report: (progress) => answer({ type: 'progress', progress }),
    })
    .then((result): Answer => ({ type: 'result', json: JSON.stringify(result ?? null) }))
    .catch((error: unknown): Answer => ({ type: 'failure', failure: failureOf(error) }));
  current = undefined;
  await answer(outcome);
  if (leaving) process.exit();
}

function leave(reason?: Orphaned): void {
  leaving = true;
  if (!current) process.exit();
  current.abort(reason);
  setTimeout(() => process.exit(1), STOP_DEADLINE_MS);
}

if (!process.connected) process.exit();
process.on('message', (order: Order) => {
  if (order.type === 'task') void perform(order);
  else if (order.type === 'moved') moves.emit('moved');
  else current?.abort();
});
process.on('disconnect', () => leave(new Orphaned('The server ended without warning.')));
for (const event of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(event, () => leave());
