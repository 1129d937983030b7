/** A power of ten in a header, as in "gain (×10⁻⁶)". */
import { quoted } from '../grid.js';

const POWER = /([([]\s*[x×*·]?|[/×*·]|\sx)\s*(?:1(?:\.0*)?e|10\^\{?\(?)([+-]?\d{1,2})(?![\d.])/i;

function factorOf(name: string): { exponent: number; plain: boolean } | undefined {
  const text = name
    // Pasting from a paper flattens the exponent. Without the ×, 10-20 is a range.
    .replace(/10(?=[⁺⁻⁰¹²³⁴-⁹])|(?<=[x×]\s?)10(?=[-−–])/, '10^')
    .normalize('NFKC')
    .replace(/[−–]/g, '-');
  const [, lead, power] = POWER.exec(text) ?? [];
  if (!lead) return undefined;
  const exponent = Number(power);
  // "gain (×10⁶)" heads millionths in some papers and millions in others.
  return { exponent, plain: lead === '/' || (/^[([]/.test(lead) && exponent < 0) };
}

/** The value that a cell under these headers stands for. */
export function scaledBy(headers: string[], value: number): number {
  const factor = headers.map(factorOf).find((one) => one?.plain);
  return factor ? Number((value * Number(`1e${factor.exponent}`)).toPrecision(15)) : value;
}

/** What became of the factors in these headers. */
export function factorRemarks(headers: string[]): string[] {
  const remarks = headers.flatMap((name) => {
    const factor = factorOf(name);
    if (!factor) return [];
    return factor.plain
      ? `applied the header's factor 1e${factor.exponent}`
      : `did not apply the factor in ${quoted(name)}, which could mean to multiply or to divide`;
  });
  return [...new Set(remarks)];
}
