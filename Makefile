# Each target installs what it needs: Debian packages through apt, Python packages into $(VENV).
# `make help` lists the targets, and docs/install.md the variables.

PYTHON ?= python3
VENV   ?= .venv
CORPUS ?= ../shared/corpus
PEER   ?= ../shared/peers
MODELS ?= compact accurate $(wildcard $(MIXTURE_MODEL))
EVERY  ?= 1
JOBS   ?= logical

PY := $(VENV)/bin/python
# A 32-bit Pi OS may run a 64-bit kernel, which would make pip ask for packages that have only 64-bit builds.
PERSONALITY := $(if $(filter aarch64-32,$(shell uname -m)-$(shell getconf LONG_BIT)),linux32)
PIP := $(PERSONALITY) $(PY) -m pip install --quiet --disable-pip-version-check
BENCH = $(PY) -m phayang_tools bench $(SUITES) --corpus "$(CORPUS)" --peer "$(PEER)" --every $(EVERY) \
        --work "$(WORK)" $(addprefix --model=,$(MODELS))

APT_MIC   := portaudio19-dev python3-dev
APT_SOUND := pulseaudio pulseaudio-utils libasound2-plugins alsa-utils
APT_ARM   := qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross gcc-arm-linux-gnueabihf libc6-dev-armhf-cross
APT_TEST  := git ffmpeg mosquitto chromium fonts-tlwg-loma-otf

export AUDIO COMMANDS CORPUS PEER
# The tests start hundreds of processes. Without cached bytecode, each would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE
MAKEFLAGS += --no-print-directory
.DEFAULT_GOAL := help
.NOTPARALLEL:
.PHONY: help run test lint bench compare wheel core clean env env-mic env-tools env-neural env-dev env-bench

help:
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/make \1\t\2/p' $(MAKEFILE_LIST) | expand -t 20

run: env ## recognise AUDIO= with COMMANDS=; without them a microphone, or else a synthetic clip
	@PY=$(PY) scripts/run $(ARGS)

test: env-dev ## run the tests; those on real speech need CORPUS=
	$(PY) -m pytest --numprocesses=$(JOBS) --maxprocesses=4 $(ARGS)

lint: env-dev ## ruff, mypy, and the C core with warnings as errors
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	$(MAKE) -s -j2 -C edge/core WERROR=-Werror BUILD=../../build/lint LIBRARY=../../build/lint/libphayang.so

bench: env-bench ## measure on CORPUS= beside PEER=; narrow it with SUITES=, MODELS= and EVERY=
	@$(BENCH) $(ARGS)

compare: env-bench env-neural ## train and compare the papers' systems; slow, and narrowed as bench is
	@$(BENCH) --compare $(ARGS)

wheel: env ## build a wheel into dist/
	$(PY) -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .

core: ## build the C library alone
	@echo '#include <stdint.h>' | $(CC) -E - >/dev/null 2>&1 || scripts/apt-install gcc libc6-dev
	@$(MAKE) -s -j2 -C edge/core >&2

clean: ## remove what was built, but not the Python environment
	rm -rf build/core build/lint build/lib.* build/bdist.* dist edge/phayang/libphayang.so

env: core $(VENV)/has-phayang
env-mic: env $(VENV)/has-mic
env-tools: env $(VENV)/has-tools
env-neural: env $(VENV)/has-neural

env-dev: core $(VENV)/has-dev build/tflite-runtime
	@scripts/apt-install $(APT_SOUND) $(APT_ARM) $(APT_TEST)

env-bench: env-mic env-tools
	@scripts/apt-install $(APT_SOUND) $(APT_ARM)
	@[ ! -f "$(PEER)/requirements.txt" ] || $(PIP) -r "$(PEER)/requirements.txt" >&2

$(VENV)/bin/pip:
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || scripts/apt-install python3 python3-venv
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("phayang needs Python 3.11 or later: set PYTHON=")'
	@[ "$$(getconf LONG_BIT)" = 64 ] || scripts/apt-install python3-numpy python3-cffi python3-yaml libsndfile1
	@$(PYTHON) -m venv $$([ "$$(getconf LONG_BIT)" = 64 ] || echo --system-site-packages) $(VENV)

$(VENV)/has-phayang: pyproject.toml setup.py | $(VENV)/bin/pip
	@echo "Installing phayang into $(VENV)" >&2
	@$(PIP) --editable . >&2
	@touch $@

$(VENV)/has-%: $(VENV)/has-phayang
	@echo "Installing the $* extra into $(VENV)" >&2
	@$(if $(filter mic,$*),scripts/apt-install $(APT_MIC))
	@$(PIP) --editable '.[$*]' >&2
	@touch $@

# It holds every other extra, so one call of pip does for all. Most of PyTorch is never imported, or worth compiling.
$(VENV)/has-dev: pyproject.toml setup.py | $(VENV)/bin/pip
	@echo "Installing phayang and the dev extra into $(VENV)" >&2
	@scripts/apt-install $(APT_MIC)
	@$(PIP) --no-compile --editable '.[dev]' >&2
	@touch $(addprefix $(VENV)/has-,phayang mic tools neural deploy dev)

# The older TFLite runtime, which the tests also try. It needs an older numpy, and has no build after Python 3.11.
build/tflite-runtime: | $(VENV)/bin/pip
	@if $(PY) -c 'import sys; sys.exit(sys.version_info >= (3, 12))'; then \
		$(PIP) --no-warn-conflicts --upgrade --target $@.new 'numpy<2' tflite-runtime >&2 && mv $@.new $@; fi

-include firmware_tools/models.mk
-include deploy/deploy.mk
