"""Workers on a Dask cluster. They share the corpus and the work folder with us, so only statistics travel."""

import hashlib
import logging
import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker
from distributed.client import ClosedClientError
from distributed.comm import CommClosedError
from threadpoolctl import threadpool_limits

import phayang
import phayang_tools
from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang_tools.workers import QueuedWorkers, Workers

CONNECT_SECONDS = 10
_NOTICE_SECONDS = 15
_RESUME = "Run the same command again: it resumes."


@cache
def _code_digest() -> str:
    roots = [Path(package.__path__[0]) for package in (phayang, phayang_tools)]
    return hashlib.sha256(
        b"".join(file.read_bytes() for root in roots for file in sorted(root.rglob("*.py")))
    ).hexdigest()


@cache
def _one_blas_thread() -> None:
    threadpool_limits(1, "blas")


def _run_checked(digest: str, shared: list[Path], task: bytes) -> Any:
    """Every task checks, because a worker may join at any time."""
    if digest != _code_digest():
        raise PhayangError("a Dask worker has another version of phayang. Install the same one on every machine.")
    for path in shared:
        if not path.exists():
            raise PhayangError(f"{path}: a Dask worker cannot see it. Mount it at this path on every machine.")
    run = pickle.loads(task)
    _one_blas_thread()
    return run()


class _Cluster:
    def __init__(self, address: str, client: Any, shared: list[Path]) -> None:
        self.address, self.client, self.shared = address, client, shared

    def threads(self) -> int:
        return max(2, sum(self.client.nthreads().values()))

    def submit(self, task: Callable[[], Any]) -> "_Remote":
        # The scheduler unpickles what it is given, and need not have phayang: it gets only bytes and a lambda.
        sealed = pickle.dumps(partial(_run_checked, _code_digest(), self.shared, pickle.dumps(task)))
        return _Remote(self, self.client.submit(lambda call: pickle.loads(call)(), sealed, pure=False))


class _Remote:
    def __init__(self, cluster: _Cluster, future: Any) -> None:
        self._cluster, self._future = cluster, future

    def result(self) -> Any:
        address, told = self._cluster.address, False
        while True:
            try:
                return self._future.result(_NOTICE_SECONDS)
            except TimeoutError:
                if self._future.status == "error":
                    raise
                if not told and not self._cluster.client.nthreads():
                    report(f"{address}: waiting for a worker. Start one: dask worker {address}")
                    told = True
                time.sleep(0.1)
            except ModuleNotFoundError as error:
                remedy = "Install phayang there, with the same extras as here."
                raise PhayangError(f"{address}: a worker lacks {error.name}. {remedy}") from None


@contextmanager
def cluster_workers(address: str, shared: Iterable[Path]) -> Iterator[Workers]:
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # it logs tracebacks of what it recovers from
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError):
        raise PhayangError(
            f"{address}: no Dask scheduler answers there. Give the address that `dask scheduler` prints, "
            "such as tcp://127.0.0.1:8786, or leave --scheduler out to train on this machine."
        ) from None
    try:
        cluster = _Cluster(address, client, [path.resolve() for path in shared])
        if not client.nthreads():  # type: ignore[no-untyped-call]
            report(f"{address}: waiting for a worker. Start one: dask worker {address}")
        with threadpool_limits(1, "blas"):
            yield QueuedWorkers(cluster.submit, cluster.threads, are_remote=True)
    except KilledWorker:
        raise PhayangError(f"{address}: workers keep dying on one task. Give each 1 GB or more. {_RESUME}") from None
    except (CancelledError, ClosedClientError, CommClosedError):
        raise PhayangError(f"{address}: the scheduler is gone. Start it again. {_RESUME}") from None
    finally:
        client.close(timeout=2)  # type: ignore[no-untyped-call]
