# Rebuilds all that ships in models/. The trainers keep their work in $(WORK), so a second call resumes.

WORK          ?= build/training
MIXTURE_MODEL := build/mixture

TOOLS = $(PY) -m phayang_tools
DATA  = --corpus "$(CORPUS)/train" --work "$(WORK)"

.PHONY: models mixture-model

models: env-neural mixture-model ## train everything that ships, from CORPUS=
	$(TOOLS) train $(DATA) --network compact --out models/compact
	$(TOOLS) train $(DATA) --network accurate --out models/accurate
	$(TOOLS) tones $(DATA) --model models/accurate --model models/compact --out models/tones

mixture-model: env-tools ## train only the lexicon and the Gaussian mixtures, without PyTorch
	$(TOOLS) lexicon --corpus "$(CORPUS)" --out models/thai
	$(TOOLS) train $(DATA) --out $(MIXTURE_MODEL)
