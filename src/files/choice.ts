/** From what a user typed to columns, and from columns to what the user should type. */

import { InputError } from '../base/errors.js';
import type { Column } from './columns.js';
import { type Grid, quoted } from './grid.js';
import { isPlainName, type Selector, spelt } from './request.js';
import { numberedLabel } from './vocabulary.js';

export type Kind = 'column' | 'row';

const MAX_LISTED = 12;
const folded = (name: string): string => name.normalize('NFKC').toLowerCase().replace(/\s+/g, '');
const withoutUnit = (name: string): string => name.replace(/\s*[([（].*/s, '');

export const shownName = (name: string): string =>
  /^[\p{L}\p{M}\d_]{1,40}$/u.test(name) ? name : quoted(name);

export function shortList(names: string[]): string {
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : '';
  return names.slice(0, MAX_LISTED).join(', ') + more;
}

export function listed(columns: Column[]): string {
  return shortList(
    columns.map(({ name, position, cells }) =>
      name ? shownName(name) : `${position} (starting ${quoted(cells[0])})`,
    ),
  );
}

/** Those with this name, in any case and with or without its unit; or else with this number. #2 is only a number. */
export function matching(columns: Column[], wanted: string | number): Column[] {
  const text = String(wanted).trim();
  const tests: ((column: Column) => boolean)[] = [
    ({ name }) => name === text,
    ({ name }) => folded(name) === folded(text),
    ({ name }) => folded(withoutUnit(name)) === folded(text),
    ({ position }) => String(position) === text.replace(/^#/, ''),
  ];
  return tests.map((test) => columns.filter(test)).find((matches) => matches.length > 0) ?? [];
}

/** Where a bare number is one column's position and ends another's name, as 2 and "Channel 2": that other column. */
function namesake(columns: Column[], wanted: string | number): Column | undefined {
  const [found] = matching(columns, wanted);
  if (
    !found ||
    !/^\d+$/.test(String(wanted)) ||
    found.name === String(wanted) ||
    numberedLabel(found.name)?.number === Number(wanted)
  )
    return undefined;
  return columns.find(({ name }) => numberedLabel(name)?.number === Number(wanted));
}

/** The plainest thing to type that picks this column and no other. */
export function selectorOf(column: Column, columns: Column[]): string {
  const picks = (text: string): boolean =>
    !namesake(columns, text) && matching(columns, text).every((one, i) => one === column && i === 0);
  const plain = [column.name, withoutUnit(column.name), String(column.position)].filter(isPlainName);
  return plain.find(picks) ?? `#${column.position}`;
}

/** What picks these columns, in this order. */
export function selectorsOf(some: Column[], columns: Column[]): Selector {
  const adjoining = some.length > 4 && some.every(({ position }, i) => position === some[0].position + i);
  const selectors = (adjoining ? [some[0], some[some.length - 1]] : some).map((one) =>
    selectorOf(one, columns),
  );
  return adjoining ? selectors.join('..') : selectors;
}

export function chosen(grid: Grid, columns: Column[], wanted: string | number, kind: Kind): Column {
  const found = matching(columns, wanted);
  const other = kind === 'column' && namesake(columns, wanted);
  if (other) {
    const names = [found[0], other].map((one) => {
      const name = withoutUnit(one.name);
      return /^[\p{L}\d _]+$/u.test(name) && matching(columns, name).length === 1 ? name : `#${one.position}`;
    });
    throw new InputError(
      `${grid.path}: column ${wanted} could be ${listed([found[0]])} or ${listed([other])}. Choose by name: ${names.map((column) => spelt(grid, { column })).join(' or ')}`,
      kind,
    );
  }
  if (found.length === 1) return found[0];
  const text = quoted(String(wanted).trim());
  const encoding = grid.guessed
    ? ` If these are garbled, the file is not in ${grid.guessed}: name its own, as in ${spelt(grid, { encoding: grid.guessed === 'gbk' ? 'big5' : 'gbk' })}`
    : '';
  const cause =
    found.length > 0
      ? `has ${found.length} ${kind}s named ${text}. Choose one by its number: ${found.map((one) => selectorOf(one, columns)).join(' or ')}.`
      : `has no ${kind} ${text}. Its ${kind}s are ${listed(columns)}.${encoding}`;
  throw new InputError(`${grid.path} ${cause}`, kind);
}

/** The names in a selector. One that holds a comma is matched whole first. */
export function partsOf(columns: Column[], selector: Selector): string[] {
  if (Array.isArray(selector)) return selector.map(String);
  return matching(columns, selector).length > 0 ? [String(selector)] : String(selector).split(',');
}

export function allChosen(grid: Grid, columns: Column[], selector: Selector, kind: Kind): Column[] {
  const picked = partsOf(columns, selector).flatMap((part) => {
    const ends =
      matching(columns, part).length > 0 ? [part] : (/^(.+)\.\.(.+)$/.exec(part)?.slice(1) ?? [part]);
    if (part.trim() === '' && ends.length === 1 && matching(columns, part).length !== 1)
      throw new InputError(`${quoted(String(selector))} lacks the name of a ${kind}.`, kind);
    const [from, to = from] = ends.map((end) => columns.indexOf(chosen(grid, columns, end, kind)));
    return from <= to ? columns.slice(from, to + 1) : columns.slice(to, from + 1).reverse();
  });
  const twice = picked.find((column, i) => picked.indexOf(column) < i);
  if (twice) throw new InputError(`${grid.path}: the ${kind} ${listed([twice])} is chosen twice.`, kind);
  return picked;
}

/** Asks which of the `candidates` is meant, with the first as the example. */
export function choiceNeeded(
  grid: Grid,
  what: string,
  candidates: Column[],
  all: Column[],
  kind: Kind,
): InputError {
  const example = spelt(grid, { [kind]: selectorOf(candidates[0], all) });
  return new InputError(
    `${grid.path} has ${candidates.length} ${kind}s that could be ${what}: ${listed(candidates)}. Choose one by name or number, as in ${example}`,
    kind,
  );
}
