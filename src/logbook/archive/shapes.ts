/**
 * The JSON parts of an archive. They check what this program relies on, and let other keys pass, so that
 * a run crosses unchanged. They are part of a released format: loosen them if need be, and never tighten them.
 */

import { z } from 'zod';
import { MAX_BITS, MAX_LEDS, MAX_PHOTODIODES } from '../../base/limits.js';
import { choicesSchema, ownDesignSchema } from '../../link/choices.js';
import type { RigInfo } from '../../rig/rig.js';

const object = z.looseObject;
const [number, text, count] = [z.number(), z.string(), z.int().min(0)];
const numbers = z.array(number);
// JSON writes NaN and Infinity as null.
const figure = number.nullable();
const pair = z.tuple([figure, figure]);
const time = z.iso.datetime();
const scheme = ownDesignSchema.shape.name;
const fullScale = z.int().min(1).max(0xffff);

const setup = object({
  rigFile: text.optional(),
  rigConfig: object({ driver: text }).optional(),
  readings: z.array(text).optional(),
  recording: object({
    samplesPerSymbol: number,
    clockPpm: number,
    firstSample: count,
    firstSymbol: count,
    symbols: count,
    train: count,
    ffeTaps: count,
    dfeTaps: count,
    eye: object({ before: z.array(numbers), after: z.array(numbers) }),
    response: z.array(z.tuple([number, number])),
  }).optional(),
  info: object({
    name: text,
    driver: text,
    leds: z.int().min(1).max(MAX_LEDS),
    photodiodes: z.int().min(1).max(MAX_PHOTODIODES).optional(),
    maxCode: fullScale,
    maxSample: fullScale,
    slotSeconds: number.positive(),
  }),
  software: object({ cabm: text, node: text, platform: text }),
});

const settings = object({
  bits: z.int().min(1).max(MAX_BITS),
  points: z.array(object({ scheme, power: number.positive() })).min(1),
  budget: text,
  peak: number,
  minErrors: count,
  maxSymbols: count,
  seed: count,
  compensation: z.boolean(),
  adapt: z.boolean(),
  calibrationSeconds: number,
  pilots: text.optional(),
  ...choicesSchema.shape,
});

const state = object({
  framesLost: count,
  slots: count,
  slotsLost: count,
  trace: z.array(
    object({
      seconds: figure,
      gains: z.array(figure),
      ambient: figure,
      flickerRms: figure,
      counts: z
        .record(text, object({ symbols: count, bitErrors: count, simulatedErrors: figure }))
        .optional(),
    }),
  ),
  diagnosis: object({
    direction: text.nullable(),
    points: z.array(count),
    causes: z.array(object({ cause: text, share: figure, evidence: text, remedy: text })),
  }).nullable(),
  estimate: object({ fraction: figure, secondsLeft: figure }),
  warnings: z.array(text),
  resumes: z.array(setup),
  rigState: z.array(figure).optional(),
});

export const runShape = object({
  uid: z.guid(),
  name: text,
  note: text,
  tags: z.array(text),
  status: z.enum(['done', 'interrupted', 'failed']),
  message: text.nullable(),
  startedAt: time,
  updatedAt: time,
  setup: setup.extend({ settings }),
  state,
  counts: object({ calibrations: count.min(1), epochs: count.min(1), frames: count }),
});

export type ArchivedRun = z.infer<typeof runShape>;

export const frameShape = object({ point: count, epoch: count, framesLost: count, symbols: count.min(1) });

export function calibrationShape({ leds, photodiodes = 1 }: Pick<RigInfo, 'leds' | 'photodiodes'>) {
  const curve = object({
    light: numbers,
    measured: z.array(figure),
    uncertainty: z.array(figure),
    bend: number,
    unclippedDrive: number,
  });
  return object({
    uid: z.guid(),
    measuredAt: time,
    position: numbers.length(3).nullable(),
    setup,
    framesLost: count,
    result: object({
      gains: numbers.length(leds),
      channel: z.array(numbers.length(leds)).length(photodiodes).optional(),
      offset: number,
      sigma: number,
      varsigma: number,
      uncertainty: object({
        gains: z.array(figure),
        offset: figure,
        sigma: figure,
        varsigma: figure,
        leak: figure,
      }),
      drives: numbers,
      curves: z.array(curve).length(leds),
      variances: z.array(pair),
      flicker: object({ mainsHz: number, cos: numbers, sin: numbers }).nullable(),
      leak: numbers,
      driftPerSecond: numbers.length(leds),
      adc: object({ min: number, max: number, step: number }),
      slots: count,
      slotsLost: count,
      slotSeconds: number,
      findings: z.array(object({ message: text, remedy: text })),
    }),
  });
}

export function epochShape({ setup: { info, settings }, counts }: ArchivedRun) {
  const labels = 2 ** settings.bits;
  const code = count.max(info.maxCode);
  const symbol = object({
    label: count.lt(labels),
    led: z.int().min(1).max(info.leds).nullable(),
    intensity: number,
    intensities: numbers.length(info.leds).optional(),
  });
  const plan = object({
    design: object({ meanIntensity: number, peakIntensity: number, symbols: z.array(symbol).length(labels) }),
    codes: z.array(code).length(labels),
    drives: z
      .array(code)
      .length(labels * info.leds)
      .optional(),
    pilotCodes: z.array(code).length(info.leds).optional(),
    prediction: object({ ber: figure, low: figure, high: figure }),
  });
  return object({
    calibration: count.lt(counts.calibrations),
    reason: text,
    pilotCodes: z.array(code).length(settings.pilots === 'none' ? 0 : info.leds),
    plans: z.array(plan).length(settings.points.length),
  });
}

export function pointShape({ setup: { info, settings }, counts }: ArchivedRun) {
  const labels = 2 ** settings.bits;
  const [byLabel, cell] = [numbers.length(labels), count.lt(labels)];
  const comparison = object({
    symbols: count,
    bitErrors: count,
    measuredBer: figure,
    interval: z.tuple([number, number]),
    simulatedBer: number,
    simulatedInterval: pair,
    verdict: text,
  });
  const sent = object({ leds: byLabel, sent: byLabel });
  // Only one photodiode's points lie on a line.
  const levels = sent.extend({
    askedLevels: byLabel,
    measuredLevels: z.array(figure).length(labels),
    modelLevels: byLabel,
    noise: object({ variance: number, varsigma: figure }),
    boundaries: z.array(figure),
    histogram: object({ start: number, width: number, counts: numbers }),
  });
  return comparison.extend({
    scheme,
    power: number.positive(),
    meanIntensity: number,
    peakIntensity: number,
    symbolErrors: count,
    ledErrors: count,
    levelErrors: count,
    information: figure,
    simulatedInformation: figure,
    confusion: object({ labelsPerCell: count.min(1), counts: z.array(z.tuple([cell, cell, count])) }),
    epochs: z.array(comparison.extend({ epoch: count.lt(counts.epochs) })),
    samples: (info.photodiodes ?? 1) > 1 ? sent : levels,
  });
}
