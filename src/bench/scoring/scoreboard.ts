import { rounded, sum } from '../../base/numbers.js';
import { strengths } from '../../link/channel.js';
import { liveLeds } from '../../link/mapping.js';
import type { RigInfo } from '../../rig/rig.js';
import type { Epoch } from '../model/epoch.js';
import { type Frame, frameLayout } from '../model/frame.js';
import { eachPhotodiode } from '../model/photodiodes.js';
import { mirrored } from '../model/polarity.js';
import type { RunSettings } from '../model/settings.js';
import { lossBudget } from '../prediction/losses.js';
import type { Demodulator } from '../receiver/demodulator.js';
import type { ReceiverOptions, Reception } from '../receiver/reception.js';
import { ChannelWatch } from './channel-watch.js';
import { diagnose } from './diagnosis/diagnose.js';
import { lightFlicker } from './emission.js';
import { mostTimesIdeal } from './measures/ideal.js';
import { sampleMeasures } from './measures/measures.js';
import { PointTally } from './point-tally.js';
import type { Outage, Results, TraceEntry } from './results.js';
import { CURRENT_RULES, type Rules } from './rules.js';
import { type RunningCounts, withFrame } from './running-counts.js';
import { Trace } from './trace.js';
import { runVerdict } from './verdict.js';

const KEPT_FRAMES = 128;
const FEWEST_KEPT_PER_POINT = 4;
// After this many epochs in a row without a sound frame, frames count as they are, or the run would never end.
const MOST_FRUITLESS_EPOCHS = 6;

/** A frame that is counted, and may yet prove spoilt. */
interface RecentFrame {
  number: number;
  setApart(): void;
  /** The channel just before it. */
  before: TraceEntry;
}

/** Feeds frames to the receiver and counts its errors, in bounded memory. Runs, replays and resumes all use it. */
export class Scoreboard {
  readonly points: PointTally[];
  receiver!: Demodulator;
  /** Present in a run that adapts. */
  watch?: ChannelWatch;
  epoch = -1;
  frames = 0;
  /** The point of the latest frame, and the rig time at which the latest slot arrived. */
  lastPoint = -1;
  seconds = 0;
  /** The run's own receiver, where a replay tries another: both must set the same frames apart. */
  private witness?: Demodulator;
  private firstSeconds?: number;
  private epochStart = 0;
  private fruitlessEpochs = 0;
  private recent: RecentFrame[] = [];
  private latest?: TraceEntry;
  private counts: RunningCounts = {};
  private readonly outages: Outage[] = [];
  private readonly trace = new Trace();
  private readonly transport = { framesLost: 0, slots: 0, slotsLost: 0 };

  constructor(
    readonly settings: RunSettings,
    private readonly info: RigInfo,
    first: Epoch,
    readonly rules: Rules = CURRENT_RULES,
    private readonly whatIf: Partial<Pick<ReceiverOptions, 'detector' | 'compensation'>> = {},
  ) {
    const kept = Math.max(FEWEST_KEPT_PER_POINT, Math.floor(KEPT_FRAMES / settings.points.length));
    this.points = settings.points.map((point) => new PointTally(point, settings, kept, info, rules));
    this.beginEpoch(first);
  }

  /** Whether the channel has so long refused to hold still that this epoch sets no frame apart. */
  get isRestless(): boolean {
    return this.fruitlessEpochs >= MOST_FRUITLESS_EPOCHS;
  }

  /** Rig time from the first frame to the end of the latest. */
  get elapsedSeconds(): number {
    return this.seconds - (this.firstSeconds ?? this.seconds) + this.info.slotSeconds;
  }

  beginEpoch(epoch: Epoch): void {
    const { settings, info, rules } = this;
    const fruitless = this.watch?.spoiltFrom === 0;
    this.fruitlessEpochs = fruitless ? this.fruitlessEpochs + 1 : 0;
    this.epoch++;
    this.epochStart = this.frames;
    this.recent = [];
    this.latest = undefined;
    this.trace.beginEpoch(this.epoch, epoch.calibration.gains);

    const predistorted = settings.compensation;
    const own: ReceiverOptions = { detector: 'ml', compensation: predistorted, predistorted };
    const { detector = own.detector, compensation = own.compensation } = this.whatIf;
    this.receiver = rules.receiver(epoch, info, { ...own, detector, compensation });
    for (const [index, point] of this.points.entries()) point.beginEpoch(this.epoch, index, this.receiver);
    if (!settings.adapt) return;
    const altered = detector !== own.detector || compensation !== own.compensation;
    this.witness = altered ? rules.receiver(epoch, info, own) : undefined;
    const seeksMoves = rules.setsApart && !this.isRestless;
    this.watch = new ChannelWatch(this.witness ?? this.receiver, settings, info, rules, seeksMoves);
  }

