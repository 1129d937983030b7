name: modelled-instruments
description: Five LEDs and two photodiodes at 10 Mbaud, through a script that models a generator and an oscilloscope.
driver: waveform
leds: 5
photodiodes: 2
slotUs: 0.1
waveform:
  sendRate: 40e6
  receiveRate: 62.5e6
  blockSamples: 4e6
  command: [node, instruments/bench.mjs]
