import { spawn } from 'node:child_process';
import { onExit } from 'signal-exit';
import { CabmError, codeOf, messageOf } from '../../base/errors.js';
import type { WaveformConfig } from './schema.js';

const USUAL_TIMEOUT_SECONDS = 120;
const GRACE_MS = 1500;
const KEPT = { characters: 4000, lines: 6 };

/** Runs the rig's command without a shell, in the rig file's folder. Rejects with the cause, and leaves nothing running. */
export function runCommand(
  [program, ...words]: string[],
  { folder, timeoutSeconds = USUAL_TIMEOUT_SECONDS }: WaveformConfig,
  signal: AbortSignal,
): Promise<void> {
  // In a process group of its own, whatever it has started can be ended with it.
  const detached = process.platform !== 'win32';
  const child = spawn(program === 'node' ? process.execPath : program, words, {
    cwd: folder,
    detached,
    stdio: ['ignore', 'pipe', 'pipe'],
    windowsHide: true,
  });
  const kill = (how: NodeJS.Signals): void => {
    try {
      if (child.pid) process.kill(detached ? -child.pid : child.pid, how);
    } catch {
      // It has ended already.
    }
  };
  let [printed, cause] = ['', ''];
  for (const stream of [child.stdout, child.stderr])
    stream
      .setEncoding('utf8')
      .on('data', (text: string) => (printed = (printed + text).slice(-KEPT.characters)));
  let grace: NodeJS.Timeout | undefined;
  const stop = (why: string): void => {
    cause ||= why;
    kill('SIGTERM');
    grace ??= setTimeout(() => kill('SIGKILL'), GRACE_MS);
  };
  const onAbort = (): void => stop('was stopped.');
  const deadline = setTimeout(
    () => stop(`did not end within ${timeoutSeconds} s. If it needs longer, raise waveform.timeoutSeconds.`),
    1000 * timeoutSeconds,
  );
  const unhook = onExit(() => kill('SIGKILL'));
  signal.addEventListener('abort', onAbort);
  return new Promise<void>((resolve, reject) => {
    const fail = (why: string): void => {
      const last = printed
        .trim()
        .split(/[\r\n]+/)
        .filter((line) => !/^\s+at /.test(line))
        .slice(-KEPT.lines)
        .join(' | ');
      reject(new CabmError(`The command ${program} ${why}${last && ` It printed: ${last}`}`));
    };
    child.on('error', (error) =>
      fail(
        codeOf(error) === 'ENOENT'
          ? `was not found, in ${folder} or on the PATH. It is run without a shell, so give each word its own place in the list.`
          : `could not be started: ${messageOf(error)}.`,
      ),
    );
    child.on('exit', (code, how) => {
      if (cause) kill('SIGKILL');
      if (!cause && code === 0) resolve();
      // Its last words may still be on their way.
      else
        setTimeout(
          () => fail(cause || (how ? `was ended by ${how}.` : `failed with exit code ${code}.`)),
          50,
        );
    });
  }).finally(() => {
    clearTimeout(deadline);
    clearTimeout(grace);
    unhook();
    signal.removeEventListener('abort', onAbort);
    child.stdout.destroy();
    child.stderr.destroy();
  });
}
