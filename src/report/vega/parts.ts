/** The pieces of a Vega-Lite specification that the other files hand to `specOf`. */
import type { TopLevelSpec } from 'vega-lite';
import type { position } from './axes.js';

export type Spec = Extract<TopLevelSpec, { layer: unknown }>;
export type Layer = Extract<Spec['layer'][number], { mark: unknown }>;

/** About how large the plot is, within its axes. */
export interface Room {
  width: number;
  height: number;
}

export interface Plot extends Pick<Spec, 'data' | 'transform'> {
  empty: boolean;
  x: ReturnType<typeof position>;
  y: ReturnType<typeof position>;
  layer: Layer[];
}
