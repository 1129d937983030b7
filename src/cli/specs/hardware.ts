import { parseNumber } from '../../base/values.js';
import type { CommandSpec } from '../command.js';
import { EMULATE_COMMAND } from './emulate.js';

const PORT = { usage: '--port <port>', help: 'COM3, or a device path; cabm ports lists them' };

export const HARDWARE_COMMANDS: CommandSpec[] = [
  {
    usage: 'ports',
    summary: 'list the serial ports',
    flags: [],
    example: 'cabm ports',
    load: () => import('../commands/ports.js'),
  },
  {
    usage: 'init [file]',
    summary: 'write a commented rig file (default: rig.yaml)',
    flags: [
      {
        usage: '--driver <name>',
        help: 'simulated, emulated, serial, firmata or waveform (default: serial with --port, else simulated)',
      },
      { usage: '--leds <M>', help: 'how many LEDs (default 6)', parse: parseNumber },
      { usage: '--photodiodes <N>', help: 'how many photodiodes (default 1)', parse: parseNumber },
      { usage: '--room', help: 'place the LEDs and the photodiode over an example desk, for you to edit' },
      PORT,
      { usage: '--force', help: 'replace the file, and the schema beside it' },
    ],
    example: 'cabm init desk.yaml --driver serial --port COM3 --leds 6',
    load: () => import('../commands/init.js'),
  },
  {
    usage: 'flash',
    summary: 'write the firmware to an Uno or Nano, through avrdude',
    flags: [
      PORT,
      { usage: '--board <kind>', help: 'uno (default), nano, or nano-old for the old bootloader' },
      {
        usage: '--firmware <board>',
        help: 'pwm for the PWM board, or reference (default) for the reference board',
      },
      { usage: '--image <file>', help: "an Intel HEX image to write in place of cabm's own" },
      { usage: '--dry-run', help: 'print the avrdude command without running it' },
    ],
    example: 'cabm flash --port COM3 --firmware pwm',
    load: () => import('../commands/flash.js'),
  },
  {
    usage: 'sketch',
    summary: "write the PWM board's firmware as a sketch for the Arduino IDE",
    flags: [
      { usage: '--out <folder>', help: 'where cabm.ino goes (default: cabm)' },
      { usage: '--force', help: 'replace files that have been edited' },
    ],
    example: 'cabm sketch --out cabm',
    load: () => import('../commands/sketch.js'),
  },
  {
    usage: 'doctor <rig>',
    summary: 'check the port, the firmware, each LED and the photodiode',
    flags: [],
    example: 'cabm doctor six-leds',
    load: () => import('../commands/doctor.js'),
  },
  {
    usage: 'align <rig>',
    summary: 'show the level of each LED live, while you aim them',
    flags: [
      { usage: '--led <N>', help: 'light only this LED', parse: parseNumber },
      {
        usage: '--seconds <T>',
        help: 'stop after this long (default: at Ctrl-C in a terminal, else after one reading)',
        parse: parseNumber,
      },
    ],
    example: 'cabm align six-leds --seconds 5',
    load: () => import('../commands/align.js'),
  },
  EMULATE_COMMAND,
];
