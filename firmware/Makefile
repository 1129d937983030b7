# make          builds cabm-uno.hex for the reference board, and cabm-pwm-uno.hex from the sketch
# make check    fails if either is not what the source builds, or if the sketch does not compile for a Mega or a Leonardo
# The committed images come from Debian's gcc-avr 5.4.0 and arduino-core-avr 1.8.7. Another compiler builds other
# images, with other cycle counts: run test/firmware/ on them.

BUILD := $(abspath ../.cache/firmware)
PROTOCOL := check player queue reply settings
CFLAGS := -mmcu=atmega328p -std=gnu11 -O2 -flto -mrelax -fshort-enums -Wall -Wextra -Werror
IMAGES := cabm-uno.hex cabm-pwm-uno.hex

SKETCH_FILES := $(wildcard sketch/*) protocol.h $(PROTOCOL:=.c) $(PROTOCOL:=.h)
ARDUINO := arduino-builder -hardware /usr/share/arduino/hardware -hardware /usr/share/arduino-builder -tools /usr/bin \
  -prefs compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__
FQBN_uno := uno
FQBN_mega := mega:cpu=atmega2560
FQBN_leonardo := leonardo

.PHONY: all check mega
all: $(IMAGES:%=$(BUILD)/%)
	cp $^ .

check: $(IMAGES:%=$(BUILD)/%) mega $(BUILD)/cabm-pwm-leonardo.hex
	@for image in $(IMAGES); do cmp -s "$(BUILD)/$$image" $$image || \
	  { echo "firmware/$$image is not what the source builds. Run: make -C firmware" >&2; exit 1; }; done

mega: $(BUILD)/cabm-pwm-mega.hex

$(BUILD)/cabm-uno.hex: $(wildcard *.c *.h) Makefile
	mkdir -p $(BUILD)
	avr-gcc $(CFLAGS) -o $(BUILD)/cabm-uno.elf main.c $(PROTOCOL:=.c)
	avr-objcopy -O ihex -j .text -j .data $(BUILD)/cabm-uno.elf $@

$(BUILD)/cabm-pwm-%.hex: $(SKETCH_FILES) Makefile
	rm -rf $(BUILD)/$*
	mkdir -p $(BUILD)/$*/cabm $(BUILD)/$*/build
	cp $(SKETCH_FILES) $(BUILD)/$*/cabm
	$(ARDUINO) -fqbn arduino:avr:$(FQBN_$*) -build-path $(BUILD)/$*/build $(BUILD)/$*/cabm/cabm.ino
	cp $(BUILD)/$*/build/cabm.ino.hex $@
