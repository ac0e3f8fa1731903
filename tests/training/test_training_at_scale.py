"""The same model comes out on one core, on a real Dask cluster that loses a worker, and after being killed."""

import json
import pickle
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import pytest

from phayang_tools.mixture import passes, shards, train
from phayang_tools.mixture.options import MixtureOptions
from phayang_tools.mixture.passes import load_mixtures
from phayang_tools.workers import QueuedWorkers, Workers, local_workers
from phayang_tools.workfolder import WorkFolder
from support.programs import environment, phayang_tools

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextmanager
def started(*arguments, **options):
    options = {"env": environment(), "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
    with subprocess.Popen([sys.executable, "-m", *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition, process):
    deadline = time.monotonic() + 600
    while not condition():
        assert process.poll() is None, "it ended first"
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture(scope="module")
def speech(make_corpus):
    return make_corpus({"gw07", "gw08", "gw09"})


@pytest.fixture(scope="module")
def local_model(speech, tmp_path_factory):
    out = tmp_path_factory.mktemp("local")
    done = phayang_tools("train", "--corpus", speech, "--quick", "--jobs", 1, "--out", out)
    assert done.returncode == 0, done.stderr
    return (out / "acoustic.phy").read_bytes()


@contextmanager
def scheduler(folder):
    """It runs without phayang on its path, as on a machine that has only Dask."""
    file = folder / "scheduler.json"
    command = ["dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", file]
    with started(*command, env=environment(PYTHONPATH="")) as process:
        wait_for(lambda: file.exists() and file.read_text().endswith("}"), process)
        yield json.loads(file.read_text())["address"], process


def worker(address, folder):
    options = ["--no-nanny", "--nthreads", 1, "--memory-limit", 0, "--local-directory", folder]
    return started("dask", "worker", address, *LOOPBACK, *options, cwd=folder)


def training(speech, out, *options):
    command = ["train", "--corpus", speech.name, "--quick", "--out", out, *options]
    return started("phayang_tools", *command, cwd=speech.parent, stderr=subprocess.PIPE, text=True)


def test_a_cluster_that_loses_a_worker_makes_the_local_model(speech, local_model, tmp_path):
    from distributed import Client

    with ExitStack() as stack:
        address, _ = stack.enter_context(scheduler(tmp_path))
        doomed, survivor = (stack.enter_context(worker(address, tmp_path)) for _ in range(2))
        client = stack.enter_context(Client(address, set_as_default=False))
        wait_for(lambda: len(client.nthreads()) == 2, survivor)
        trainer = stack.enter_context(training(speech, tmp_path / "model", "--scheduler", address))
        wait_for(lambda: any(tmp_path.glob("model/work/phones*/pass-*/done")), trainer)
        wait_for(lambda: all(client.processing().values()), trainer)
        doomed.kill()
        errors = trainer.communicate()[1]
        assert len(client.nthreads()) == 1
    assert trainer.returncode == 0, errors
    assert "Traceback" not in errors
    assert (tmp_path / "model/acoustic.phy").read_bytes() == local_model


def test_a_scheduler_that_goes_away_is_named_without_a_traceback(speech, tmp_path):
    with scheduler(tmp_path) as (address, process), training(speech, tmp_path, "--scheduler", address) as trainer:
        assert "waiting for a worker" in trainer.stderr.readline()
        process.kill()
        errors = trainer.stderr.read()
        assert trainer.wait() == 1
    assert errors == f"{address}: the scheduler is gone. Start it. Then run the same command again: it resumes.\n"


def test_training_that_is_killed_resumes_and_makes_the_same_model(speech, local_model, tmp_path):
    for pattern in ("features/*.npz", "phones*/pass-0[3-7]/*.json", "mixture/pass-0[2-4]/done"):
        with training(speech, tmp_path) as trainer:
            wait_for(lambda pattern=pattern: any(tmp_path.glob(f"work/{pattern}")), trainer)
    with training(speech, tmp_path) as trainer:
        errors = trainer.communicate()[1]
    assert "corm: resuming after pass" in errors
    assert (tmp_path / "acoustic.phy").read_bytes() == local_model


def test_a_second_training_in_one_work_folder_is_refused(speech, tmp_path):
    with WorkFolder([speech], tmp_path / "work").locked():
        done = phayang_tools("train", "--corpus", speech, "--out", tmp_path)
    assert (done.returncode, "another training uses it" in done.stderr) == (1, True)


def test_a_folder_of_the_users_is_never_emptied(speech, tmp_path):
    (tmp_path / "features").mkdir()
    (tmp_path / "features/notes.txt").write_text("mine")
    done = phayang_tools("train", "--corpus", speech, "--work", tmp_path, "--out", tmp_path / "model")
    assert (done.returncode, "did not make this folder" in done.stderr) == (1, True)
    assert (tmp_path / "features/notes.txt").read_text() == "mine"


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    from phayang.errors import PhayangError
    from phayang_tools import cluster

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{ours.getsockname()[1]}", "nonsense://127.0.0.1:x"):
            with pytest.raises(PhayangError, match="no Dask scheduler answers"), cluster.cluster_workers(address, []):
                pass


class Repeating(Workers):
    """As a cluster may: each task is pickled, and runs twice."""

    def map(self, task, items):
        return (pickle.loads(pickle.dumps(task))(item) for item in items for _ in [task(item)])


def test_the_full_recipe_does_not_depend_on_the_workers(make_corpus, tmp_path, monkeypatch):
    for module in (shards, train):
        monkeypatch.setattr(module, "SHARD_CLIPS", 5)
    monkeypatch.setattr(passes, "_MOST_TASKS", 2)
    speech, options = make_corpus({"gw07"}, every=5), MixtureOptions(gaussians=2)
    with local_workers(3) as threads:
        folders = [
            train.train_mixtures(WorkFolder([speech], tmp_path / name), options, workers)
            for name, workers in {"threads": threads, "repeating": Repeating()}.items()
        ]
    first, second = map(load_mixtures, folders)
    assert len(list((tmp_path / "threads/copies").glob("*.npz"))) > 2
    assert first.means.tobytes() == second.means.tobytes()


def test_only_a_few_results_wait_at_a_time():
    submitted = []

    def submit(task):
        submitted.append(task)
        return task

    for number, square in enumerate(QueuedWorkers(submit, lambda: 2).map(lambda n: n * n, range(100))):
        assert square == number * number
        assert len(submitted) <= number + 5
