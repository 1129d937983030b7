export function sum(values: Iterable<number>): number {
  let total = 0;
  // An iterator is ten times slower.
  if (values instanceof Float64Array) for (let i = 0; i < values.length; i++) total += values[i];
  else for (const value of values) total += value;
  return total;
}

export function mean(values: ArrayLike<number> & Iterable<number>): number {
  return sum(values) / values.length;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** `[make(0), …, make(length − 1)]`. */
export function tabulate<T>(length: number, make: (index: number) => T): T[] {
  const values: T[] = [];
  for (let index = 0; index + 1 <= length; index++) values.push(make(index));
  return values;
}

/** The straight line between the neighbours of `x` among points that ascend in x; level beyond the ends. */
export function interpolate(points: readonly (readonly [number, number])[], x: number): number {
  const above = points.findIndex((point) => point[0] >= x);
  if (above <= 0) return points[above === 0 ? 0 : points.length - 1][1];
  const [[x0, y0], [x1, y1]] = [points[above - 1], points[above]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

/** A periodic function at a phase in cycles, from a table of one period whose last entry repeats the first. */
export function periodicAt(table: Float64Array, cycles: number): number {
  const position = (cycles - Math.floor(cycles)) * (table.length - 1);
  const index = Math.min(position | 0, table.length - 2);
  return table[index] + (table[index + 1] - table[index]) * (position - index);
}

/** To a thousandth: finer than any level in ADC counts is known, and short in JSON. */
export function rounded(counts: number): number {
  return Math.round(counts * 1000) / 1000 + 0;
}

export function dot(a: Float64Array, b: Float64Array): number {
  // Four sums side by side take half the time of one.
  let p = 0;
  let q = 0;
  let r = 0;
  let s = 0;
  const first = a.length & 3;
  for (let i = 0; i < first; i++) p += a[i] * b[i];
  for (let i = first; i < a.length; i += 4) {
    p += a[i] * b[i];
    q += a[i + 1] * b[i + 1];
    r += a[i + 2] * b[i + 2];
    s += a[i + 3] * b[i + 3];
  }

  return p + q + r + s;
}

/** A fraction as a percentage, to so many significant digits. */
export function percent(fraction: number, digits = 2): string {
  return `${Number((100 * fraction).toPrecision(digits))}%`;
}

export function median(values: ArrayLike<number>): number {
  const sorted = new Float64Array(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** "1, 2 and 3". */
export function listed(items: (string | number)[]): string {
  return new Intl.ListFormat('en-GB').format(items.map(String));
}
