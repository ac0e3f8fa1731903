# Rebuilds all that ships in models/. The trainers keep their work in $(WORK), so a second call resumes.

WORK          ?= build/training
MIXTURE_MODEL := build/mixture

TOOLS = $(PY) -m phayang_tools
DATA  = --corpus "$(CORPUS)/train" --work "$(WORK)"

.PHONY: models mixture-model model-compact model-accurate

models: model-compact model-accurate ## train everything that ships, from CORPUS=
	$(TOOLS) tones $(DATA) --model models/accurate --model models/compact --out models/tones
	$(TOOLS) language --corpus "$(CORPUS)" --out models/dictation
	$(TOOLS) fit-dictation models/compact --corpus "$(CORPUS)" --work "$(WORK)"
	$(TOOLS) fit-dictation models/accurate --corpus "$(CORPUS)" --work "$(WORK)"
	$(TOOLS) second-pass models/accurate --corpus "$(CORPUS)" --work "$(WORK)" --segments-to models/second-pass
	$(TOOLS) second-pass models/compact --corpus "$(CORPUS)" --work "$(WORK)" --fit-only

model-compact model-accurate: model-%: env-neural mixture-model
	$(TOOLS) train $(DATA) --hold-out --network $* --out models/$*
	$(TOOLS) calibrate models/$* --corpus "$(CORPUS)/train"

mixture-model: env-tools ## train only the lexicon and the Gaussian mixtures, without PyTorch
	$(TOOLS) lexicon --corpus "$(CORPUS)" --out models/thai
	$(TOOLS) train $(DATA) --hold-out --out $(MIXTURE_MODEL)
	$(TOOLS) calibrate $(MIXTURE_MODEL) --corpus "$(CORPUS)/train"
