// A command for cabm's waveform driver that needs only Node. It models a generator, LEDs of 7 MHz and an 8-bit
// oscilloscope, and reads and writes .npy. bench.py and bench.m mark the lines that would work real instruments.
import { readFileSync, writeFileSync } from 'node:fs';

// As in the rig file.
const [SEND_RATE, RECEIVE_RATE, PHOTODIODES] = [40e6, 62.5e6, 2];

const [sentPath, recordingPath] = process.argv.slice(-2);
const file = readFileSync(sentPath);
const start = 10 + file.readUInt16LE(8);
const [rows, leds] = /\((\d+), (\d+)\)/
  .exec(file.toString('latin1', 0, start))
  .slice(1)
  .map(Number);
const drives = new Float32Array(new Uint8Array(file.subarray(start)).buffer);

const count = Math.floor(((1.01 * rows) / SEND_RATE + 2e-6) * RECEIVE_RATE);
const recording = new Int8Array(count * PHOTODIODES);
// The oscilloscope's clock is 50 ppm fast, and it starts early.
const [step, early] = [SEND_RATE / RECEIVE_RATE / (1 + 50e-6), 50 + 50 * Math.random()];
const corner = (2 * Math.PI * 7e6) / SEND_RATE;
const decay = Math.exp(-corner);
const noise = () => Math.sqrt(-2 * Math.log(1 - Math.random())) * Math.cos(2 * Math.PI * Math.random());
for (let n = 0; n < PHOTODIODES; n++) {
  const gains = Array.from(
    { length: leds },
    (_, m) => 0.3 + 0.7 * ((0.4 + 0.29 * n + m * (0.618 + 0.171 * n)) % 1),
  );
  for (let i = 0, row = 0, light = 0, lagging = 0; i < count; i++) {
    const time = Math.max(0, (i - early) * step);
    while (row + 1 <= time) {
      lagging = light + (lagging - light) * decay;
      light = 0;
      if (++row < rows) for (let m = 0; m < leds; m++) light += gains[m] * drives[row * leds + m];
    }
    const volts = light + (lagging - light) * Math.exp(-corner * (time - row));
    recording[i * PHOTODIODES + n] = Math.max(
      -128,
      Math.min(127, Math.round(180 * volts - 100 + 2 * noise())),
    );
  }
}

const header = `{'descr': '|i1', 'fortran_order': False, 'shape': (${count}, ${PHOTODIODES}), }`.padEnd(117);
writeFileSync(
  recordingPath,
  Buffer.concat([
    Buffer.from(`\x93NUMPY\x01\0\x76\0${header}\n`, 'latin1'),
    new Uint8Array(recording.buffer),
  ]),
);
