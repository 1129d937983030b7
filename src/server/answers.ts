/** The fields of each answer that a client can rely on, for the OpenAPI document. Answers hold more. */
import { z } from 'zod';

import { VERDICTS } from '../bench/scoring/results.js';
import { SCHEMES } from '../link/schemes.js';
import { runFilterSchema } from '../logbook/run-list.js';
import { JOB_KINDS, JOB_PHASES } from './messages.js';

const scheme = z.string().describe(`${SCHEMES.join(', ')}, or the name of a design.`);
const numbers = z.array(z.number());
const interval = numbers.length(2);
const estimate = { fraction: z.number().describe('From 0 to 1.'), secondsLeft: z.number() };

const RunSummary = z.looseObject({
  id: z.int(),
  uid: z.string(),
  status: runFilterSchema.shape.status.unwrap(),
  message: z.string().nullable().describe('Why it was interrupted, or failed.'),
  name: z.string(),
  note: z.string(),
  tags: z.array(z.string()),
  rig: z.string(),
  driver: z.string(),
  bits: z.int(),
  schemes: z.array(scheme),
  startedAt: z.string().describe('ISO 8601, in UTC.'),
  updatedAt: z.string(),
  symbols: z.int(),
  framesLost: z.int().describe('Damaged in transport, and left out of the BER.'),
  verdict: z
    .enum(VERDICTS)
    .nullable()
    .describe('On the whole run. Null until it ends, and in runs of the first release.'),
  timesIdeal: z
    .number()
    .optional()
    .describe('The most that a point in agreement exceeds its ideal BER by, if twice or more.'),
});

const comparison = {
  symbols: z.int(),
  bitErrors: z.int(),
  measuredBer: z.number().nullable(),
  interval,
  simulatedBer: z.number(),
  simulatedInterval: interval,
  verdict: z.enum(VERDICTS),
};
const inFull = 'Left out of events, of sweeps and of `original`.';

const Point = z.looseObject({
  meanIntensity: z.number().describe('What the latest design spends.'),
  peakIntensity: z.number(),
  emittedPower: z.number().describe('The mean light over every slot, pilots included.'),
  emittedPeak: z.number().describe('The most that any LED gives in any slot.'),
  coded: z
    .looseObject({
      code: z.string(),
      bits: z.int(),
      bitErrors: z.int(),
      ber: z.number().nullable(),
      interval,
    })
    .optional()
    .describe('In a replay with a code.'),
  symbolErrors: z.int(),
  ledErrors: z.int().describe('Symbols taken for those of other LEDs.'),
  levelErrors: z.int(),
  simulatedInformation: z.number().nullable(),
  keptBitRate: z
    .number()
    .nullable()
    .describe('Bits a second that the whole run counted, with later calibrations and outage.'),
  adaptedBer: z
    .number()
    .nullable()
    .optional()
    .describe('In a sweep that holds its design: the simulated BER of one made for this step.'),
  confusion: z
    .looseObject({
      labelsPerCell: z.int(),
      counts: z.array(z.array(z.int())).describe('Each is sent, decided and count.'),
    })
    .optional()
    .describe(inFull),
  epochs: z
    .array(z.looseObject({ epoch: z.int(), ...comparison }))
    .optional()
    .describe(inFull),
  samples: z
    .looseObject({
      epoch: z.int(),
      leds: z.array(z.int()),
      sent: numbers,
      askedLevels: numbers,
      modelLevels: numbers,
      measuredLevels: z.array(z.number().nullable()),
    })
    .optional()
    .describe(inFull),
  scheme,
  power: z.number().describe('The mean intensity, as a fraction of full light.'),
  symbols: z.int(),
  bitErrors: z.int(),
  measuredBer: z.number().nullable().describe('Null until a symbol has arrived.'),
  interval: interval.describe('95%. With no errors, its upper end is the result.'),
  simulatedBer: z.number(),
  simulatedInterval: interval,
  idealBer: z
    .number()
    .optional()
    .describe('With the white noise alone. Missing in runs of the first release.'),
  verdict: z.enum(VERDICTS),
  outage: z
    .looseObject({ frames: z.int(), symbols: z.int(), bitErrors: z.int(), overallBer: z.number().nullable() })
    .optional()
    .describe('Frames that a move spoilt, which the other figures leave out, and the BER with them.'),
  information: z.number().nullable().describe('Bits per symbol. Null until the run ends.'),
  snrDb: z
    .number()
    .nullable()
    .describe('Electrical: the mean square level over the mean variance of the noise.'),
  ebN0Db: z.number().nullable(),
  netBitRate: z.number().nullable().describe('Bits a second after pilots, before any code.'),
  gmi: z
    .number()
    .nullable()
    .describe('Bits per symbol. Null until the run ends, and in runs of the first release.'),
  gmiInterval: interval.nullable(),
  simulatedGmi: z.number().nullable().describe('With the white noise alone.'),
  normalisedGmi: z.number().nullable(),
  evm: z.number().nullable().describe('The rms miss, over the rms level above darkness.'),
});

