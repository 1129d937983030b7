// The shipped firmware and the serial driver, in emulated time, with 16 ms of USB latency on every reply.
import { Random } from '../dist/base/random.js';
import { ReferenceBoard } from '../dist/rig/emulated/board.js';
import { emulatedCable } from '../dist/rig/emulated/cable.js';
import { openBoardRig } from '../dist/rig/serial/board-rig.js';
import { figure } from './support/figure.mjs';

const LATENCY_SECONDS = 0.016;
const SAMPLE_SECONDS = 120e-6;
const CALLS = 32;
const CALL_SLOTS = 1024;
const RAM_START = 0x100;
const PAINT = 0xa5;

const spread = (values) => values.reduce((a, b) => Math.max(a, b)) - values.reduce((a, b) => Math.min(a, b));

/** Plays as the bench does: `queueDepth` calls pending, and a new one when the oldest ends. */
async function stream(rig) {
  const random = new Random(1);
  const play = () =>
    rig.play({
      leds: Uint8Array.from({ length: CALL_SLOTS }, () => 1 + random.below(rig.info.leds)),
      // No code follows itself, so the light changes in every slot.
      codes: Uint16Array.from({ length: CALL_SLOTS }, (_, i) => 2 * random.below(2047) + 1 + (i % 2)),
    });
  const pending = Array.from({ length: rig.info.queueDepth }, play);
  const times = [];
  for (let call = pending.length; pending.length > 0; call++) {
    for (const time of (await pending.shift()).times)
      times.push(...(rig.info.sampleDelays ?? [0]).map((delay) => time + delay));
    if (call < CALLS) pending.push(play());
  }
  return times;
}

async function measure(adc, leds, photodiodes) {
  const config = { name: 'benchmark', driver: 'emulated', adc, leds, photodiodes };
  const [lit, sampled] = [[], []];
  let changed = 0;
  const board = new ReferenceBoard(config, {
    drive(_led, _fraction, seconds) {
      changed = seconds;
    },
    sample(seconds, photodiode) {
      // The light must not change between a slot's samples.
      lit.push(changed + photodiode * SAMPLE_SECONDS);
      return sampled.push(seconds) % 1024;
    },
  });
  const { data } = board.machine.chip.cpu;
  data.fill(PAINT, RAM_START);
  const rig = await openBoardRig(emulatedCable(board, LATENCY_SECONDS), config);
  lit.length = sampled.length = 0;
  const times = await stream(rig);
  await rig.close();
  if (times.some(Number.isNaN)) throw new Error(`Frames were lost with ${adc} and ${leds} LEDs.`);
  // The start-up code writes every variable, and the stack grows down from the top: paint stays between.
  const variablesEnd = Buffer.from(data).indexOf(Buffer.alloc(16, PAINT), RAM_START);
  return {
    rate: (sampled.length - 1) / spread(sampled),
    jitterUs:
      1e6 * Math.max(...[lit, sampled].map((at) => spread(at.map((seconds, i) => seconds - times[i])))),
    stackBytes: data.length - variablesEnd,
    untouchedBytes: data.subarray(variablesEnd).findIndex((byte) => byte !== PAINT),
  };
}

const runs = [];
for (const [name, adc, leds, photodiodes, atLeast] of [
  ["chip's ADC, 6 LEDs", 'internal', 6, 1, 8000],
  ["chip's ADC, 64 LEDs", 'internal', 64, 1, 8000],
  ...[2, 3, 4].map((count) => [`chip's ADC, 6 LEDs, ${count} photodiodes`, 'internal', 6, count, 8000]),
  ['MCP3201, 6 LEDs', 'mcp3201', 6, 1, 16_000],
  ['MCP3201, 64 LEDs', 'mcp3201', 64, 1],
]) {
  const run = await measure(adc, leds, photodiodes);
  runs.push(run);
  figure(`sample rate, ${name}`, run.rate, 'samples/s', { atLeast });
  figure(`jitter, ${name}`, run.jitterUs, 'µs peak to peak', { below: 10 });
}
figure('RAM left for the stack', runs[0].stackBytes, 'bytes', { atLeast: 256 });
figure('RAM that the stack never reached', Math.min(...runs.map((run) => run.untouchedBytes)), 'bytes');
