import { html, nothing } from 'lit-html';
import { tabulate } from '../../base/numbers.js';
import type { Alignment } from '../../bench/experiments/doctor/align.js';
import { stream } from '../api.js';
import type { Page } from '../page.js';
import { type Content, emptyState, problemNotice } from '../parts/blocks.js';
import { button, labelled } from '../parts/forms.js';
import { activeJobOn, jobView } from '../parts/job.js';
import { alignmentView } from '../parts/meter.js';
import { type LoadedEntry, rigAddress, withRigChoice } from '../parts/rig-choice.js';
import { redraw } from '../redraw.js';
import { type Problem, problemOf } from '../remote.js';

const LOST = { message: 'The connection to the server was lost, which turns the LEDs off.' };

/** The LEDs are lit for as long as this page keeps its request open, and so never after it has gone. */
export function alignPage(query: URLSearchParams): Page {
  let session: { stopper: AbortController; look?: Alignment } | undefined;
  let led: number | undefined;
  let problem: Problem | undefined;

  function stop(): void {
    session?.stopper.abort();
    session = undefined;
    redraw();
  }

  async function start(rig: string): Promise<void> {
    stop();
    const own: typeof session = { stopper: new AbortController() };
    const { signal } = own.stopper;
    [session, problem] = [own, undefined];
    // Nobody touches the screen while aiming. Only a secure page may keep it awake.
    const awake = navigator.wakeLock?.request('screen').catch(() => undefined);
    let ending: Problem | undefined = LOST;
    try {
      for await (const event of stream<Alignment | { error: string | null }>('align', { rig, led }, signal)) {
        if ('error' in event) ending = event.error === null ? undefined : { message: event.error };
        else own.look = event;
        redraw();
      }
    } catch (error) {
      if (!own.look) ending = problemOf(error);
    }
    void awake?.then((lock) => lock?.release());
    if (signal.aborted) return;
    problem = ending;
    stop();
  }

  function view({ name, config }: LoadedEntry): Content {
    const job = activeJobOn(name);
    const others = !session && job && job.phase !== 'stopping' ? job : undefined;
    const chooseLed = ({ target }: Event): void => {
      led = Number((target as HTMLSelectElement).value) || undefined;
      if (session) void start(name);
    };
    const options = tabulate(config.leds, (m) => html`<option value=${m + 1}>LED ${m + 1}</option>`);
    const waiting = session
      ? emptyState('Opening the rig', 'The first reading comes in a moment.')
      : emptyState(
          'The meter is off',
          'It lights each LED at full drive, until you stop it or leave this page.',
        );
    return html`<div class="inline align-tools">
        ${labelled('Light', html`<select @change=${chooseLed}><option value="">Every LED</option>${options}</select>`)}
        ${button(session ? 'Stop' : 'Start', {
          kind: session ? 'danger' : 'primary',
          waiting: !!others,
          click: ({ detail: clicks }) => clicks < 2 && (session ? stop() : start(name)),
        })}
        <a class="button" href=${rigAddress('sweeps', name)}>Next: sweep</a>
      </div>
      ${others ? jobView(others) : nothing}${problemNotice(problem)}
      ${session?.look ? alignmentView(session.look) : html`<div class="card">${waiting}</div>`}`;
  }

  const stopIfHidden = (): unknown => document.hidden && stop();
  document.addEventListener('visibilitychange', stopIfHidden);
  return {
    title: () => 'Align',
    view: withRigChoice(query, {
      section: 'align',
      title: 'Align',
      subtitle: 'Aim for long bars that stop short of the end.',
      view,
      onChange() {
        [led, problem] = [undefined, undefined];
        stop();
      },
    }),
    leave() {
      document.removeEventListener('visibilitychange', stopIfHidden);
      stop();
    },
  };
}
