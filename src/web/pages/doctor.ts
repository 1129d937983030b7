import { html, nothing, type TemplateResult } from 'lit-html';
import type { Check } from '../../bench/experiments/doctor/doctor.js';
import type { Checkup } from '../../server/messages.js';
import { send } from '../api.js';
import type { Page } from '../page.js';
import { badge, type Content, card, notice, problemNotice } from '../parts/blocks.js';
import { button } from '../parts/forms.js';
import { activeJobOn, jobView, unlessStopped } from '../parts/job.js';
import { type LoadedEntry, rigAddress, withRigChoice } from '../parts/rig-choice.js';
import { Action } from '../remote.js';

function checkRow({ name, status, finding, fix }: Check): TemplateResult {
  return html`<li class="checked">
    <div>${badge(status)}<strong>${name}</strong></div>
    <p>${finding}${fix ? html`<br /><strong>${fix}</strong>` : nothing}</p>
  </li>`;
}

function verdict({ ok, checks }: Checkup): TemplateResult {
  if (!ok) return notice('bad', 'Mend what failed, then check again.');
  return checks.some(({ status }) => status === 'warn')
    ? notice('warning', 'Heed the warnings, then measure.')
    : notice('good', 'Ready to measure.');
}

export function doctorPage(query: URLSearchParams): Page {
  /** By rig. */
  const visits = new Map<string, { action: Action; checkup?: Checkup }>();

  function view({ name }: LoadedEntry): Content {
    const visit = visits.get(name) ?? { action: new Action() };
    visits.set(name, visit);
    const { action, checkup } = visit;
    const job = activeJobOn(name);
    const click = (): Promise<void> =>
      action.run(async () => {
        visit.checkup = undefined;
        visit.checkup = await send<Checkup>('doctor', { rig: name }).catch(unlessStopped);
      });
    return card(
      name,
      html`<div class="tools">
          ${button('Check the rig', { kind: 'primary', waiting: action.busy || !!job, click })}
          <span class="muted">Its LEDs flash for a few seconds.</span>
        </div>
        ${job ? jobView(job) : nothing}${problemNotice(action.problem)}
        <div role="status">${checkup ? verdict(checkup) : nothing}</div>
        ${checkup ? html`<ul class="rows">${checkup.checks.map(checkRow)}</ul>` : nothing}`,
      html`<a class="button" href=${rigAddress('align', name)}>Next: aim the LEDs</a>`,
    );
  }

  const subtitle = 'Check the port, the firmware, each LED and each photodiode.';
  return {
    title: () => 'Doctor',
    view: withRigChoice(query, { section: 'doctor', title: 'Doctor', subtitle, view }),
  };
}
