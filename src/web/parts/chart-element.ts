import { html, nothing, render, type TemplateResult } from 'lit-html';
import { styleMap } from 'lit-html/directives/style-map.js';
import type { View } from 'vega';
import type { Chart, HeatChart } from '../../report/chart.js';
import { type Entry, entriesOf, keyWidth } from '../../report/vega/legend.js';
import { type Row, rowsOf } from '../../report/vega/rows.js';
import { specOf } from '../../report/vega/spec.js';
import { DASHBOARD } from '../../report/vega/style.js';
import { viewOf } from '../../report/vega/svg.js';
import { type Hover, hoverOf } from './chart-hover.js';

const OFF_SCREEN_MS = 3000;

const LEGEND_HEIGHT = 36;

let turns: Promise<unknown> = Promise.resolve();

let pressed: EventTarget[] = [];

addEventListener('pointerdown', (event) => (pressed = event.composedPath()));
for (const end of ['pointerup', 'pointercancel']) addEventListener(end, () => (pressed = []));

/** One chart a frame, so that the first are seen and the page answers while the rest are drawn. */
function inTurn(work: () => unknown): void {
  turns = turns
    .then(() => new Promise(requestAnimationFrame))
    .then(work)
    .catch(reportError);
}

/** Waits for the charts that the page is about to ask for. */
export function afterCharts(work: () => unknown): void {
  inTurn(() => inTurn(work));
}

function hoverView({ at: [x, y], heading, lines }: Hover, width: number): TemplateResult {
  const side = x < width / 2 ? { left: `${x + 12}px` } : { right: `${width - x + 12}px` };
  return html`<span class="spot" style=${styleMap({ left: `${x}px`, top: `${y}px` })}></span>
    <div role="tooltip" style=${styleMap({ ...side, top: `${y}px` })}>
      ${heading ? html`<strong>${heading}</strong>` : nothing}
      ${lines.map(([name, value]) => html`<p><span class="muted">${name}</span> ${value}</p>`)}
      <small>Hold Ctrl and scroll to zoom. Drag to move.</small>
    </div>`;
}

/** The cells whose centres are in the two ranges, or all if there are none. */
function cropped(chart: HeatChart, ...ranges: number[][]): HeatChart {
  const [x, y] = [chart.x, chart.y].map(({ label, values }, axis) => ({
    label,
    values: values.filter((value) => (value - ranges[axis][0]) * (value - ranges[axis][1]) <= 0),
  }));
  const cells = chart.cells
    .map(([i, j, value]): HeatChart['cells'][number] => [
      x.values.indexOf(chart.x.values[i]),
      y.values.indexOf(chart.y.values[j]),
      value,
    ])
    .filter(([i, j]) => i >= 0 && j >= 0);
  return cells.length > 0 ? { ...chart, x, y, cells } : chart;
}

/**
 * Draws a chart at the element's own width, so that text keeps its size, and only when the picture would change.
 * The zoom and the curves switched off outlast each drawing.
 */
export class ChartElement extends HTMLElement {
  height = 0;
  private wanted?: Chart;
  private shown?: { chart: Chart; view: View; plot: HTMLElement; rows: Row[]; entries: Entry[] };
  private picture = '';
  private due = false;
  private pointer?: [number, number];
  /** Labels in the legend. */
  private readonly off = new Set<string>();
  private readonly resizes = new ResizeObserver(() => this.schedule());

  set chart(chart: Chart) {
    this.wanted = chart;
    this.schedule();
  }

  connectedCallback(): void {
    this.style.minHeight = `${this.height}px`;
    this.resizes.observe(this);
  }

  disconnectedCallback(): void {
    this.resizes.disconnect();
    this.shown?.view.finalize();
    this.picture = '';
  }

  /** That chart without the curves that are switched off here, and over the range on screen. */
  asSeen(chart: Chart): Chart {
    const { x, y } = this.zoom;
    const range = (ends?: number[]): object =>
      ends ? { min: Math.min(...ends), max: Math.max(...ends) } : {};
    if (chart.kind === 'heat') return x && y ? cropped(chart, x, y) : chart;
    const hidden = this.hiddenOf(entriesOf(chart, DASHBOARD));
    // A series with no scheme takes its colour from its place in the list.
    const series = chart.series
      .map((one, group) => (one.scheme ? one : { group, ...one }))
      .filter((_, i) => !hidden.has(i));
    return { ...chart, x: { ...chart.x, ...range(x) }, y: { ...chart.y, ...range(y) }, series };
  }

