import { csvText } from '../files/csv.js';
import { designLevels, designLink, type OneLitDesign, type Scheme } from '../link/design.js';
import { labelBits } from '../report/design.js';

/** The paper's case study: six LEDs and four bits. Its own choice of orders is `strongest`. */
export function workedExample(scheme: Scheme): OneLitDesign {
  return designLink({ gains: [0.08, 0.15, 0.13, 0.25, 0.01, 0.22], bits: 4, scheme, power: 1, varsigma: 0 });
}

export function workedExampleCsv(): string {
  const rows = (['fixed', 'strongest', 'cabm'] as const).map(workedExample).flatMap((design) => {
    const levels = designLevels(design);
    return design.symbols.map(({ label, led, intensity }) => [
      design.scheme,
      label,
      labelBits(label, design.bits),
      led,
      design.orders[led - 1],
      intensity,
      levels[label],
    ]);
  });
  return csvText(['Scheme', 'Label', 'Bits', 'LED', 'Order', 'Intensity', 'Level'], rows);
}
