import pytest


@pytest.fixture(scope="session")
def make_corpus(corpus, tmp_path_factory):
    """A corpus folder of some Gowajee speakers, whose clips stay where they are."""

    def make(speakers, every=1, extra_rows=()):
        source, folder = corpus / "train/gowajee", tmp_path_factory.mktemp("corpus")
        heading, *rows = (source / "manifest.tsv").read_text("utf-8").splitlines()
        kept = [f"{source}/{row}" for row in rows if row.split("\t")[1] in speakers][::every]
        (folder / "manifest.tsv").write_text("\n".join([heading, *kept, *extra_rows]), "utf-8")
        return folder

    return make
