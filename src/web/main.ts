import { html, nothing, render, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import { session } from './api.js';
import { keepFocus } from './focus.js';
import { activeJobs, listen, live } from './live.js';
import type { Page } from './page.js';
import { alignPage } from './pages/align.js';
import { comparePage } from './pages/compare.js';
import { designerPage } from './pages/designer.js';
import { doctorPage } from './pages/doctor.js';
import { livePage } from './pages/live.js';
import { logbookPage } from './pages/logbook.js';
import { rigsPage } from './pages/rigs.js';
import { runPage } from './pages/run.js';
import { sendPage } from './pages/send.js';
import { signInPage } from './pages/sign-in.js';
import { sweepPage } from './pages/sweep.js';
import { sweepsPage } from './pages/sweeps.js';
import { notice } from './parts/blocks.js';
import { downloadsView } from './parts/download.js';
import { drawWith, redraw } from './redraw.js';

const TABS = {
  rigs: 'Rigs',
  doctor: 'Doctor',
  align: 'Align',
  live: 'Live run',
  sweeps: 'Sweeps',
  send: 'Send',
  logbook: 'Logbook',
  designer: 'Designer',
};
const JOB_TABS: Record<string, string> = { doctor: 'doctor', align: 'align', sweep: 'sweeps', send: 'send' };
const OFFLINE = 'The server does not answer, so this page may be out of date. Trying again.';
const CONNECTION = { connecting: 'Connecting', connected: 'Connected', offline: 'Offline' };

/** Addresses are `#/SECTION?QUERY`, and `#/runs/ID` and `#/sweeps/ID`. */
function open(): { tab: keyof typeof TABS; page: Page } {
  const [path, search] = location.hash.split('?');
  const [, section, id] = path.split('/');
  const query = new URLSearchParams(search);
  if (section === 'runs' && /^\d+$/.test(id)) return { tab: 'logbook', page: runPage(Number(id)) };
  if (section === 'sweeps')
    return { tab: section, page: /^\d+$/.test(id) ? sweepPage(Number(id)) : sweepsPage(query) };
  if (section === 'send') return { tab: section, page: sendPage(query) };
  if (section === 'doctor') return { tab: section, page: doctorPage(query) };
  if (section === 'align') return { tab: section, page: alignPage(query) };
  if (section === 'compare') return { tab: 'logbook', page: comparePage(query) };
  if (section === 'logbook') return { tab: section, page: logbookPage(query) };
  if (section === 'live') return { tab: section, page: livePage(query) };
  if (section === 'designer') return { tab: section, page: designerPage(query) };
  return { tab: 'rigs', page: rigsPage(query) };
}

let current = open();
const signIn = signInPage();

function tabLink([tab, name]: [string, string]): TemplateResult {
  const busy = activeJobs().some(({ kind }) => tab === (JOB_TABS[kind] ?? 'live'));
  return html`<a href="#/${tab}" aria-current=${tab === current.tab ? 'page' : nothing}>
    ${name}${busy ? html`<span class="pulse" aria-hidden="true"></span>` : nothing}
  </a>`;
}

drawWith(() => {
  const page = session.locked ? signIn : current.page;
  const offline = live.state === 'offline' && !session.locked;
  document.title = `${page.title()} · cabm`;
  render(
    html`<header class="top">
        <span class="brand"><img src="icon.svg" alt="" width="28" height="28" />cabm</span>
        ${
          session.locked
            ? nothing
            : html`<nav aria-label="Pages">${Object.entries(TABS).map(tabLink)}</nav>
                <span class="connection ${live.state}" role="status">${CONNECTION[live.state]}</span>`
        }
      </header>
      <main tabindex="-1">
        ${offline ? notice('warning', OFFLINE) : nothing}
        ${keyed(page, page.view())}
      </main>${downloadsView()}`,
    document.body,
  );
});

window.addEventListener('hashchange', () => {
  current.page.leave?.();
  current = open();
  redraw();
  window.scrollTo(0, 0);
  document.querySelector('main')?.focus({ preventScroll: true });
});
keepFocus();
listen((news) => current.page.hear?.(news));
redraw();
