/** An error rate to three digits, such as 4.22e-2. */
export function formatRate(rate: number): string {
  return rate === 0 ? '0' : rate.toExponential(2);
}

/** A value to so many significant digits, without trailing zeros. */
export function formatNumber(value: number, digits = 4): string {
  const rounded = Number(value.toPrecision(digits));
  return rounded !== 0 && Math.abs(rounded) < 1e-3 ? rounded.toExponential() : String(rounded);
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** An ISO time to the minute, still in UTC. */
export function formatTime(iso: string): string {
  return iso.slice(0, 16).replace('T', ' ');
}

export function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A value and its standard error, both to the error's second digit. */
export function formatMeasured(value: number, error: number): string {
  const digits = error > 0 ? Math.min(8, Math.max(0, 1 - Math.floor(Math.log10(error)))) : 3;
  return `${value.toFixed(digits)} ± ${error.toFixed(digits)}`;
}

/** A figure that may be missing, to so many decimals. */
export const fixed = (value: number | null, digits: number): string => value?.toFixed(digits) ?? '-';

/** Whole numbers as a list in which three or more in a row are a range, such as "1, 4 to 9". */
export function rangesText(numbers: number[]): string {
  const ranges: number[][] = [];
  for (const number of [...new Set(numbers)].sort((a, b) => a - b)) {
    const last = ranges.at(-1);
    if (last?.at(-1) === number - 1) last.push(number);
    else ranges.push([number]);
  }
  return ranges
    .flatMap((range) => (range.length > 2 ? `${range[0]} to ${range.at(-1)}` : range.map(String)))
    .join(', ');
}
