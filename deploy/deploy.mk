# Cross-compiling, and installing on a Raspberry Pi. docs/deploy.md describes the variables.

APT_CROSS  := $(APT_ARM) gcc-arm-linux-gnueabi libc6-dev-armel-cross
APT_DEPLOY := openssh-client openssl mtools e2fsprogs
APT_BOOT   := debootstrap debian-archive-keyring qemu-system-arm kmod cpio
DEPLOY     := PYTHONPATH=deploy $(PY) -m phayang_deploy

# A variable counts only on make's command line: a shell may have a HOST or a CONFIG of its own.
given  = $(and $(filter command line,$(origin $1)),$(value $1))
option = $(if $(call given,$2),'--$1=$(subst ','\'',$(value $2))')

HOST_OPTIONS   = $(call option,host,HOST) $(call option,ssh,SSH) $(call option,settle,SETTLE) \
                 $(if $(DRY_RUN),'--dry-run=$(DRY_RUN)')
BUNDLE_OPTIONS = $(call option,config,CONFIG) $(call option,commands,COMMANDS) $(call option,model,MODEL) \
                 $(call option,trust,TRUST)
IMAGE_OPTIONS  = $(call option,image,IMAGE) $(call option,out,OUT) $(call option,device,DEVICE) $(call option,yes,YES) \
                 $(call option,login,LOGIN) $(call option,ssh-key,SSH_KEY) $(call option,wifi,WIFI) \
                 $(call option,country,COUNTRY)
HAS_TARGET     = $(call given,HOST)$(call given,IMAGE)$(call given,DEVICE)

.PHONY: wheels deploy rollback test-arm test-boot bench-arm env-deploy env-cross

wheels: env-cross ## cross-compile a wheel for each kind of Pi into dist/
	@$(DEPLOY) wheels

deploy: $(if $(HAS_TARGET),$(if $(filter 1 yes true,$(DRY_RUN)),env-deploy,env-cross)) ## install on a Pi; alone, it says how
	@$(if $(HAS_TARGET),$(DEPLOY) deploy $(HOST_OPTIONS) $(BUNDLE_OPTIONS) $(IMAGE_OPTIONS),cat deploy/usage.txt)

rollback: env-deploy ## have HOST= go back to its previous release
	@$(DEPLOY) rollback $(HOST_OPTIONS)

test-arm: env-dev ## under QEMU: each ARM core gives the bits that x86 gives, and ARM Pythons install the bundle
	$(PY) -m pytest tests/deploy/test_arm_bits.py tests/deploy/test_arm_pythons.py $(ARGS)

test-boot: env-dev ## boot a deployed Debian image under QEMU, speak to it, deploy to it and cut its power (slow)
	@scripts/apt-install $(APT_BOOT)
	$(PY) -m pytest --verbose --exitfirst tests/deploy/boot/check_booted_image.py $(ARGS)

bench-arm: env-cross env-tools ## count the core's instructions for a second of speech, under QEMU
	@$(DEPLOY) bench --corpus "$(CORPUS)" $(ARGS)

env-dev: env-cross

env-deploy: env $(VENV)/has-deploy

env-cross: env-deploy
	@scripts/apt-install $(APT_CROSS) $(APT_DEPLOY)
