import { SingleBar } from 'cli-progress';
import { type Job, type JobEvent, progressOf } from '../lab/job.js';
import { formatDuration } from '../report/format.js';
import { printable } from '../report/table.js';
import type { Invocation } from './command.js';

// A log file gets a line this often, in place of a bar that redraws itself.
const LOG_INTERVAL_MS = 5000;
const LONG_SECONDS = 10;
const PHASES = {
  calibrating: 'Calibrating',
  designing: 'Designing',
  measuring: 'Measuring',
  simulating: 'Simulating',
  reading: 'Reading',
};

/** Shows a job's events on standard error: a bar for each phase, with warnings between. */
class Progress {
  private bar?: SingleBar;
  private phase?: string;

  readonly show = (event: JobEvent): void => {
    const progress = progressOf(event);
    if (progress) this.advance(PHASES[progress.phase], progress.fraction, progress.secondsLeft);
    else if (event.type === 'read' || event.type === 'asking') this.say(printable(event.message));
    else if (event.type === 'warning') this.say(`Warning: ${printable(event.message)}`);
  };

  say(line: string): void {
    this.stop();
    console.error(line);
  }

  stop(): void {
    this.bar?.stop();
    this.bar = undefined;
  }

  private advance(phase: string, fraction: number, secondsLeft: number): void {
    const payload = { left: formatDuration(secondsLeft) };
    if (phase !== this.phase) {
      this.bar?.update(1, { left: formatDuration(0) });
      this.stop();
      if (secondsLeft > LONG_SECONDS) console.error(`${phase} will take about ${payload.left}.`);
    }
    this.phase = phase;
    if (!this.bar) {
      const format = `${phase.padEnd(11)} [{bar}] {percentage}%, {left} left`;
      this.bar = new SingleBar({
        format,
        noTTYOutput: true,
        notTTYSchedule: LOG_INTERVAL_MS,
        gracefulExit: false,
        linewrap: true,
      });
      this.bar.start(1, fraction, payload);
    }
    this.bar.update(fraction, payload);
  }
}

/** Runs a job that Ctrl-C stops cleanly, showing its progress. `say` prints a line without breaking the bar. */
export async function watched<T>(
  { db, interruption }: Invocation,
  work: (job: Job, say: (line: string) => void) => Promise<T>,
): Promise<T> {
  const progress = new Progress();
  try {
    return await work({ db, signal: interruption(), onEvent: progress.show }, (line) => progress.say(line));
  } finally {
    progress.stop();
  }
}