  private hiddenOf(entries: Entry[]): Set<number> {
    return new Set(entries.flatMap(({ label, series }) => (this.off.has(label) ? series : [])));
  }

  private get zoom(): Partial<Record<'x' | 'y', number[]>> {
    return this.shown?.view.signal('zoom') ?? {};
  }

  private schedule(): void {
    if (this.due) return;
    this.due = true;
    inTurn(() => {
      const { top, bottom } = this.getBoundingClientRect();
      if (!this.shown || (top < innerHeight && bottom > 0)) return this.draw();
      return setTimeout(() => inTurn(() => this.draw()), OFF_SCREEN_MS);
    });
  }

  private async draw(): Promise<void> {
    this.due = false;
    // A new view would end the drag.
    if (this.shown && pressed.includes(this.shown.plot)) return this.schedule();
    const [chart, width] = [this.wanted, this.clientWidth];
    const picture = JSON.stringify([width, this.height, [...this.off], chart]);
    if (!chart || width === 0 || picture === this.picture) return;
    this.picture = picture;

    const entries = chart.kind === 'xy' ? entriesOf(chart, DASHBOARD) : [];
    const hidden = this.hiddenOf(entries);
    const rows = chart.kind === 'xy' ? rowsOf(chart).filter(({ series }) => !hidden.has(series)) : [];
    const height = this.height - (entries.length > 0 ? LEGEND_HEIGHT : 0);
    const plot = document.createElement('div');
    const view = viewOf(specOf(chart, { ...DASHBOARD, width, height }, { hidden }), {
      renderer: 'svg',
      container: plot,
    });
    await view.runAsync();
    const { x, y } = chart.title === this.shown?.chart.title ? this.zoom : {};
    if (x && y) await view.signal('zoom_x', x).signal('zoom_y', y).runAsync();
    this.shown?.view.finalize();
    this.shown = { chart, view, plot, rows, entries };
    plot.setAttribute('role', 'img');
    plot.setAttribute('aria-label', chart.title);
    this.listen(view, plot);
    this.point(this.pointer);
  }

  private listen(view: View, plot: HTMLElement): void {
    view.addSignalListener('zoom', () => queueMicrotask(() => this.point(undefined)));
    const follow = ({ clientX, clientY, buttons }: MouseEvent): void => {
      const { left, top } = plot.getBoundingClientRect();
      this.point(buttons ? undefined : [clientX - left, clientY - top]);
    };
    // A finger leaves as it lifts, and what its tap showed should stay.
    plot.addEventListener(
      'pointerleave',
      ({ pointerType }) => pointerType !== 'touch' && this.point(undefined),
    );
    plot.addEventListener('pointermove', follow);
    plot.addEventListener('click', follow);
    // The plain wheel and a swipe are the page's. A pinch on a touchpad comes as a wheel with Ctrl.
    const leave = (event: Event): unknown => event.stopPropagation();
    const early = { capture: true, passive: true };
    plot.addEventListener('wheel', (event) => event.ctrlKey || event.metaKey || leave(event), early);
    plot.addEventListener('pointerdown', (event) => event.pointerType === 'touch' && leave(event), early);
  }

  private point(pointer?: [number, number]): void {
    if (!this.shown) return;
    const { chart, rows, view, plot, entries } = this.shown;
    this.pointer = pointer;
    const hover = pointer && hoverOf(chart, rows, view, pointer);
    const reset = (): unknown => view.signal('zoom_x', null).signal('zoom_y', null).runAsync();
    render(
      html`${plot}
        <div class="legend">${entries.map((entry) => this.entryView(entry))}</div>
        ${this.zoom.x ? html`<button type="button" class="unzoom" @click=${reset}>Reset zoom</button>` : nothing}
        ${hover ? hoverView(hover, this.clientWidth) : nothing}`,
      this,
    );
  }

  private entryView({ label, key: { path, stroke, fill }, series }: Entry): TemplateResult {
    const half = keyWidth(DASHBOARD) / 2;
    const content = html`<svg aria-hidden="true" width=${2 * half} viewBox="${-half} -8 ${2 * half} 16">
      <path d=${path} stroke=${stroke} fill=${fill} /></svg>${label}`;
    if (series.length === 0) return html`<span>${content}</span>`;
    const toggle = (): void => {
      if (!this.off.delete(label)) this.off.add(label);
      this.schedule();
    };
    return html`<button type="button" aria-pressed=${!this.off.has(label)} @click=${toggle}>${content}</button>`;
  }
}
