import { naming } from '../vocabulary.js';

export interface TimeUnit {
  name: string;
  /** How many make a second. Dividing by it is exact where multiplying by its inverse is not. */
  perSecond: number;
}

const SECOND = '(?:se[ckg]\\p{L}{0,6}|s)';
/** Longer words come first, as 毫秒 holds 秒. */
const UNITS: (TimeUnit & { isIn(text: string): boolean })[] = [
  {
    name: 'ms',
    perSecond: 1e3,
    isIn: naming(`m(?:s|se[ckg]s?) mill?i${SECOND} мс мсек миллисекунд* 毫秒 ミリ秒 밀리초`),
  },
  {
    name: 'µs',
    perSecond: 1e6,
    isIn: naming(`[uμ](?:s|se[ckg]s?) mi[ck]ro${SECOND} мкс микросекунд* 微秒 マイクロ秒 마이크로초`),
  },
  { name: 'ns', perSecond: 1e9, isIn: naming(`n(?:s|se[ck]s?) nano${SECOND} нс 纳秒 奈秒 ナノ秒 나노초`) },
  { name: 'ps', perSecond: 1e12, isIn: naming('ps', '[([_/]\\s*') },
  { name: 'min', perSecond: 1 / 60, isIn: naming('min(?:utes?)? мин 分钟', '[([]\\s*') },
  { name: 's', perSecond: 1, isIn: naming('s se[ckg]s? second[seio]?s? se[kg]und* с сек секунд* 秒 초') },
];

/** The unit of time that a header names, in whatever language the rest of it is. */
export function timeUnitIn(text: string): TimeUnit | undefined {
  return UNITS.find(({ isIn }) => isIn(text));
}

/** A unit as a user gives it: ms, or a step such as 0.5ms. */
export function parseTimeUnit(text: string): TimeUnit | undefined {
  const [, count = '1', word = ''] = /^\s*(\d*\.?\d+(?:e[+-]?\d+)?)?\s*(\p{L}+)\s*$/iu.exec(text) ?? [];
  const unit = timeUnitIn(`(${word})`);
  return unit && Number(count) > 0
    ? { name: text.trim(), perSecond: unit.perSecond / Number(count) }
    : undefined;
}

/** The same where the header may scale it, as in "time (0.1 ms)". Undefined if it does so in a way that has two readings. */
export function headedUnit(header: string): TimeUnit | undefined {
  const [, scaled] = /[([]\s*[x×*]?\s*(\d[^()[\]]*\p{L})\s*[)\]]/u.exec(header) ?? [];
  const unit = scaled && timeUnitIn(`(${scaled.replace(/^.*\d/, '')})`);
  return unit ? parseTimeUnit(scaled.replace(',', '.')) : timeUnitIn(header);
}

/** In seconds, of text such as 2.5 us. */
export function durationOf(text: string): number | undefined {
  const unit =
    /^\+?[\d.]/.test(text) && !/^[\d.]+e$/i.test(text) ? parseTimeUnit(text.replace('+', '')) : undefined;
  return unit && 1 / unit.perSecond;
}
