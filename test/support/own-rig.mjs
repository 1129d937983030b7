// A user's own Rig, and ordinary flaws for it. It shares no code with the optics model.

export const GAINS = [210, 455, 330, 860, 590, 715];
const SLOT_SECONDS = 120e-6;
/** A clean bench has a BER of 5.8e-3 here. */
export const POINT = { scheme: 'optimal', bits: 4, power: 0.2 };
export const CLEAN_BER = 5.8e-3;

export function chance(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const uniform = () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return (((t ^ (t >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  return {
    uniform,
    between: (low, high) => low + (high - low) * uniform(),
    gaussian: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()),
  };
}

/** Cycles since time 0, of a frequency that swings by `wanderHz` every ten seconds. */
const cyclesOf = (hz, wanderHz, seconds) => hz * seconds + (wanderHz * Math.sin(0.628 * seconds)) / 0.628;

// Each flaw makes a fresh function from the light, and the slot, to what is left of the light.
export const FLAWS = {
  inverted: () => () => (x) => -x,
  coupling: (hz) => () => {
    let low = 0;
    return (x) => {
      low += (x - low) * (1 - Math.exp(-2 * Math.PI * hz * SLOT_SECONDS));
      return x - low;
    };
  },
  tone:
    (amplitude, hz, wanderHz = 0) =>
    () =>
    (x, { seconds }) =>
      x + amplitude * Math.sin(2 * Math.PI * cyclesOf(hz, wanderHz, seconds)),
  dimmer:
    (height, hz, duty = 0.4, wanderHz = 0) =>
    () =>
    (x, { seconds }) =>
      x + (cyclesOf(hz, wanderHz, seconds) % 1 < duty ? height : 0),
  daylight:
    (size = 1) =>
    () =>
    (x, { seconds }) =>
      x + size * (40 * Math.sin(0.9 * seconds) + 15 * Math.sin(7 * seconds)),
  pink: (size) => (random) => {
    const parts = [0.9, 0.99, 0.999, 0.9999].map((pole) => ({ pole, value: random.gaussian() }));
    return (x) =>
      parts.reduce((total, part) => {
        part.value = part.pole * part.value + Math.sqrt(1 - part.pole ** 2) * random.gaussian();
        return total + size * part.value;
      }, x);
  },
  slowSwitch: (share) => () => {
    let last = 0;
    return (x, { led, drive, gains }) => {
      const changed = led > 0 && last > 0 && last !== led;
      const light = changed ? (1 - share) * x + share * drive * gains[last - 1] : x;
      last = led;
      return light;
    };
  },
  slowFall: (up, down) => () => {
    let y = 0;
    return (x) => (y += (x - y) * (x > y ? up : down));
  },
  impulses: (share, sigma) => (random) => (x) =>
    x + (random.uniform() < share ? sigma * random.gaussian() : 0),
  strays: (share) => (random) => (x) => (random.uniform() < share ? random.between(-1500, 2595) : x),

  // The bench has no model of those below.
  echo: (share, slots) => () => {
    const past = new Array(slots).fill(0);
    return (x) => {
      past.push(x);
      return x + share * past.shift();
    };
  },
  gainRipple:
    (share, hz) =>
    () =>
    (x, { seconds }) =>
      x * (1 + share * Math.sin(2 * Math.PI * hz * seconds)),
  bursts: (sigma) => (random) => {
    let on = false;
    return (x) => {
      if (random.uniform() < (on ? 1 / 60 : 1 / 500)) on = !on;
      return x + (on ? sigma * random.gaussian() : 0);
    };
  },
  stale: (share) => (random) => {
    let last = 0;
    return (x) => {
      const light = random.uniform() < share ? last : x;
      last = x;
      return light;
    };
  },
  ringing: (sigma) => (random) => {
    let [now, before] = [0, 0];
    return (x) => {
      [now, before] = [0.6 * now - 0.8 * before + 0.57 * sigma * random.gaussian(), now];
      return x + now;
    };
  },
  noisyLed:
    (noisy, sigma) =>
    (random) =>
    (x, { led }) =>
      x + (led === noisy ? sigma * random.gaussian() : 0),

  /** Another flaw, from a moment on. */
  after: (start, flaw) => (random) => {
    const apply = flaw(random);
    return (x, slot) => {
      const flawed = apply(x, slot);
      return slot.seconds < start ? x : flawed;
    };
  },
};

/** One flaw at a time: the finding that names it, and the most that it may raise the BER, as a factor. */
export const ROWS = {
  inverted: { flaw: FLAWS.inverted(), kind: 'inverted', target: 1.2 },
  'AC coupling at 20 Hz': { flaw: FLAWS.coupling(20), kind: 'coupling', target: 1.5 },
  'AC coupling at 100 Hz': { flaw: FLAWS.coupling(100), kind: 'coupling', target: 2.5 },
  'a tone': { flaw: FLAWS.tone(20, 1234.5, 0.05), kind: 'interference', target: 1.4 },
  'a dimmer': { flaw: FLAWS.dimmer(30, 487.3, 0.4, 0.05), kind: 'interference', target: 1.7 },
  daylight: { flaw: FLAWS.daylight(), kind: 'wander', target: 1.4 },
  '1/f noise': { flaw: FLAWS.pink(3), kind: 'wander', target: 3.7 },
  'a slow switch': { flaw: FLAWS.slowSwitch(0.1), kind: 'switching', target: 2 },
  'a slow fall': { flaw: FLAWS.slowFall(0.98, 0.75), kind: 'asymmetry', target: 5 },
  impulses: { flaw: FLAWS.impulses(0.004, 60), kind: 'impulses', target: 1.5 },
  'stray samples': { flaw: FLAWS.strays(1 / 300), kind: 'strays', target: 1.5 },
};

/**
 * Six LEDs and a 12-bit ADC with an offset of 1,500 and σ = 4. `photodiodes` gives several, each with its `gains`
 * and `flaws`, and `shared` is the share of the noise's variance that they all have. `loss` is the share of runs of
 * 64 slots that are lost, of which half are played all the same.
 */
export function ownRig(
  flaws = [],
  { seed = 1, loss = 0, shared = 0, photodiodes = [{ gains: GAINS, flaws }] } = {},
) {
  const random = chance(seed);
  const chains = photodiodes.map((one) => (one.flaws ?? []).map((flaw) => flaw(random)));
  const size = photodiodes.length;
  let [clock, lost, dark] = [0, false, false];
  return {
    info: ownInfo({ leds: photodiodes[0].gains.length, ...(size > 1 && { photodiodes: size }) }),
    async play({ leds, codes }) {
      const capture = {
        samples: new Uint16Array(leds.length * size),
        times: new Float64Array(leds.length),
        framesLost: 0,
      };
      for (let i = 0; i < leds.length; i++) {
        if (loss > 0 && i % 64 === 0) {
          [lost, dark] = [random.uniform() < loss, random.uniform() < 0.5];
          capture.framesLost += Number(lost);
        }
        const [seconds, led, drive] = [clock++ * SLOT_SECONDS, lost && dark ? 0 : leds[i], codes[i] / 4095];
        const common = shared > 0 ? Math.sqrt(shared) * random.gaussian() : 0;
        for (const [n, { gains, sigma = 4, offset = 1500 }] of photodiodes.entries()) {
          let x = led > 0 ? gains[led - 1] * drive : 0;
          for (const apply of chains[n]) x = apply(x, { seconds, led, drive, gains });
          const noise = sigma * (common + Math.sqrt(1 - shared) * random.gaussian());
          capture.samples[i * size + n] = lost
            ? 0
            : Math.max(0, Math.min(4095, Math.round(offset + x + noise)));
        }
        capture.times[i] = lost ? Number.NaN : seconds;
      }
      return capture;
    },
    async close() {},
  };
}

/** What a rig written for a test says of itself. */
export function ownInfo(own) {
  return {
    name: 'own',
    driver: 'own',
    maxCode: 4095,
    maxSample: 4095,
    slotSeconds: SLOT_SECONDS,
    queueDepth: 1,
    realTime: false,
    ...own,
  };
}
