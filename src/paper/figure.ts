import { csvText } from '../files/csv.js';
import { type Chart, seriesLabel } from '../report/chart.js';

export interface Figure {
  /** Of its files, without the extension. */
  name: string;
  chart: Chart;
}

/** Every point of a chart, one to a row, under the labels of its axes. */
export function chartCsv(chart: Chart): string {
  if (chart.kind === 'heat') {
    return csvText(
      [chart.x.label, chart.y.label, chart.colour.label],
      chart.cells.map(([column, row, value]) => [chart.x.values[column], chart.y.values[row], value]),
    );
  }
  return csvText(
    ['Series', chart.x.label, chart.y.label],
    chart.series.flatMap((one) => one.points.map(({ x, y }) => [seriesLabel(one), x, y])),
  );
}
