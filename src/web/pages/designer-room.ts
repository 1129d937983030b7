/** A room from above, in which the photodiode and the LEDs can be dragged, or moved with the arrow keys. */
import { html, svg, type TemplateResult } from 'lit-html';
import { clamp, tabulate } from '../../base/numbers.js';
import { type Position, type Room, roomGains } from '../../link/lambertian.js';
import { groupColours } from '../../report/vega/looks.js';

/** The walls, in metres. */
interface Floor {
  left: number;
  right: number;
  near: number;
  far: number;
}

const WIDTH = 400;
const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, 1],
  ArrowDown: [0, -1],
};

const tanDeg = (degrees: number): number => Math.tan((Math.min(degrees, 89) * Math.PI) / 180);

/** A rig file gives no walls, so these stand at whole metres, clear of everything in the room. */
export function floorOf({ leds, photodiode }: Room): Floor {
  const [[left, right], [near, far]] = [0, 1].map((axis) => {
    const values = [...leds, photodiode].map((position) => position[axis]);
    return [Math.floor(Math.min(...values) - 0.25), Math.ceil(Math.max(...values) + 0.25)];
  });
  return { left, right, near, far };
}

export function roomView(room: Room, floor: Floor, moved: () => void): TemplateResult {
  const scale = WIDTH / (floor.right - floor.left);
  const height = (floor.far - floor.near) * scale;
  const pixels = ([x, y]: Position): [number, number] => [(x - floor.left) * scale, (floor.far - y) * scale];
  const gains = roomGains(room);
  const colours = groupColours(gains.length);
  const [px, py] = pixels(room.photodiode);

  function handle(name: string, position: Position, shape: TemplateResult): TemplateResult {
    const place = (x: number, y: number): void => {
      position[0] = Number(clamp(x, floor.left, floor.right).toFixed(2));
      position[1] = Number(clamp(y, floor.near, floor.far).toFixed(2));
      moved();
    };
    const grab = (event: PointerEvent): void =>
      (event.currentTarget as Element).setPointerCapture(event.pointerId);
    const drag = (event: PointerEvent): void => {
      const target = event.currentTarget as SVGGElement;
      if (!target.hasPointerCapture(event.pointerId)) return;
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(
        target.ownerSVGElement?.getScreenCTM()?.inverse(),
      );
      place(floor.left + x / scale, floor.far - y / scale);
    };
    const step = (event: KeyboardEvent): void => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      const [dx, dy] = ARROWS[event.key].map((sign) => sign * (event.shiftKey ? 0.01 : 0.1));
      place(position[0] + dx, position[1] + dy);
    };
    return svg`<g class="handle" transform="translate(${pixels(position).join(' ')})" tabindex="0" role="button"
      aria-label="${name} at ${position[0]}, ${position[1]} m. The arrow keys move it."
      @pointerdown=${grab} @pointermove=${drag} @keydown=${step}><circle class="ring" r="18" />${shape}</g>`;
  }

  const glow = (led: Position): TemplateResult => {
    const radius = 1.3 * scale * Math.max(0, led[2] - room.photodiode[2]) * tanDeg(room.semiAngleDeg);
    return svg`<circle transform="translate(${pixels(led).join(' ')})" r=${radius} fill="url(#glow)" />`;
  };
  const beam = (led: Position, m: number): TemplateResult => {
    const width = gains[m] > 0 ? 0.6 + (4 * gains[m]) / Math.max(...gains) : 0;
    return svg`<path d="M${pixels(led).join(' ')}L${px} ${py}" class="beam" stroke-width=${width} />`;
  };
  const lines = (span: number, draw: (at: number) => string): string =>
    tabulate(Math.min(100, Math.round(span / scale)), (metre) => draw(metre * scale)).join('');

  return html`<svg class="room" viewBox="0 0 ${WIDTH} ${height}" role="group" aria-label="The room from above">
    <radialGradient id="glow">
      <stop offset="0" stop-color="#ffc247" stop-opacity="0.42" />
      <stop offset="0.45" stop-color="#ffc247" stop-opacity="0.12" />
      <stop offset="1" stop-color="#ffc247" stop-opacity="0" />
    </radialGradient>
    <path class="grid" d=${lines(WIDTH, (x) => `M${x} 0V${height}`) + lines(height, (y) => `M0 ${y}H${WIDTH}`)} />
    ${room.leds.map(glow)}${room.leds.map(beam)}
    <text x="10" y=${height - 10} class="caption">
      Photodiode at ${room.photodiode[0].toFixed(2)}, ${room.photodiode[1].toFixed(2)} m
    </text>
    <text x=${WIDTH - 10} y=${height - 10} class="caption"
      text-anchor="end">${floor.right - floor.left} × ${floor.far - floor.near} m</text>
    ${room.leds.map((led, m) =>
      handle(
        `LED ${m + 1}`,
        led,
        svg`<circle r="10" class="led"
      fill=${colours[m]} /><text y="4">${m + 1}</text>`,
      ),
    )}
    ${handle(
      'Photodiode',
      room.photodiode,
      svg`<rect x="-11" y="-11" width="22" height="22" rx="5"
      fill="#fff" /><circle r="5" fill="#101b2f" />`,
    )}
  </svg>`;
}
