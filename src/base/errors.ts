/** A failure whose message is meant for the user: the thing, the cause and the next step. */
export class CabmError extends Error {
  override name = 'CabmError';
}

/** The request itself is wrong: exit code 2, or HTTP 400. */
export class InputError extends CabmError {
  override name = 'InputError';

  /** @param field The setting at fault, as JSON spells it. */
  constructor(
    message: string,
    readonly field?: string,
  ) {
    super(message);
  }
}

/** The request names a run, calibration or rig that does not exist: exit code 2, or HTTP 404. */
export class NotFoundError extends InputError {
  override name = 'NotFoundError';
}

/** A rig stopped answering and did not come back. The run ends as `interrupted` and can be resumed. */
export class RigLostError extends CabmError {
  override name = 'RigLostError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system or SQLite error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** Whether an `AbortSignal` ended the work. */
export function isAbort(error: unknown): boolean {
  return error instanceof Error && error.name === 'AbortError';
}

/** A reason to abort with, where nobody asked for the stop. */
export class Orphaned extends Error {
  override name = 'AbortError';
}

/** What the logbook says of work that this signal stopped. */
export const stopText = (signal?: AbortSignal): string =>
  signal?.reason instanceof Orphaned ? signal.reason.message : 'Stopped on request.';
