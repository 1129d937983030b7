import { InputError } from '../../base/errors.js';
import type { Numbers } from '../arrays/array.js';
import type { TableRequest } from '../request.js';

export interface SeriesRequest extends Pick<TableRequest, 'path' | 'decimal' | 'encoding'> {
  /** Names of arrays or columns, or numbers of columns from 1. */
  columns?: string[];
  /** How many series are expected. A table with just so many needs no choice. */
  count?: number;
  /** How the user would choose one, such as --sent-column. */
  flag: string;
}

export interface Channels {
  channels: Numbers[];
  /** Samples a second, if the file says. */
  sampleRate?: number;
  /** What was read. It follows the file's name and a colon. */
  reading: string;
}

export function choose(
  { path, flag }: SeriesRequest,
  cause: string,
  all: string,
  example?: string,
): InputError {
  return new InputError(
    `${path} ${cause}. It has ${all}.${example ? ` Choose one, as in ${flag} ${example}` : ''}`,
  );
}
