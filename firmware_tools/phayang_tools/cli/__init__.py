"""The `phayang-tools` command."""

from collections.abc import Sequence

from phayang.cli.frame import FAILURE, Program
from phayang.cli.output import report

VERBS = {
    "language": "Build a language model for dictation, from your own text mixed with ours.",
    "lexicon": "Compile the Thai lexicon from dictionaries and text.",
    "train": "Train a model on recordings and their transcripts.",
    "adapt": "Adapt a model to one voice or one site, from a few minutes of recordings.",
    "evaluate": "Measure a model on a corpus folder.",
    "bench": "Measure every figure of the project, beside its target.",
    "compare-units": "Train unit sets, or other numbers of states and Gaussians, and compare their accuracy.",
    "export": "Quantise a trained model into a model folder.",
    "tones": "Train the tone network, and weigh it against each model's tone head.",
    "tone-systems": "Train, run and compare tone HMMs and the joint, sequential and gated frameworks.",
    "fit-dictation": "Fit a model's dictation weights and confidence on held-out speakers.",
    "second-pass": "Train the segment models of dictation's second pass, and fit its steps to a model.",
    "calibrate": "Fit a model's search settings and confidence on held-out speakers.",
}

EXTRA_OF_MODULE = {
    **dict.fromkeys(["distributed", "jiwer", "numba", "scipy", "threadpoolctl", "tqdm"], "tools"),
    **dict.fromkeys(["flatbuffers", "huggingface_hub", "safetensors", "torch"], "neural"),
}


def main(argv: Sequence[str] | None = None) -> int:
    try:
        return Program("phayang-tools", "Train, measure and deploy phayang.", __name__, VERBS).main(argv)
    except ModuleNotFoundError as error:
        module = (error.name or "").partition(".")[0]
        if module not in EXTRA_OF_MODULE:
            raise
        extra = EXTRA_OF_MODULE[module]
        report(f"This needs {module}, which the `{extra}` extra brings. Install it: pip install 'phayang[{extra}]'")
        return FAILURE
