import { html, nothing, type TemplateResult } from 'lit-html';
import { keyed } from 'lit-html/directives/keyed.js';
import { channelOfModel } from '../../lab/rig-model.js';
import { rigFileOf } from '../../lab/rig-model-file.js';
import type { Page } from '../page.js';
import { type Content, card, loaded, notice, pageHead, problemNotice } from '../parts/blocks.js';
import { download } from '../parts/download.js';
import { button } from '../parts/forms.js';
import { redraw } from '../redraw.js';
import { type Problem, problemOf, Remote } from '../remote.js';
import { gainsEditor, roomEditor } from './designer-channel.js';
import { type Editor, optionsOf } from './designer-controls.js';
import { fittedToAdc } from './designer-edits.js';
import { type Draft, powerScale } from './designer-link.js';
import { outcomesPanel } from './designer-outcomes.js';
import { gainBars, rangeWarning } from './designer-results.js';
import { settingsCard } from './designer-settings.js';
import { isStale, keep, kept, listSources, type Source, TYPED } from './designer-sources.js';

const SUBTITLE =
  'Drag a photodiode or an LED, or type gains, and see how each scheme answers. No light is sent.';
/** An edit that moves the curves by more than this takes the power with it. */
const LEAP_DB = 6;
const STALE = 'This source has changed since you began these edits. Undo all edits to see it as it now is.';
const FIRST_SOURCE = 'rig paper-room';

function sourcePicker(sources: Source[], chosen: Source, pick: (key: string) => void): TemplateResult {
  const groups = [...new Set(sources.map(({ group }) => group))].map((name) => {
    const own = sources.filter(({ group }) => group === name);
    return html`<optgroup label=${name}>${optionsOf(
      own.map(({ key, label }) => [key, label]),
      chosen.key,
    )}</optgroup>`;
  });
  return html`<select class="source" aria-label="Source of the gains"
    @change=${({ target }: Event) => pick((target as HTMLSelectElement).value)}>${groups}</select>`;
}

function designer(sources: Source[], wanted?: string, missing?: string): () => TemplateResult {
  const named = (key?: string): Source | undefined => sources.find((one) => one.key === key);
  let source =
    named(wanted) ?? sources.find(({ group }) => group === 'Your rigs') ?? named(FIRST_SOURCE) ?? sources[0];
  let draft = kept.drafts[source.key] ?? source.start();
  /** The last draft of a source other than typed gains, which start from it. */
  let untyped: Draft | undefined;
  let problem: Problem | undefined = missing && !named(wanted) ? { message: missing } : undefined;
  keep(source, kept.drafts[source.key]);

  function show(next: Draft, edited: boolean): void {
    const reshaped = (['model', 'bits', 'budget', 'peak', 'leds', 'active', 'design'] as const).some(
      (key) => next[key] !== draft[key],
    );
    [draft, problem] = [next, undefined];
    outcomes.refresh(reshaped);
    keep(source, edited ? draft : undefined);
    // The address would otherwise bring its own source back at a reload.
    if (location.hash.startsWith('#/designer?')) history.replaceState(null, '', '#/designer');
    redraw();
  }

  const editor: Editor = {
    get draft() {
      return draft;
    },
    nudge: (changes) => show({ ...draft, ...changes }, true),
    leap(changes) {
      const next = { ...draft, ...changes };
      const { telling, to } = powerScale(next);
      const far = Math.abs(telling - powerScale(draft).telling) > LEAP_DB || next.decibels > to;
      show(far ? { ...next, decibels: telling } : next, true);
    },
  };
  const outcomes = outcomesPanel(editor);
  const freshControls = () => ({
    settings: settingsCard(editor),
    room: roomEditor(editor),
    gains: gainsEditor(editor),
  });
  let controls = freshControls();

  function open(key: string, edits: Draft | undefined): void {
    if (source.key !== TYPED) untyped = draft;
    source = named(key) ?? source;
    controls = freshControls();
    show(edits ?? source.start(untyped), !!edits || key === TYPED);
  }

  function save(): void {
    try {
      if (draft.units === 'watts') throw new Error('A rig file is in ADC counts. Set Units to those first.');
      const text = rigFileOf(draft.model, `From the designer, starting from: ${source.label}.`);
      download(`${source.stem}-design.yaml`, new Blob([text], { type: 'application/yaml' }));
    } catch (error) {
      problem = problemOf(error);
      redraw();
    }
  }

  function rangeNotice(): Content {
    const warning = draft.units === 'counts' && rangeWarning(draft.model);
    const fit = button('Scale the counts to fit', {
      click: () => editor.leap({ model: fittedToAdc(draft.model) }),
    });
    return warning ? notice('warning', html`<p>${warning}</p>${fit}`) : nothing;
  }

  return () => {
    const { light } = draft.model;
    const tools = html`${sourcePicker(sources, source, (key) => open(key, kept.drafts[key]))}
      ${button('Undo all edits', { waiting: !kept.drafts[source.key], click: () => open(source.key, undefined) })}
      ${button('Download rig file', { kind: 'primary', click: save })}`;
    const channel = light.room
      ? controls.room(light.room, light.countsPerGain)
      : controls.gains(light.channel);
    const unit = draft.units === 'counts' ? 'ADC counts from full drive' : 'Channel gains';
    return html`${pageHead('Designer', SUBTITLE, tools)}
      ${problemNotice(problem)}${isStale(source) ? notice('warning', STALE) : nothing}
      ${keyed(controls, controls.settings())}
      <div class="with-controls">
        ${card('Channel', html`${keyed(controls, channel)}${rangeNotice()}${gainBars(channelOfModel(draft.model), unit)}`)}
        ${outcomes.view()}
      </div>`;
  };
}

/** `?rig=NAME` and `?calibration=ID` name a source. Otherwise it is the one last shown. */
export function designerPage(query: URLSearchParams): Page {
  const asked = ['calibration', 'rig']
    .flatMap((kind) => (query.has(kind) ? `${kind} ${query.get(kind)}` : []))
    .at(0);
  const wanted = asked ?? kept.source;
  const missing = asked && `The designer has no gains for ${asked}, so it shows another source.`;
  const start = new Remote(async () => designer(await listSources(wanted), wanted, missing));
  return {
    title: () => 'Designer',
    view: () =>
      html`${start.value ? nothing : pageHead('Designer', SUBTITLE)}${loaded(start, (view) => view())}`,
    hear({ run, job }) {
      if (start.problem && !run && !job) void start.refresh();
    },
  };
}
