import { parentPort, workerData } from 'node:worker_threads';
import { InputError } from './errors.js';
import type { Answer } from './workshop.js';

const tasks: Record<string, (...args: unknown[]) => unknown> = await import(workerData);

function answer(name: string, args: unknown[]): Answer {
  try {
    return { result: tasks[name](...args) };
  } catch (error) {
    if (error instanceof InputError) return { message: error.message, field: error.field };
    throw error;
  }
}

parentPort?.on('message', ([name, args]) => parentPort?.postMessage(answer(name, args)));
