import { html, type TemplateResult } from 'lit-html';
import { send } from '../api.js';
import type { Action } from '../remote.js';
import { button } from './forms.js';
import { unlessStopped } from './job.js';

/** The two ways to go on with a run or a sweep. */
export function resumeButtons(
  id: number,
  action: Action,
  then: () => unknown,
  of: 'runs' | 'sweeps' = 'runs',
): TemplateResult {
  const resume =
    (recalibrate: boolean) =>
    ({ detail: clicks }: MouseEvent): void => {
      // These appear where Stop was, and a double click on that must not light the rig again.
      if (clicks < 2)
        void action.run(() => send(`${of}/${id}/resume`, { recalibrate }).then(then, unlessStopped));
    };
  return html`${button('Resume', { kind: 'primary', waiting: action.busy, click: resume(false) })}
    ${button('Recalibrate and resume', { waiting: action.busy, click: resume(true) })}`;
}
