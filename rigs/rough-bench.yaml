name: rough-bench
description: A first build. An inverted, AC-coupled receiver by a window, with a tone, 1/f noise and impulses.
driver: simulated
leds: 6
adc: mcp3201
slotUs: 120
optics:
  gains: [210, 455, 330, 860, 590, 715]
  offset: 2000
  sigma: 3
  inverted: true
  highPassHz: 20
  slowSwitch: 0.05
  interference:
    - { hz: 31234.5, amplitude: 20, wanderHz: 0.02 } # a switching supply
  ambient: 100
  daylight:
    - { amplitude: 40, seconds: 7 }
    - { amplitude: 15, seconds: 0.9 }
  pinkSigma: 2
  impulses: { share: 0.0002, sigma: 60 }
