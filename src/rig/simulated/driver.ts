import { Optics } from '../optics/optics.js';
import { type Capture, type Rig, type Slots, sampledInTurn } from '../rig.js';
import type { RigConfig } from '../schema.js';

// The reference board's timing, so that a simulated rig meets flicker and drift as a real one would.
const TIMING_US = { internal: { slot: 120, afterSample: 16 }, mcp3201: { slot: 60, afterSample: 28 } };

/** The optics model, played in process as fast as it will go. */
export function openSimulatedRig(config: RigConfig, seed: number): Rig {
  const { name, leds, adc, photodiodes = 1 } = config;
  const { slot, afterSample } = TIMING_US[adc];
  const slotUs = config.slotUs ?? photodiodes * Math.max(slot, (config.settleUs ?? 0) + afterSample);
  const shareUs = slotUs / photodiodes;
  const settleUs = config.settleUs ?? Math.max(shareUs - afterSample, shareUs / 2);
  // Settling that outlasts a photodiode's share of the slot, as no board allows, leaves them the rest to share.
  const apartUs = settleUs < shareUs ? shareUs : (slotUs - settleUs) / photodiodes;
  const [slotSeconds, settleSeconds, apartSeconds] = [slotUs / 1e6, settleUs / 1e6, apartUs / 1e6];
  const optics = new Optics(config, seed);
  const { maxCode } = optics;
  const fractions = new Float64Array(leds);
  let played = 0;

  function driveEach(drives: Uint16Array, slot: number, seconds: number): void {
    for (let m = 0; m < leds; m++) fractions[m] = drives[slot * leds + m] / maxCode;
    optics.driveEach(fractions, seconds);
  }

  function play(slots: Slots): Capture {
    const { length } = slots.leds;
    const [samples, times] = [new Uint16Array(length * photodiodes), new Float64Array(length)];
    for (let i = 0, at = 0; i < length; i++) {
      const start = (played + i) * slotSeconds;
      const seconds = start + settleSeconds;
      if (slots.drives) driveEach(slots.drives, i, start);
      else optics.drive(slots.leds[i], slots.codes[i] / maxCode, start);
      times[i] = seconds;
      for (let n = 0; n < photodiodes; n++) samples[at++] = optics.sample(seconds + n * apartSeconds, n);
    }
    played += length;
    return { samples, times, framesLost: 0 };
  }

  return {
    info: {
      name,
      driver: 'simulated',
      leds,
      simultaneous: true,
      ...sampledInTurn(photodiodes, apartSeconds),
      maxCode,
      maxSample: optics.maxSample,
      slotSeconds,
      queueDepth: 1,
      realTime: false,
      details: { settleUs },
    },
    play: async (slots) => play(slots),
    close: async () => {},
    moveTo: config.optics?.room && ((position) => optics.moveTo(position)),
    saveState: () => [played, ...optics.saveState()],
    restoreState([slots, ...state]) {
      played = slots;
      optics.restoreState(state);
    },
  };
}