  /** The reception's arrays are used again for the next frame. */
  score(frame: Frame, weigh: boolean = this.points[frame.point].observed.keepsNext): Reception {
    const { receiver, transport, watch } = this;
    const layout = frameLayout(frame.number, frame.labels.length, receiver.epoch.pilotCodes.length);
    const reception = receiver.receive(frame.point, layout, frame, weigh);
    const tally = this.points[frame.point];
    this.frames = frame.number + 1;
    this.lastPoint = frame.point;
    this.seconds = reception.times.findLast(Number.isFinite) ?? this.seconds;
    this.firstSeconds ??= reception.times.find(Number.isFinite);
    transport.framesLost += frame.framesLost;
    transport.slots += layout.length;
    if (frame.spans.some(Number.isNaN)) transport.slotsLost += reception.times.filter(Number.isNaN).length;
    const [earlier, { symbols, bitErrors }] = [this.counts, tally];
    const setApart = watch && tally.addOnTrial(frame, layout, reception, receiver);
    if (!watch) tally.add(frame, layout, reception, receiver);
    this.count(frame.point, tally.symbols - symbols, tally.bitErrors - bitErrors);
    if (watch?.spoiltFrom === undefined) this.trace.add(() => this.traceEntry(reception));
    if (!setApart) return reception;
    const entry = this.traceEntry(reception);
    const before = this.latest ?? {
      ...entry,
      counts: earlier,
      seconds: rounded(reception.times.find(Number.isFinite) ?? this.seconds),
      gains: receiver.epoch.calibration.gains.map(rounded),
    };
    this.latest = entry;
    if (this.recent.push({ number: frame.number, setApart, before }) > watch.hindsight) this.recent.shift();
    const known = watch.spoiltFrom !== undefined;
    watch.see(frame.point, layout, this.witness?.receive(frame.point, layout, frame) ?? reception);
    this.setSpoiltApart(watch, known);
    return reception;
  }

  /** The counts so far. A point that has not changed is the same object as last time. */
  progress(): Results {
    return {
      verdict: null,
      points: this.points.map((point) => point.result()),
      ...this.transport,
      outages: this.outages.map((outage) => ({ ...outage })),
      trace: this.trace.list(),
      diagnosis: null,
    };
  }

  /** The counts, with the estimates that are too slow to make as the run goes. */
  results(): Results {
    const { settings, info } = this;
    const kept = (settings.bits * sum(this.points.map(({ symbols }) => symbols))) / this.elapsedSeconds;
    const points = this.points.map((point) => ({
      ...point.result(),
      ...(point.latest.branches.length > 1 && {
        samples: { ...point.result().samples, scatter: point.scatter() },
      }),
      ...sampleMeasures(point.observed.items, settings.bits),

      keptBitRate: info.untimed ? null : kept,
      simulatedGmi: point.modelled((tally) => tally.gmi()),
      simulatedInformation: point.modelled((tally) => tally.information()),
    }));
    const timesIdeal = mostTimesIdeal(points);
    const judged = this.points.map((point) => ({
      counts: point.counts(),
      result: point.result(),
      prediction: point.prediction(),
    }));
    const results = {
      ...this.progress(),
      verdict: runVerdict(judged, settings),
      ...(timesIdeal && { timesIdeal }),
      points,
      diagnosis: diagnose(this.points, this.info.slotSeconds, settings.adapt),
      losses: lossBudget(
        this.points.map(({ latest }) => latest.plan.design),
        this.receiver.model,
        settings,
      ),
      lightFlicker: lightFlicker(this.receiver.epoch, info, settings.bits),
    };
    return this.rules.conclude?.(results, this.points, settings) ?? results;
  }

  private count(point: number, symbols: number, bitErrors: number): void {
    const { bits, points } = this.settings;
    const simulatedErrors = symbols * bits * this.receiver.epoch.plans[point].prediction.ber;
    this.counts = withFrame(this.counts, points[point].scheme, { symbols, bitErrors, simulatedErrors });
  }

  private traceEntry({ trackedGains }: Reception): TraceEntry {
    const [{ front, photodiode }] = this.receiver.branches;
    const { inverted, adc } = eachPhotodiode(this.receiver.epoch.calibration)[photodiode];
    return {
      seconds: rounded(this.seconds),
      epoch: this.epoch,
      gains: strengths(trackedGains).map(rounded),
      ambient: rounded(inverted ? mirrored(front.ambient, adc) : front.ambient),
      flickerRms: rounded(front.flickerRms),
      framesLost: this.transport.framesLost,
      counts: this.counts,
    };
  }

  /** Takes back the frames since a move, and those played while no LED could be seen. */
  private setSpoiltApart({ spoiltFrom }: ChannelWatch, known: boolean): void {
    const dark = this.rules.setsApart && liveLeds(this.receiver.epoch.calibration.gains).length === 0;
    const from = dark ? 0 : spoiltFrom;
    if (from === undefined) return;
    const spoilt = this.recent.filter(({ number }) => number >= this.epochStart + from);
    this.recent = [];
    for (const frame of spoilt.toReversed()) frame.setApart();
    const [{ number, before }] = spoilt;
    if (spoiltFrom !== undefined && !known) this.trace.cutAfter(before);
    const last = this.outages.at(-1);
    if (last?.lastFrame === number - 1) last.lastFrame = this.frames - 1;
    else this.outages.push({ seconds: before.seconds, firstFrame: number, lastFrame: this.frames - 1 });
  }
}
