import { html, nothing, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import { InputError } from '../../base/errors.js';
import { tabulate } from '../../base/numbers.js';
import { parseGrid, parseRanges } from '../../base/steps.js';
import { maxPower } from '../../link/design.js';
import { schemesOf } from '../../link/schemes.js';
import type { SweepSummary } from '../../logbook/records.js';
import { formatTime } from '../../report/format.js';
import { STEP_NAMES, sweepTitle } from '../../report/sweep-tables.js';
import { get, send } from '../api.js';
import type { Page } from '../page.js';
import { badge, type Content, card, problemNotice } from '../parts/blocks.js';
import {
  button,
  checkbox,
  field,
  labelled,
  oneOrNone,
  select,
  submitTo,
  type Values,
} from '../parts/forms.js';
import { activeJobOn, jobView, unlessStopped } from '../parts/job.js';
import { keptAs } from '../parts/kept.js';
import { type LoadedEntry, withRigChoice } from '../parts/rig-choice.js';
import { type FormRequest, runFields, runRequest } from '../parts/run-form.js';
import { redraw } from '../redraw.js';
import { Action, type Problem, Remote } from '../remote.js';
import { LABELS } from '../wording.js';

const KINDS = {
  table: 'A list of places',
  grid: 'A grid of places',
  tiltDeg: 'Tilts',
  slotUs: 'Slot lengths',
};
type Kind = keyof typeof KINDS;

let chosen: Kind | undefined;

function stepsField(kind: Kind, problem?: Problem): TemplateResult {
  if (kind === 'grid') {
    const hint = 'FROM:TO:STEP or one number, for x, y and perhaps the height.';
    return field('Grid (m)', kind, { placeholder: '0:0.4:0.1, 0:0.3:0.1', hint, problem });
  }
  if (kind === 'slotUs') {
    const hint = 'A list, or FROM:TO:STEP. A shorter slot is a faster bit rate.';
    return field(LABELS.slotUs, kind, { placeholder: '480, 320, 240, 160, 120', hint, problem });
  }
  if (kind === 'tiltDeg') {
    const hint = 'Of the photodiode from straight up. A list, or FROM:TO:STEP.';
    return field(LABELS.tiltDeg, kind, { placeholder: '0:60:10', hint, problem });
  }
  const hint =
    'x, y and perhaps the height, in metres. Paste from a spreadsheet if you like. Blank gives seven along x.';
  return html`${labelled('Places', html`<textarea name="table" rows="5" placeholder=${'x, y\n0.1, 0.2\n0.2, 0.2'}></textarea>`, { hint })}
    <div class="fields">${select(LABELS.decimal, 'decimal', oneOrNone('As it looks', ['point', 'comma']))}</div>`;
}

/** A run learns only by calibrating whether some LED is dark. A sweep that cannot use them all would fail after its first move. */
function checkBits(run: FormRequest, leds: number): void {
  const { bits } = run;
  if (bits === undefined) return;
  for (const scheme of schemesOf(run))
    maxPower({ ...run, scheme, bits, gains: tabulate(leds, () => 1), peak: undefined });
}

function sweepRequest(values: Values, kind: Kind, leds: number): object {
  const steps = {
    table: values.text('table'),
    grid: values.parsed('grid', parseGrid),
    slotUs: values.parsed('slotUs', parseRanges),
    tiltDeg: values.parsed('tiltDeg', parseRanges),
    decimal: values.text('decimal'),
  };
  if (kind !== 'table' && !steps[kind]) throw new InputError('Say what to sweep over.', kind);
  const run = runRequest(values);
  const measures = run.design || values.has('scheme');
  if (measures) checkBits(run, leds);
  const settings = measures
    ? run
    : { name: run.name, seed: run.seed, calibrationSeconds: run.calibrationSeconds };
  return { ...steps, ...settings, hold: values.has('hold'), ask: values.has('ask') };
}

function sweepRow(sweep: SweepSummary): TemplateResult {
  const { id, status, startedAt, over, finished, total } = sweep;
  return html`<li><div>
    <a href="#/sweeps/${id}">${sweepTitle(sweep)}</a> ${badge(status)}
    <small>${formatTime(startedAt)} UTC · ${finished} of ${total} ${STEP_NAMES[over]}s</small>
  </div></li>`;
}

export function sweepsPage(query: URLSearchParams): Page {
  const sweeps = new Remote(() => get<SweepSummary[]>('sweeps'), 1000);
  const start = new Action();

  let left = false;

  function startCard({ name, config }: LoadedEntry): TemplateResult {
    const movesItself = config.driver === 'simulated' || config.driver === 'emulated';
    const kind = chosen ?? (movesItself && !config.model?.light.room ? 'slotUs' : 'table');
    const job = activeJobOn(name);
    const open = ({ id }: SweepSummary): void => {
      if (!left) location.hash = `#/sweeps/${id}`;
    };
    const submit = submitTo(start, async (values) =>
      send<SweepSummary>('sweeps', { rig: name, ...sweepRequest(values, kind, config.leds) }).then(
        open,
        unlessStopped,
      ),
    );
    const kinds = Object.entries(KINDS).map(([value, text]) => {
      const choose = (): void => {
        chosen = value as Kind;
        redraw();
      };
      return html`<label class="check"><input type="radio" name="over" .checked=${value === kind}
        @change=${choose} />${text}</label>`;
    });
    return card(
      `A new sweep on ${name}`,
      html`${job ? jobView(job) : nothing}
        <form ${keptAs('sweep')} @submit=${submit}>
          <fieldset class="chips"><legend>Sweep over</legend>${kinds}</fieldset>
          ${keyed(kind, stepsField(kind, start.problem))}
          <div class="checks">
            ${checkbox("Hold the first step's design, to see what adapting is worth", 'hold', false)}
            ${
              movesItself && kind !== 'slotUs'
                ? checkbox(
                    'Wait for me at each move, as a real rig does',
                    'ask',
                    config.driver === 'emulated',
                  )
                : nothing
            }
          </div>
          ${runFields(start.problem, { usualPower: 'One to suit the first step' })}
          ${problemNotice(start.problem)}
          <div class="tools">
            ${button('Start sweep', { kind: 'primary', waiting: start.busy || !!job })}
            <span class="muted">Each step logs a run. With no scheme, it measures only gains.</span>
          </div>
        </form>`,
    );
  }

  function listCard(): Content {
    if (!sweeps.value?.length) return problemNotice(sweeps.problem);
    return card('Latest sweeps', html`<ul class="rows">${sweeps.value.map(sweepRow)}</ul>`);
  }

  const form = withRigChoice(query, {
    section: 'sweeps',
    title: 'Sweeps',
    subtitle: 'Measure the bit error rate against place, tilt or bit rate.',
    first: 'paper-room',
    view: startCard,
    onChange() {
      start.problem = undefined;
    },
  });
  return {
    title: () => 'Sweeps',
    view: () => html`${form()}${listCard()}`,
    hear: () => void sweeps.refresh(),
    leave() {
      left = true;
    },
  };
}
