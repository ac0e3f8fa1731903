import pytest
from decoder_speech import Player, at_level, cut

from phayang_tools.corpus import load_pcm, read_manifest


@pytest.fixture(scope="session")
def player(corpus):
    return Player(corpus)


@pytest.fixture(scope="session")
def sentences(corpus):
    """Thai that is no command."""
    return [load_pcm(clip.audio) for clip in read_manifest(corpus / "dev" / "lotus")[::42]]


@pytest.fixture(scope="session")
def talk(sentences):
    """Pieces of it that begin and end in the middle of speech."""
    return [at_level(cut(pcm, len(pcm) / 32000 - 0.7, len(pcm) / 32000 + 0.7)) for pcm in sentences]
