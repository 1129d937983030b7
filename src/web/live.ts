/** The server's event stream. */

import type { JobStatus } from '../server/messages.js';
import { get, session } from './api.js';
import type { News } from './page.js';
import { redraw } from './redraw.js';

const RETRY_MS = 2000;

export const live = {
  state: 'connecting' as 'connecting' | 'connected' | 'offline',
  /** By rig. */
  jobs: new Map<string, JobStatus>(),
};

export function activeJobs(): JobStatus[] {
  return [...live.jobs.values()].filter(({ phase }) => phase !== 'ended');
}

export function listen(hear: (news: News) => void): void {
  let source: EventSource | undefined;
  const tell = (news: News): void => {
    hear(news);
    redraw();
  };
  const connect = (): void => {
    source?.close();
    // A browser allows six connections to a server, so a tab that nobody sees must give its one back.
    if (document.hidden || session.locked) return;
    source = new EventSource('api/events');
    source.addEventListener('open', () => {
      live.state = 'connected';
      live.jobs.clear();
      tell({});
    });
    source.addEventListener('error', () => {
      live.state = 'offline';
      source?.close();
      // A stream does not say why it failed. A request does, if it is for the token.
      void get('runs?limit=1').catch(() => {});
      setTimeout(connect, RETRY_MS);
      redraw();
    });
    source.addEventListener('run', ({ data }) => tell({ run: JSON.parse(data) }));
    source.addEventListener('job', ({ data }) => {
      const job: JobStatus = JSON.parse(data);
      live.jobs.set(job.rig, job);
      tell({ job });
    });
  };
  document.addEventListener('visibilitychange', connect);
  connect();
}
