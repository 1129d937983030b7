import { CabmError, codeOf, InputError, messageOf } from '../base/errors.js';
import { commandOn } from '../base/logbook-path.js';

/** The logbook cannot take more for now. A run that this ends can be resumed. */
export class StorageError extends CabmError {
  override name = 'StorageError';
}

export function notALogbook(path: string): InputError {
  return new InputError(`${path} is not a cabm logbook, and was left as it is. Name another file with --db.`);
}

export function readOnly(path: string): CabmError {
  return new CabmError(
    `${path} is read-only, and was left as it is. Make it and its folder writable, or name another file with --db.`,
  );
}

/** Where a job's measurements went when its logbook was replaced. */
export interface Rescue {
  path: string;
  /** The run that it holds, unless it has only calibrations. */
  run?: { id: number; status: string };
}

function whereabouts(rescue?: Rescue | Error): string {
  if (!rescue) return 'Nothing was added to it; try again.';
  if (rescue instanceof Error)
    return `What was measured could not be rescued: its temporary copy failed (${rescue.message}).`;
  const { path, run } = rescue;
  if (!run) return `What was measured is in ${path}. To see it: ${commandOn(path, 'calibrations')}`;
  const next = run.status === 'done' ? 'To see it' : 'To go on';
  const command = commandOn(path, `${run.status === 'done' ? 'show' : 'resume'} ${run.id}`);
  return `Run ${run.id} is in ${path}, with every frame measured. ${next}: ${command}`;
}

export function replaced(path: string, rescue?: Rescue | Error): StorageError {
  return new StorageError(
    `${path} was replaced or deleted while cabm was writing to it, and has been left alone since. ` +
      `Keep logbooks out of folders that a sync client manages. ${whereabouts(rescue)}`,
  );
}

/** Words SQLite's errors for the user. Any other error passes through. */
export function explained(error: unknown, path: string): unknown {
  const [, kind] = codeOf(error)?.match(/^SQLITE_([A-Z]+)/) ?? [];
  switch (kind) {
    case undefined:
      return error;
    case 'NOTADB':
      return notALogbook(path);
    case 'READONLY':
    case 'PERM':
      return readOnly(path);
    case 'FULL':
    case 'IOERR':
      return new StorageError(
        `${path} could not be written: its disk is full${kind === 'FULL' ? '' : ' or failing'}. All that was logged before is safe. Free some space, and resume any run that this cut short.`,
      );
    case 'CANTOPEN':
      return new CabmError(
        `${path} could not be opened. Check that you may write to it and to its folder, and that its disk is not full.`,
      );
    case 'BUSY':
    case 'LOCKED':
      return new StorageError(
        `${path} is locked by another program. Close that program's transaction and try again.`,
      );
    case 'CORRUPT':
      return new CabmError(`${path} is damaged. Copy it, and try sqlite3's .recover on the copy.`);
    default:
      return new CabmError(`${path}: ${messageOf(error)}.`);
  }
}
