/** A room from above, in which photodiodes and LEDs can be dragged, or moved with the arrow keys. */
import { html, nothing, svg, type TemplateResult } from 'lit-html';
import { clamp, tabulate } from '../../base/numbers.js';
import type { ModelRoom } from '../../lab/rig-model.js';
import { type Photodiode, type Position, roomChannel } from '../../link/lambertian.js';
import { formatNumber } from '../../report/format.js';
import { groupColours } from '../../report/vega/looks.js';
import { redraw } from '../redraw.js';
import { nameOf, positionsOf } from './designer-edits.js';
import {
  fitView,
  gridStep,
  type Pixel,
  pixelOf,
  SIZE,
  spreadOut,
  stride,
  type View,
} from './designer-view.js';

interface Hands {
  selected: number;
  select(item: number): void;
  move(item: number, to: Position): void;
}

const [WIDTH, HEIGHT] = SIZE;
const ARROWS: Record<string, Pixel> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

const radians = (degrees: number): number => (degrees * Math.PI) / 180;
const lengthText = (metres: number): string =>
  metres < 1 ? `${formatNumber(100 * metres)} cm` : `${formatNumber(metres)} m`;

function gridView(view: View): TemplateResult {
  const side = gridStep(view);
  const pitch = side * view.pixelsPerMetre;
  const [left, top] = pixelOf(view, [0, 0, 0]).map((at) => at % pitch);
  const lines = tabulate(
    Math.ceil(WIDTH / pitch) + 1,
    (i) => `M${left + i * pitch} 0V${HEIGHT}M0 ${top + i * pitch}H${WIDTH}`,
  );
  return svg`<path class="grid" d=${lines.join('')} />
    <text x="10" y=${HEIGHT - 9} class="caption">x →  y ↑</text>
    <text x=${WIDTH - 10} y=${HEIGHT - 9} class="caption" text-anchor="end">Squares of ${lengthText(side)}</text>`;
}

function lightView(room: ModelRoom, view: View): TemplateResult {
  const channel = roomChannel(room);
  const most = Math.max(...channel.flat());
  const spread = 1.3 * view.pixelsPerMetre * Math.tan(radians(room.semiAngleDeg));
  const glows = room.leds.map((led) => {
    const radius = spread * (led[2] - room.photodiodes[0].position[2]);
    return svg`<circle transform="translate(${pixelOf(view, led)})" r=${radius} fill="url(#glow)" />`;
  });
  const beams = room.photodiodes.flatMap(({ position }, n) =>
    room.leds.map((led, m) => {
      const width = channel[n][m] > 0 ? 0.6 + (4 * channel[n][m]) / most : 0;
      return svg`<path d="M${pixelOf(view, led)}L${pixelOf(view, position)}" class="beam" stroke-width=${width} />`;
    }),
  );
  return svg`<g opacity=${Math.min(1, 2.5 / Math.sqrt(glows.length))}>${glows}</g>
    <g opacity=${Math.min(1, 2.5 / Math.sqrt(beams.length))}>${beams}</g>`;
}

/** An arrow points the way that it leans, and grows with the tilt. */
function photodiodeShape({ tiltDeg = 0, azimuthDeg = 0 }: Photodiode, number?: number): TemplateResult {
  const tip = 20 + 24 * Math.sin(radians(Math.min(tiltDeg, 90)));
  return svg`${tiltDeg > 0 ? svg`<path class="tilt" transform="rotate(${-azimuthDeg})" d="M0 0H${tip}m-6 -5l6 5l-6 5" />` : nothing}
    <rect class="photodiode" x="-10" y="-10" width="20" height="20" rx="5" />
    ${number ? svg`<text y="4">${number}</text>` : svg`<circle r="4.5" />`}`;
}

/** A hair towards its tilt, so that photodiodes in one place part the ways that they look. */
function leaning([x, y]: Pixel, { tiltDeg = 0, azimuthDeg = 0 }: Partial<Photodiode> = {}): Pixel {
  const hair = tiltDeg > 0 ? 0.3 : 0;
  return [x + hair * Math.cos(radians(azimuthDeg)), y - hair * Math.sin(radians(azimuthDeg))];
}

