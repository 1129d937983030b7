import { html, nothing, type TemplateResult } from 'lit-html';
import { InputError } from '../../base/errors.js';
import { MAX_FILE_BYTES } from '../../base/limits.js';
import { sum } from '../../base/numbers.js';
import type { RunReport } from '../../logbook/records.js';
import { formatCount } from '../../report/format.js';
import { transferText } from '../../report/run-summary.js';
import { get, stream } from '../api.js';
import type { Page } from '../page.js';
import type { Content } from '../parts/blocks.js';
import { card, problemNotice } from '../parts/blocks.js';
import { base64Of, download } from '../parts/download.js';
import { button, labelled, submitTo, type Values } from '../parts/forms.js';
import { activeJobOn, jobView, unlessStopped } from '../parts/job.js';
import { askBeforeLosing, keptAs } from '../parts/kept.js';
import { type LoadedEntry, withRigChoice } from '../parts/rig-choice.js';
import { runFields, runRequest } from '../parts/run-form.js';
import { redraw } from '../redraw.js';
import { Action } from '../remote.js';

/** Pictures that a browser shows from their first bytes. An SVG is left out, since it could hold a script. */
const PICTURES = /^image\/(png|jpeg|gif|webp|bmp)$/;

interface Arrival {
  rig: string;
  file: File;
  parts: Uint8Array<ArrayBuffer>[];
  /** The address of the picture so far. */
  picture?: string;
  run?: RunReport;
}

// A transfer goes on while the user looks at other pages, and ends with the tab.
const sending = new Action();
let chosen: File | undefined;
let arrival: Arrival | undefined;

askBeforeLosing(() => sending.busy);

const copyOf = ({ parts, file }: Arrival): Blob =>
  new Blob(parts, { type: PICTURES.test(file.type) ? file.type : 'application/octet-stream' });

function take(own: Arrival, base64: string): void {
  own.parts.push(Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0)));
  if (PICTURES.test(own.file.type)) {
    const before = own.picture;
    own.picture = URL.createObjectURL(copyOf(own));
    if (before) setTimeout(() => URL.revokeObjectURL(before), 10_000);
  }
  redraw();
}

async function carry(rig: string, values: Values): Promise<void> {
  const file = chosen;
  if (!file) throw new InputError('Choose a file to send.');
  if (file.size > MAX_FILE_BYTES)
    throw new InputError(`${file.name} is past the limit of ${MAX_FILE_BYTES / 2 ** 20} MB.`);
  const { scheme, ...settings } = runRequest(values);
  const request = { ...settings, scheme: scheme?.length ? scheme : undefined, code: values.text('code') };
  const own: Arrival = { rig, file, parts: [] };
  arrival = own;
  const body = { ...request, rig, file: file.name, base64: await base64Of(file) };
  type News = { base64: string } | { run: number | null; error: string | null };
  for await (const news of stream<News>('send', body, new AbortController().signal)) {
    if ('base64' in news) take(own, news.base64);
    else {
      if (news.run !== null) own.run = await get<RunReport>(`runs/${news.run}`);
      if (news.error === null) return;
      throw new Error(news.error);
    }
  }
  throw new Error('The connection to the server was lost, which ends the transfer.');
}

function arrivalCard(own: Arrival): TemplateResult {
  const { file, parts, picture, run } = own;
  const arrived = sum(parts.map(({ length }) => length));
  const whole = run?.transfer?.delivered && arrived === file.size;
  return card(
    'The copy',
    html`<p role="status">${run ? transferText(run) : `${formatCount(arrived)} of ${formatCount(file.size)} bytes have arrived.`}</p>
      ${picture ? html`<img class="arriving" src=${picture} alt="${file.name}, as it has arrived" />` : nothing}`,
    html`${run ? html`<a class="button" href="#/runs/${run.id}">Run ${run.id}</a>` : nothing}
      ${whole ? button('Download the copy', { kind: 'primary', click: () => download(file.name, copyOf(own)) }) : nothing}`,
  );
}

function view({ name }: LoadedEntry): Content {
  const job = activeJobOn(name);
  const choose = ({ target }: Event): void => {
    chosen = (target as HTMLInputElement).files?.[0] ?? chosen;
    redraw();
  };
  const hint = chosen && `${chosen.name}, ${formatCount(chosen.size)} bytes`;
  return html`<div class="stack">
    ${card(
      `Over ${name}`,
      html`<form ${keptAs('send')} @submit=${submitTo(sending, (values) => carry(name, values).catch(unlessStopped))}>
          ${labelled('File', html`<input type="file" @change=${choose} />`, { hint })}
          ${runFields(sending.problem, { usualPower: 'One that works', sending: true })}
          ${problemNotice(sending.problem)}
          <div class="tools">${button('Send', { kind: 'primary', waiting: sending.busy || !!job })}</div>
        </form>
        ${job ? jobView(job) : nothing}`,
    )}
    ${arrival?.rig === name && (sending.busy || arrival.run) ? arrivalCard(arrival) : nothing}
  </div>`;
}

export function sendPage(query: URLSearchParams): Page {
  const subtitle = 'Carry a file over the light, with error correction. A picture shows as it arrives.';
  return {
    title: () => 'Send',
    view: withRigChoice(query, { section: 'send', title: 'Send', subtitle, view }),
  };
}