const RunUpdate = RunSummary.extend({ estimate: z.looseObject(estimate), points: z.array(Point) });

const cause = z.looseObject({
  cause: z.string(),
  share: z.number(),
  evidence: z.string(),
  remedy: z.string(),
});

const losses = z
  .array(
    z.looseObject({
      flaw: z.string(),
      untreatedDb: z.number(),
      treatedDb: z.number(),
      remedy: z.string().optional(),
    }),
  )
  .optional()
  .describe('Optical dB that each flaw costs, the worst first, and then `all`.');

const crossing = z.looseObject({
  scheme,
  reach: z.enum(['crosses', 'above', 'below', 'unresolved']),
  power: z.number().nullable(),
  powerInterval: interval.nullable(),
  gainDb: z.number().nullable(),
  gainIntervalDb: interval.nullable(),
  simulatedPower: z.number().nullable(),
  simulatedGainDb: z.number().nullable(),
  emittedPower: z.number().nullable(),
  emittedGainDb: z.number().nullable().describe('In the light emitted over all slots.'),
});

const modulation = z.looseObject({ hz: z.number(), depth: z.number(), limit: z.number() });
const software = z.looseObject({ cabm: z.string(), node: z.string(), platform: z.string() });

const Run = RunUpdate.extend({
  transfer: z
    .looseObject({
      name: z.string(),
      bytes: z.int(),
      code: z.string(),
      delivered: z.boolean(),
      bitRate: z.number().nullable(),
      decodedBer: z.number().nullable(),
    })
    .optional()
    .describe('In a run that sent a file.'),
  slots: z.int(),
  slotsLost: z.int(),
  outages: z
    .array(z.looseObject({ seconds: z.number(), firstFrame: z.int(), lastFrame: z.int() }))
    .optional(),
  charts: z.array(z.string()).optional().describe('The files written, of which a request has none.'),
  lightFlicker: z
    .looseObject({ total: modulation, led: modulation.extend({ led: z.int() }), lowRisk: z.boolean() })
    .nullish()
    .describe("How the LEDs' light flickers, against IEEE 1789's limit for low risk."),
  epochs: z
    .array(
      z.looseObject({
        number: z.int(),
        reason: z.string(),
        calibration: z.int(),
        gains: numbers,
        offset: z.number(),
        sigma: z.number(),
        varsigma: z.number(),
      }),
    )
    .describe('Each calibration that the run designed from.'),
  settings: z
    .looseObject({
      bits: z.int(),
      seed: z.int(),
      points: z.array(z.looseObject({ scheme, power: z.number() })),
    })
    .describe('The request, with every default filled in.'),
  rigFile: z.string().optional().describe("Its text. Missing for a program's own rig."),
  rigConfig: z
    .looseObject({ name: z.string(), driver: z.string() })
    .optional()
    .describe('The same, with its tables read in.'),
  position: numbers.length(3).optional().describe('Where a sweep put the photodiode.'),
  recording: z
    .looseObject({ samplesPerSymbol: z.number(), clockPpm: z.number(), symbols: z.int(), train: z.int() })
    .optional()
    .describe('What `cabm analyse` found.'),
  software,
  resumes: z.array(z.looseObject({ software })).describe('The setup at each resume.'),
  fec: z
    .looseObject({ threshold: z.number(), reference: scheme.nullable(), curves: z.array(crossing) })
    .describe("Each scheme's power at the FEC threshold, and its optical gain over the reference."),
  losses,
  info: z.looseObject({
    leds: z.int(),
    photodiodes: z.int().optional().describe('Absent means 1.'),
    sampleDelays: numbers.optional().describe("Each photodiode's instant, in seconds after its slot's time."),
    slotSeconds: z.number(),
  }),
  readings: z.array(z.string()).optional().describe("What was read from each of the rig's table files."),
  warnings: z.array(z.string()),
  diagnosis: z
    .looseObject({
      causes: z.array(cause),
      misfits: z
        .array(z.looseObject({ test: z.string(), evidence: z.string() }))
        .optional()
        .describe('The evidence for `unexplained`.'),
    })
    .nullable()
    .describe('Null until the run ends.'),
  trace: z.array(z.looseObject({ seconds: z.number(), gains: numbers, ambient: z.number() })),
});

const step = {
  number: z.int().describe('From 1.'),
  position: numbers
    .length(3)
    .nullable()
    .describe('x, y and the height, in metres. Null in a sweep over slots.'),
  slotUs: z.int().nullable(),
  tiltDeg: z.number().optional().describe('In a sweep over tilt.'),
};

const SweepSummary = z.looseObject({
  id: z.int(),
  status: z.enum(['running', 'done', 'interrupted']),
  message: z.string().nullable().describe('Why it was interrupted.'),
  name: z.string(),
  rig: z.string(),
  over: z.enum(['position', 'slot', 'tilt']),
  total: z.int().describe('How many steps it has.'),
  finished: z.int(),
});

