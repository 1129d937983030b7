name: emulated-pwm
description: The PWM board's firmware in an emulated Uno, with six LEDs that can be lit at once.
driver: emulated
board: pwm
leds: 6
optics:
  gains: [180, 420, 300, 820, 560, 700]
  offset: 40
  sigma: 4
