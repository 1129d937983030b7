import { percent, sum } from '../base/numbers.js';
import { timesIdeal } from '../bench/scoring/measures/ideal.js';
import { type Results, VERDICTS } from '../bench/scoring/results.js';

const MOST_TIMES = 6;
const COUNTED: Record<string, string> = { agrees: 'in agreement', 'too few errors': 'with too few errors' };

const timesText = (ratio: number): string =>
  ratio >= 1000 ? 'over 1000×' : `${Number(ratio.toPrecision(2))}×`;

/** Such as "agrees, 5× ideal". */
export function pointVerdict(point: Parameters<typeof timesIdeal>[0]): string {
  const ratio = timesIdeal(point);
  return ratio ? `${point.verdict}, ${timesText(ratio)} ideal` : point.verdict;
}

/** Such as "agrees, up to 5× ideal". Empty for a run without a verdict. */
export function runVerdictText({
  verdict,
  timesIdeal: ratio,
}: Pick<Results, 'verdict' | 'timesIdeal'>): string {
  if (!verdict || !ratio || verdict === 'worse') return verdict ?? '';
  return `${verdict}, ${ratio < 1000 ? 'up to ' : ''}${timesText(ratio)} ideal`;
}

/** The run's verdict and what it rests on. Empty for a run without one. */
export function verdictText(results: Results, bits: number): string {
  const { verdict, points } = results;
  if (!verdict) return '';
  const count = (wanted: string): number => points.filter((point) => point.verdict === wanted).length;
  const tally = VERDICTS.filter(count).map((one) => `${count(one)} ${COUNTED[one] ?? one}`);
  const sentences = [`Verdict on the run: ${runVerdictText(results)}.`];
  if (points.length > 1) sentences.push(`Points: ${tally.join(', ')}.`);
  if ((verdict === 'worse' || verdict === 'better') && count(verdict) === 0) {
    const expected = sum(points.map(({ symbols, simulatedBer }) => symbols * bits * simulatedBer));
    const gap = Math.abs(sum(points.map(({ bitErrors }) => bitErrors)) / expected - 1);
    sentences.push(
      `Together they have ${percent(gap)} ${verdict === 'worse' ? 'more' : 'fewer'} errors than simulated.`,
    );
  }
  if (results.timesIdeal && verdict !== 'worse')
    sentences.push(
      'The simulated BER allows for the flaws of this bench, and the ideal BER for white noise alone.',
    );
  if (count('inconclusive') > 0)
    sentences.push(
      'Where inconclusive, the calibration leaves the simulated BER open by more than a factor of ten: mend its findings, or raise --calibration-seconds.',
    );
  return sentences.join(' ');
}

/** When frames were set apart, and what became of them. Empty if none was. */
export function outageText({ outages = [] }: Results): string {
  if (outages.length === 0) return '';
  const frames = sum(outages.map(({ firstFrame, lastFrame }) => lastFrame - firstFrame + 1));
  const times = outages.slice(0, MOST_TIMES).map(({ seconds }) => `${seconds.toFixed(1)} s`);
  const when = `${times.join(', ')}${outages.length > MOST_TIMES ? ' and later' : ''}`;
  return `A move or a shadow spoilt ${frames} ${frames > 1 ? 'frames' : 'frame'}, at ${when}. That is outage: the measured BER and the verdicts leave it out.`;
}