const Sweep = SweepSummary.extend({
  runs: z.array(z.int().nullable()).describe('The run of each step so far. Null for one that was skipped.'),
  fit: z.looseObject({ order: z.number(), semiAngleDeg: z.number() }).nullable(),
  steps: z.array(
    z.looseObject({
      ...step,
      status: z.enum(['pending', 'running', 'done', 'skipped', 'interrupted', 'failed']),
      calibration: z.int().nullable(),
      run: z.int().nullable(),
      bitRate: z.number().nullable().describe('K bits a slot, in bits a second.'),
      points: z.array(Point),
    }),
  ),
});

const Meter = z.looseObject({
  dark: z.number().describe('ADC counts.'),
  leds: z.array(z.looseObject({ led: z.int(), gain: z.number(), best: z.number(), clipped: z.boolean() })),
});

export const ANSWERS = {
  Error: z.looseObject({ error: z.string(), field: z.string().optional().describe('The setting at fault.') }),
  Rig: z.looseObject({
    name: z.string().describe('What a request calls it.'),
    shipped: z.boolean(),
    config: z
      .looseObject({
        name: z.string(),
        driver: z.string(),
        leds: z.int(),
        photodiodes: z.int(),
        port: z.string().nullable(),
      })
      .nullable()
      .describe('Null for a file that does not load.'),
    error: z.string().nullable(),
  }),
  Job: z.looseObject({
    rig: z.string(),
    kind: z.enum(JOB_KINDS),
    phase: z.enum(JOB_PHASES),
    ...estimate,
    run: z.int().nullable(),
    step: z
      .looseObject({ sweep: z.int(), ...step, total: z.int() })
      .optional()
      .describe('In a sweep.'),
    error: z.string().nullable(),
  }),
  Checkup: z.looseObject({
    ok: z.boolean().describe('Whether no check failed.'),
    checks: z.array(
      z.looseObject({
        name: z.string(),
        status: z.enum(['ok', 'warn', 'fail']),
        finding: z.string(),
        fix: z.string().nullable(),
      }),
    ),
  }),
  Alignment: Meter.extend({
    maxSample: z.int(),
    photodiodes: z.array(Meter).optional().describe('Present with several.'),
  }),
  SweepSummary,
  Sweep,
  RunSummary,
  Point,
  RunUpdate,
  Run,
  Replay: Run.extend({
    replay: z.looseObject({
      detector: z.string(),
      compensation: z.boolean(),
      calibration: z.int().nullable(),
    }),
    original: z.array(Point).describe('The points as first measured.'),
  }),
  Comparison: z.looseObject({
    ber: z.number(),
    curves: z.array(crossing.extend({ run: z.int() })),
    warnings: z.array(z.string()),
  }),
  Calibration: z.looseObject({
    id: z.int(),
    rig: z.string(),
    measuredAt: z.string(),
    gains: numbers.describe('ADC counts at full drive.'),
    channel: z
      .array(numbers)
      .optional()
      .describe('A row of gains for each photodiode. Missing in the first release.'),
    photodiodes: z
      .array(z.looseObject({ gains: numbers, offset: z.number(), sigma: z.number(), varsigma: z.number() }))
      .optional()
      .describe("With several, each one's own calibration."),
    correlation: z.array(numbers).optional().describe("Of the photodiodes' white noise."),
    unused: z.array(z.int()).optional().describe('The photodiodes, from 1, that the receiver leaves out.'),
    inverted: z.boolean().optional(),
    losses,
    offset: z.number(),
    sigma: z.number(),
    varsigma: z.number(),
    findings: z.array(z.looseObject({ kind: z.string(), message: z.string(), remedy: z.string() })),
  }),
  Design: z.looseObject({
    gains: numbers.describe("Each LED's strength: the norm of its column of the channel."),
    channel: z.array(numbers).describe('A row for each photodiode.'),
    orders: z.array(z.int()),
    minDistance: z.number(),
    ber: z.number(),
    berStandardError: z.number().describe('0 for one photodiode, whose BER is exact.'),
    ser: z.number(),
    information: z.number(),
    gmi: z.number(),
    informationBound: z.number(),
    published: z
      .looseObject({ information: z.number(), bound: z.number() })
      .nullable()
      .describe("The paper's theorems, as printed. Null for several photodiodes, or several LEDs at once."),
    symbols: z.array(
      z.looseObject({
        label: z.int(),
        led: z.int().nullable().describe('Null in a design that lights several.'),
        intensity: z.number(),
        intensities: numbers.optional().describe('In such a design, by LED.'),
        weight: z.number(),
      }),
    ),
  }),
  Curves: z.looseObject({
    power: numbers,
    curves: z.array(
      z.looseObject({
        scheme,
        ber: z.array(z.number().nullable()).describe('Null past the peak.'),
      }),
    ),
  }),
};
