name: four-photodiodes
description: Four LEDs over a pyramid of four photodiodes, where spatial modulation beats the best single LED.
driver: simulated
leds: 4
photodiodes: 4
optics:
  room:
    leds: [[1.6, 1.2, 3], [3.3, 1.1, 3], [3.5, 2.9, 3], [1.7, 2.8, 3]]
    photodiodes:
      - { position: [2.52, 2.02, 0.8], tiltDeg: 45, azimuthDeg: 45 }
      - { position: [2.48, 2.02, 0.8], tiltDeg: 45, azimuthDeg: 135 }
      - { position: [2.48, 1.98, 0.8], tiltDeg: 45, azimuthDeg: 225 }
      - { position: [2.52, 1.98, 0.8], tiltDeg: 45, azimuthDeg: 315 }
  offset: 40
  sigma: 4
