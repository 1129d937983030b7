import { COMMENT_MARK, tooManyCells } from '../grid.js';

export interface Line {
  line: number;
  text: string;
  comment: boolean;
}

/** A blank line, a rule under a header, or a Markdown fence. */
const DECORATION = /^\s*$|^\s*```\w*\s*$|^(?=.*[-=_]{3})[-=_|:+\s]+$/;
/** A quoted cell that runs over the end of its line, as one typed with Alt-Enter does. */
const TALL_CELL = '(?<=^|[\\n,;\\t])"(?:[^"\\n]|""){0,2000}\\n(?:[^"]|""){0,4000}"(?=[,;\\t\\n]|$)';
const WHOLE_CELL = '"(?:[^"\\n]|""){0,2000}"';
/** A comment has no cells, so its quotes mean nothing. */
const QUOTED_LINE = new RegExp(`[#%][^\\n]*|(?:${TALL_CELL}|${WHOLE_CELL}|[^"\\n]+|"){1,100000}`, 'g');
const REMARK = /(?<=\d)\s{1,40}(?:#|%|\/\/) +\p{L}/u;

/** Cuts off a comment after a value, unless it is inside a quoted cell. */
function withoutRemark(text: string): string {
  const before = text.slice(0, REMARK.exec(text)?.index);
  return before.length < text.length && before.split('"').length % 2 === 1 ? before : text;
}

/** The lines that hold something, without their comments. */
export function linesOf(text: string, path: string, maxCells: number): Line[] {
  const lines: Line[] = [];
  let [line, from] = [1, 0];
  let data = 0;
  for (const match of text.matchAll(text.includes('"') ? QUOTED_LINE : /[^\n]+/g)) {
    for (; from < match.index; from++) if (text[from] === '\n') line++;
    if (DECORATION.test(match[0])) continue;
    const comment = COMMENT_MARK.test(match[0]);
    if (!comment && ++data > maxCells) throw tooManyCells(path, maxCells);
    // Only the last of a run of comments can be a header.
    if (comment && lines.at(-1)?.comment) lines.pop();
    const bare = comment ? match[0].replace(COMMENT_MARK, '') : withoutRemark(match[0]);
    lines.push({ line, text: bare, comment });
  }
  return lines;
}
