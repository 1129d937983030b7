/** What only the analysis of a recording has: how it was synchronised, its eye diagrams and its frequency response. */

import type { RunReport } from '../logbook/records.js';
import type { XyChart } from './chart.js';
import { formatCount } from './format.js';

export function recordingText({ recording }: Pick<RunReport, 'recording'>): string {
  if (!recording) return '';
  const { symbols, firstSample, inverted, samplesPerSymbol, clockPpm, train, ffeTaps, dfeTaps } = recording;
  return (
    `Found ${formatCount(symbols)} symbols from sample ${formatCount(firstSample)}${inverted ? ', inverted' : ''}, at ${Number(samplesPerSymbol.toPrecision(7))} samples each (${Math.round(clockPpm) + 0} ppm from nominal). ` +
    `The first ${formatCount(train)} trained an FFE of ${ffeTaps} taps${dfeTaps > 0 ? ` and a DFE of ${dfeTaps}` : ''}. Levels and losses are those after the FFE.`
  );
}

function eyeChart(title: string, note: string, label: string, traces: number[][]): XyChart {
  return {
    kind: 'xy',
    title,
    note: `${traces.length} of the training symbols. ${note}`.trimEnd(),
    x: { label: 'Time (symbols)', min: -1, max: 1 },
    y: { label },
    series: traces.map((trace) => ({
      name: 'symbols',
      style: 'line',
      group: 0,
      faint: true,
      points: trace.map((y, step) => ({ x: (2 * step) / (trace.length - 1) - 1, y })),
    })),
  };
}

export function recordingCharts({
  recording,
  info,
}: Pick<RunReport, 'recording' | 'info'>): Record<string, XyChart> {
  if (!recording) return {};
  const { eye, response, dfeTaps, samplesPerSymbol } = recording;
  const [unit, hz] = (
    [
      ['MHz', 1e6],
      ['kHz', 1e3],
    ] as const
  ).find(([, size]) => size * info.slotSeconds <= 1) ?? ['Hz', 1];
  const scale = info.untimed ? 1 : 1 / info.slotSeconds / hz;
  const between =
    samplesPerSymbol === 1 ? 'With one sample a symbol, what lies between them is interpolated.' : '';
  return {
    'eye-before': eyeChart('Eye diagram, as recorded', between, "Reading (the file's units)", eye.before),
    'eye-after': eyeChart(
      'Eye diagram, equalised',
      `Through the FFE${dfeTaps > 0 ? ", less the DFE's feedback for the middle symbol" : ''}. ${between}`,
      'Level (0 to 1, as sent)',
      eye.after,
    ),
    response: {
      kind: 'xy',
      title: 'Frequency response',
      note: "From the symbols to the recording, so the generator's pulse shaping and the oscilloscope are part of it.",
      x: { label: info.untimed ? 'Frequency over the symbol rate' : `Frequency (${unit})`, min: 0 },
      y: { label: 'Response (electrical dB)' },
      series: [
        { name: 'measured', style: 'line', points: response.map(([share, y]) => ({ x: share * scale, y })) },
      ],
    },
  };
}
