/** The server words its advice for commands and programs. Here it is put in the names of the page's own controls. */

/** By the API's name for the setting. */
export const LABELS = {
  active: 'LEDs lit together',
  adapt: 'Adapt',
  ber: 'At a BER of',
  bits: 'Bits per symbol, K',
  budget: 'Power budget',
  calibrationSeconds: 'Calibration time (s)',
  code: 'Code rate',
  decimal: 'Decimal mark',
  design: 'Your own designs',
  leds: 'LEDs to use',
  maxSymbols: 'Most symbols per point',
  minErrors: 'Bit errors per point',
  peak: 'Peak intensity',
  pilots: 'Pilots',
  power: 'Powers',
  recalibrate: 'Recalibrate and resume',
  scheme: 'Schemes',
  seed: 'Seed',
  slotUs: 'Slot lengths (µs)',
  tag: 'Tags',
  tiltDeg: 'Tilts (°)',
  width: 'Width (in)',
} as const;

const quotedLabel = (key: string): string | undefined =>
  Object.hasOwn(LABELS, key) ? `“${LABELS[key as keyof typeof LABELS]}”` : undefined;

export function inPageWords(text: string): string {
  return text
    .replace(/add (?:decimal: |--decimal )(point|comma)/g, `set ${quotedLabel('decimal')} to $1`)
    .replace('resume with --recalibrate', 'choose --recalibrate')
    .replace(/^\w+(?= (?:value \d+ )*(?:must|is missing|cannot be read))/, (key) => quotedLabel(key) ?? key)
    .replace(
      /(?<=^|\s)--([a-z-]+)/g,
      (flag, name: string) => quotedLabel(name.replace(/-(.)/g, (_, letter) => letter.toUpperCase())) ?? flag,
    );
}
