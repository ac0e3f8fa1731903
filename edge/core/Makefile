# The C core alone. `make` builds the shared library into the Python package.
BUILD   ?= ../../build/core
LIBRARY ?= ../phayang/libphayang.so
CFLAGS  ?= -O3
STRICT  := -std=c99 -Wall -Wextra -Wpedantic -Wshadow -Wvla -Wstrict-prototypes -Wmissing-prototypes

SOURCES := $(wildcard *.c */*.c)
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)

$(LIBRARY): $(OBJECTS)
	$(CC) -shared $(CFLAGS) $(LDFLAGS) -o $@.new $^ && mv $@.new $@

$(BUILD)/%.o: %.c Makefile
	@mkdir -p $(@D)
	$(CC) $(STRICT) $(CFLAGS) $(WERROR) -fPIC -fno-semantic-interposition -I. -Iinclude -MMD -MP -c -o $@ $<

-include $(OBJECTS:.o=.d)
