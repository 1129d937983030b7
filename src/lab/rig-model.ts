/** What a design needs of a rig: its gains, its noise and its ADC. The dashboard edits one, so nothing here needs Node. */
import { mean, tabulate } from '../base/numbers.js';
import { roundingVariance } from '../bench/model/adc.js';
import type { Calibration } from '../bench/model/calibration.js';
import { type Lighting, type Photodiode, roomChannel } from '../link/lambertian.js';
import type { ReceiverNoise } from '../link/noise.js';
import { photodiodesOf, usualCountsPerGain } from '../rig/optics/room.js';
import type { RigRoom } from '../rig/optics/schema.js';
import { viewOf } from '../rig/optics/view.js';
import type { RigConfig } from '../rig/schema.js';

export interface ModelRoom extends Lighting {
  photodiodes: Photodiode[];
}

/** What follows one photodiode, in counts. Light is taken to raise the reading. */
export interface Input {
  sigma: number;
  varsigma: number;
  /** The reading in darkness, room light included. */
  offset: number;
  /** The reading at which it clips. */
  ceiling: number;
}

export interface RigModel {
  /** A room, or else the counts at full drive, with a row for each photodiode. */
  light: { room: ModelRoom; countsPerGain: number } | { room: null; channel: number[][] };
  /** By photodiode. The last serves for any further ones. */
  inputs: Input[];
  /** Between any two photodiodes' noise. */
  correlation: number;
  maxSample: number;
  /** Counts between neighbouring readings. */
  step: number;
}

const USUAL_OFFSET = 40;

/** The defaults of a rig file. */
export function usualModel(light: RigModel['light'], maxSample = 1023): RigModel {
  const inputs = [{ sigma: 4, varsigma: 0, offset: USUAL_OFFSET, ceiling: maxSample }];
  return { light, inputs, correlation: 0, maxSample, step: 1 };
}

export function litRoom(written: RigRoom, maxSample: number, countsPerGain?: number): RigModel['light'] {
  const { leds, aims, areaM2, semiAngleDeg, fovDeg } = written;
  return {
    room: { leds, ...(aims && { aims }), photodiodes: photodiodesOf(written), areaM2, semiAngleDeg, fovDeg },
    countsPerGain: countsPerGain ?? (usualCountsPerGain(written, maxSample) || 1),
  };
}

/** Null for a rig whose file has neither optics nor a room. */
export function modelOfRig({ optics, room, photodiodes = 1 }: RigConfig, adcBits: number): RigModel | null {
  const maxSample = 2 ** adcBits - 1;
  const written = room ?? optics?.room;
  const channel = optics?.channel ?? (optics?.gains && [optics.gains]);
  const light = written
    ? litRoom(written, maxSample, optics?.countsPerGain)
    : channel && { room: null, channel };
  if (!light || !optics) return light ? usualModel(light, maxSample) : null;
  const inputs = tabulate(photodiodes, (n): Input => {
    const { sigma, varsigma, offset, ambient, inverted, highPassHz, saturation } = viewOf(optics, n);
    const ceiling = Math.min(saturation ?? maxSample, maxSample);
    const dark = highPassHz ? USUAL_OFFSET : ambient + (inverted ? ceiling - offset : offset);
    return { sigma, varsigma, offset: dark, ceiling };
  });
  const step = 2 ** (adcBits - (optics.adcBits ?? adcBits));
  return { light, inputs, correlation: optics.correlation ?? 0, maxSample, step };
}

/** Its correlation is the mean over the pairs of photodiodes. One that the receiver leaves out sees no light. */
export function modelOfCalibration(calibration: Calibration): RigModel {
  const {
    gains,
    channel = [gains],
    photodiodes = [calibration],
    correlation = [],
    unused = [],
  } = calibration;
  const inputs = photodiodes.map(({ sigma, varsigma, offset, adc, inverted, coupling }): Input => {
    const dark = coupling?.length ? USUAL_OFFSET : inverted ? adc.max - offset : offset;
    return { sigma, varsigma, offset: dark, ceiling: adc.max };
  });
  const most = Math.max(...inputs.map(({ ceiling }) => ceiling));
  const pairs = correlation.flatMap((row, n) => row.slice(0, n));
  return {
    light: {
      room: null,
      channel: channel.map((row, n) => (unused.includes(n + 1) ? row.map(() => 0) : row)),
    },
    inputs,
    correlation: pairs.length > 0 ? Math.max(0, mean(pairs)) : 0,
    maxSample: most > 1023 ? Math.max(4095, most) : 1023,
    step: calibration.adc.step,
  };
}

/** Counts at full drive, with a row for each photodiode. */
export function channelOfModel({ light }: RigModel): number[][] {
  if (!light.room) return light.channel;
  return roomChannel(light.room).map((row) => row.map((gain) => gain * light.countsPerGain));
}

/** One for each photodiode. */
export function inputsOf({ light, inputs }: RigModel): Input[] {
  const { length } = light.room ? light.room.photodiodes : light.channel;
  return tabulate(length, (n) => inputs[Math.min(n, inputs.length - 1)]);
}

/** The noise of the samples, which includes the ADC's rounding. */
export function noiseOfModel(model: RigModel): ReceiverNoise {
  const rounding = roundingVariance({ min: 0, max: model.maxSample, step: model.step });
  const inputs = inputsOf(model);
  const shares = inputs.map(({ sigma }) => sigma / Math.sqrt(sigma ** 2 + rounding));
  return {
    photodiodes: inputs.map(({ sigma, varsigma }, n) => ({
      variance: sigma ** 2 + rounding,
      varsigma: varsigma * shares[n],
    })),
    correlation:
      model.correlation > 0
        ? shares.map((a, i) => shares.map((b, j) => (i === j ? 1 : model.correlation * a * b)))
        : undefined,
  };
}