export class RoomMap {
  private view?: View;
  /** While the pointer is down: where it took hold, and where the marker then was. */
  private grip?: { pointer: DOMPoint; from: Position };

  /** In metres. */
  get stride(): number {
    return this.view ? stride(this.view) : 0.1;
  }

  draw(room: ModelRoom, hands: Hands): TemplateResult {
    const positions = positionsOf(room);
    const view = this.grip && this.view ? this.view : fitView(positions, this.view);
    this.view = view;
    const pixels = positions.map((position) => pixelOf(view, position));
    const markers = spreadOut(
      pixels.map((at, item) => leaning(at, room.photodiodes[item - room.leds.length])),
    );
    const colours = groupColours(room.leds.length);
    const shapes = [
      ...colours.map(
        (colour, m) =>
          svg`<circle r="10.5" class="led" stroke=${colour} /><text y="4" class="on-led">${m + 1}</text>`,
      ),
      ...room.photodiodes.map((one, n, { length }) => photodiodeShape(one, length > 1 ? n + 1 : undefined)),
    ];
    // A marker that was pushed aside is tied to its true place.
    const ties = pixels.map((at, item) =>
      String(at) === String(markers[item]) ? '' : `M${at}h0.1L${markers[item]}`,
    );
    const handle = (shape: TemplateResult, item: number): TemplateResult => {
      const [x, y] = positions[item];
      return svg`<g class="handle ${item === hands.selected ? 'selected' : ''}" transform="translate(${markers[item]})"
        tabindex="0" role="button" aria-label="${nameOf(room, item)} at ${x}, ${y} m. The arrow keys move it."
        @pointerup=${() => hands.select(item)} @keyup=${() => hands.select(item)}
        @pointerdown=${(event: PointerEvent) => this.grab(event, positions[item])}
        @pointermove=${(event: PointerEvent) => this.drag(event, view, (to) => hands.move(item, to))}
        @lostpointercapture=${() => this.release()}
        @keydown=${(event: KeyboardEvent) => this.step(event, positions[item], (to) => hands.move(item, to))}>
        <circle class="ring" r="15" />${shape}</g>`;
    };
    return html`<svg class="room" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="group" aria-label="The room from above">
      <radialGradient id="glow">
        <stop offset="0" stop-color="#ffc247" stop-opacity="0.3" />
        <stop offset="0.45" stop-color="#ffc247" stop-opacity="0.08" />
        <stop offset="1" stop-color="#ffc247" stop-opacity="0" />
      </radialGradient>
      ${lightView(room, view)}${gridView(view)}<path class="tie" d=${ties.join('')} />${shapes.map(handle)}
    </svg>`;
  }

  private pointerOf({ currentTarget, clientX, clientY }: PointerEvent): DOMPoint {
    const toPicture = (currentTarget as SVGGElement).ownerSVGElement?.getScreenCTM()?.inverse();
    return new DOMPoint(clientX, clientY).matrixTransform(toPicture);
  }

  private grab(event: PointerEvent, from: Position): void {
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
    this.grip = { pointer: this.pointerOf(event), from };
  }

  private drag(event: PointerEvent, view: View, move: (to: Position) => void): void {
    if (!this.grip || !(event.currentTarget as Element).hasPointerCapture(event.pointerId)) return;
    const { pointer, from } = this.grip;
    const { x, y } = this.pointerOf(event);
    const [dx, dy] = [clamp(x, 0, WIDTH) - pointer.x, pointer.y - clamp(y, 0, HEIGHT)];
    // A click that only selects must not round the position.
    if (Math.hypot(dx, dy) < 2) return;
    const fine = this.stride / 10;
    const along = (start: number, pixels: number): number =>
      fine * Math.round((start + pixels / view.pixelsPerMetre) / fine);
    move([along(from[0], dx), along(from[1], dy), from[2]]);
  }

  private release(): void {
    this.grip = undefined;
    redraw();
  }

  private step(event: KeyboardEvent, [x, y, z]: Position, move: (to: Position) => void): void {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    const [dx, dy] = ARROWS[event.key].map((sign) => sign * this.stride * (event.shiftKey ? 0.1 : 1));
    move([x + dx, y + dy, z]);
  }
}
