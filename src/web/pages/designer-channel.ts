/** The two ways to edit the channel: a room, or typed gains. */
import { html, nothing, type TemplateResult } from 'lit-html';
import { live } from 'lit-html/directives/live.js';
import { InputError, messageOf } from '../../base/errors.js';
import { MAX_LEDS, MAX_PHOTODIODES } from '../../base/limits.js';
import type { ModelRoom } from '../../lab/rig-model.js';
import { checkChannel } from '../../link/channel.js';
import type { Photodiode } from '../../link/lambertian.js';
import { formatNumber } from '../../report/format.js';
import { notice } from '../parts/blocks.js';
import { button, labelled } from '../parts/forms.js';
import { redraw } from '../redraw.js';
import { choice, type Editor, Entries, itemsOf, numberIn, slider } from './designer-controls.js';
import { moved, nameOf, positionsOf, resized, withLed, without, withPhotodiode } from './designer-edits.js';
import { RoomMap } from './designer-room.js';

/** A row for each line. Lines of one number each are a pasted column, and so one photodiode's gains. */
function parseChannel(text: string): number[][] {
  const rows = text
    .split(/[;\n]/)
    .map((line) => itemsOf(line).map((item) => numberIn(item, 0, 1e30)))
    .filter(({ length }) => length > 0);
  if (rows.length === 0) throw new InputError('Give a gain for each LED.');
  const channel = !text.includes(';') && rows.every(({ length }) => length === 1) ? [rows.flat()] : rows;
  checkChannel(channel);
  if (channel[0].length > MAX_LEDS)
    throw new InputError(`There are ${channel[0].length} gains; the limit is ${MAX_LEDS} LEDs.`);
  return channel;
}

export function gainsEditor(editor: Editor): (channel: number[][]) => TemplateResult {
  /** The user's own text, for as long as the channel is the one that it left. */
  let typed: { channel: number[][]; text: string; refusal?: string } | undefined;
  return (channel) => {
    if (typed?.channel !== channel) {
      const rows = channel.map((row) => row.map((gain) => formatNumber(gain, 6)).join(', '));
      typed = { channel, text: rows.join(channel[0].length > 1 ? '\n' : ';\n') };
    }
    const edit = ({ target }: Event): void => {
      const text = (target as HTMLTextAreaElement).value;
      try {
        typed = { channel: parseChannel(text), text };
        editor.leap({ model: { ...editor.draft.model, light: { room: null, channel: typed.channel } } });
      } catch (error) {
        typed = { channel, text, refusal: messageOf(error) };
        redraw();
      }
    };
    const text = html`<textarea rows="4" spellcheck="false" .value=${live(typed.text)} aria-invalid=${!!typed.refusal}
      @input=${edit}></textarea>`;
    return html`${labelled('Gains', text, { hint: 'One for each LED, with commas or spaces between, and a line for each photodiode.' })}
      ${typed.refusal ? notice('bad', typed.refusal) : nothing}`;
  };
}

export function roomEditor(editor: Editor): (room: ModelRoom, countsPerGain: number) => TemplateResult {
  const [map, entries] = [new RoomMap(), new Entries()];
  let chosen: number | undefined;
  const together = { LEDs: false, photodiodes: true };

  function select(item?: number): void {
    chosen = item;
    redraw();
  }

  return (room, countsPerGain) => {
    const { model, units } = editor.draft;
    const { leds, photodiodes } = room;
    const positions = positionsOf(room);
    const selected = chosen ?? leds.length;
    const photodiode: Photodiode | undefined = photodiodes[selected - leds.length];
    const set = (next: ModelRoom, how: 'nudge' | 'leap' = 'nudge', counts = countsPerGain): void =>
      editor[how]({ model: { ...model, light: { room: next, countsPerGain: counts } } });

    const kindOf = (item: number): keyof typeof together => (item < leds.length ? 'LEDs' : 'photodiodes');
    const move = (item: number, to: number[], how?: 'leap'): void => {
      set(moved(room, item, to, together[kindOf(item)]), how);
      select(item);
    };
    const kind = kindOf(selected);
    const alone = (photodiode ? photodiodes : leds).length === 1;
    const join = (): void => {
      together[kind] = !together[kind];
      redraw();
    };
    const coordinate = (label: string, axis: number): TemplateResult =>
      entries.entry(
        label,
        String(positions[selected][axis]),
        (text) => move(selected, positions[selected].with(axis, numberIn(text, -1000, 1000)), 'leap'),
        { owner: String(selected) },
      );
    const aim = (label: string, key: 'tiltDeg' | 'azimuthDeg', most: number): TemplateResult =>
      slider(
        label,
        Number((((photodiode?.[key] ?? 0) + 360) % 360).toFixed(3)),
        '°',
        [0, most, 1],
        (degrees) =>
          set({
            ...room,
            photodiodes: photodiodes.map((one) => (one === photodiode ? { ...one, [key]: degrees } : one)),
          }),
      );
    const add = (next: ModelRoom, item: number): void => {
      set(next);
      select(item);
    };
    const remove = (): void => {
      editor.nudge({ model: without(model, selected) });
      select();
    };
    // In watts there are no counts to hold, so the gains change with the distances.
    const resize = (factor: number) => (): void => {
      const { light } = resized(model, factor);
      if (light.room) set(light.room, 'leap', units === 'counts' ? light.countsPerGain : 1);
    };
    const drop = leds[0][2] - photodiodes[0].position[2];

    return html`${map.draw(room, { selected, select, move })}
      <div class="stack tight">
        <div class="place">
          ${choice(
            'Selected',
            String(selected),
            positions.map((_, item) => [String(item), nameOf(room, item)]),
            (item) => select(Number(item)),
          )}
          ${['x (m)', 'y (m)', 'Height (m)'].map(coordinate)}
        </div>
        ${photodiode ? [aim('Tilt', 'tiltDeg', 90), aim('Towards, from x', 'azimuthDeg', 359)] : nothing}
        ${
          alone
            ? nothing
            : html`<label class="check"><input type="checkbox" .checked=${together[kind]}
                @change=${join} />Move the ${kind} together</label>`
        }
        <div class="tools">
          ${button('Add an LED', { waiting: leds.length >= MAX_LEDS, click: () => add(withLed(room, map.stride), leds.length) })}
          ${button('Add a photodiode', { waiting: photodiodes.length >= MAX_PHOTODIODES, click: () => add(withPhotodiode(room), positions.length) })}
          ${button('Remove', { waiting: alone, click: remove })}
        </div>
        <details>
          <summary>Beams, counts and size</summary>
          <div class="stack tight">
            ${slider('LED semi-angle', room.semiAngleDeg, '°', [5, 85, 1], (semiAngleDeg) => set({ ...room, semiAngleDeg }))}
            ${slider('Field of view', room.fovDeg, '°', [5, 90, 1], (fovDeg) => set({ ...room, fovDeg }))}
            <div class="fields even">
              ${entries.entry('Photodiode area (mm²)', formatNumber(room.areaM2 * 1e6), (text) => set({ ...room, areaM2: numberIn(text, 1e-6) / 1e6 }, 'leap'))}
              ${units === 'counts' ? entries.entry('Counts for a gain of 1', countsPerGain.toExponential(3).replace('+', ''), (text) => set(room, 'leap', numberIn(text, 1e-6, 1e20))) : nothing}
            </div>
            <div class="tools">
              ${button('Halve every length', { waiting: drop < 0.02, click: resize(0.5) })}
              ${button('Double', { waiting: drop > 100, click: resize(2) })}
            </div>
          </div>
        </details>
      </div>`;
  };
}
