/** How a chart is laid out and inked. Lengths are CSS pixels on a screen, and points in print. */
export interface Style {
  width: number;
  /** Exceeded where the heading and legend would leave the plot too little. Without it, the plot has a good shape. */
  height?: number;
  /** Of the smallest text. Lines and markers grow with it. */
  fontSize: number;
  unit: 'px' | 'pt';
  /** Whether the title and the note are drawn. */
  titled: boolean;
  /** `themed` takes each colour from the page's CSS property `--chart-NAME`, where it has one. */
  inks: 'colour' | 'grey' | 'themed';
}

export const SCREEN: Style = {
  width: 760,
  height: 500,
  fontSize: 12,
  unit: 'px',
  titled: true,
  inks: 'colour',
};

export const DASHBOARD: Style = { ...SCREEN, inks: 'themed' };

/** The three have the same widths, and Arimo is the one that a PDF embeds. */
export const FONT_FAMILY = 'Arial, Arimo, Helvetica, sans-serif';

const FURNITURE = {
  paper: '#ffffff',
  text: '#1a1a1a',
  faint: '#595959',
  grid: '#d9d9d9',
  'fine-grid': '#f0f0f0',
};

function inked({ inks }: Style, name: string, colour: string): string {
  return inks === 'themed' ? `var(--chart-${name}, ${colour})` : colour;
}

/** The colour of something that is not a curve. */
export function ink(style: Style, name: keyof typeof FURNITURE): string {
  return inked(style, name, FURNITURE[name]);
}

/** The colour of a curve. In grey, markers and dashes tell curves apart, and every one is dark enough to print. */
export function curveInk(style: Style, index: number, colour: string): string {
  if (style.inks !== 'grey') return inked(style, `curve-${index + 1}`, colour);
  return ['#000000', '#404040', '#707070'][index % 3];
}

export const lineWidth = ({ fontSize }: Style): number => fontSize / 8;
export const lineHeight = ({ fontSize }: Style): number => 1.25 * fontSize;
export const margin = ({ fontSize, unit }: Style): number => (unit === 'px' ? fontSize : 1);
