"""Workers on a Dask cluster. They share the corpus and the work folder with us, so only statistics travel."""

import hashlib
import logging
import pickle
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from distributed import Client, KilledWorker
from distributed.client import ClosedClientError
from distributed.comm.core import CommClosedError
from threadpoolctl import threadpool_limits

import phayang
import phayang_tools
from phayang.cli.output import report
from phayang.errors import PhayangError
from phayang_tools.workers import QueuedWorkers, Workers

CONNECT_SECONDS = 10
_NOTICE_SECONDS = 15
_RESUME = "Then run the same command again: it resumes."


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
        self._address, self._client, self._shared = address, client, shared
        self._had_workers = True

    def threads(self) -> int:
        """Tells the user when the last of them has gone."""
        count: int = sum(self._client.nthreads().values())
        if self._had_workers and not count:
            report(f"{self._address}: waiting for a worker. Start one: dask worker {self._address}")
        self._had_workers = count > 0
        return max(2, count)

    def submit(self, task: Callable[[], Any]) -> Callable[[], Any]:
        # The scheduler unpickles what it is given, and need not have phayang: it gets only bytes and a lambda.
        sealed = pickle.dumps(partial(_run_checked, _code_digest(), self._shared, pickle.dumps(task)))
        return partial(self._result, self._client.submit(lambda call: pickle.loads(call)(), sealed, pure=False))

    def _result(self, future: Any) -> Any:
        while True:
            try:
                return future.result(_NOTICE_SECONDS)
            except TimeoutError:
                if future.status == "error":
                    raise
                self.threads()
            except ModuleNotFoundError as error:
                remedy = "Install phayang there, with the same extras as here."
                raise PhayangError(f"{self._address}: a worker lacks {error.name}. {remedy}") from None


def _quieten_dask() -> None:
    """It logs tracebacks of what it recovers from, and warns of a large model in each task."""
    for name in ("distributed", "distributed.client"):
        logger = logging.getLogger(name)
        logger.handlers, logger.propagate = [logging.NullHandler()], False
    warnings.filterwarnings("ignore", "Sending large graph")


@contextmanager
def cluster_workers(address: str, shared: Iterable[Path]) -> Iterator[Workers]:
    _quieten_dask()
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError, TypeError, RuntimeError):
        raise PhayangError(
            f"{address}: no Dask scheduler answers there. Give the address that `dask scheduler` prints, "
            "such as tcp://127.0.0.1:8786, or leave --scheduler out to train on this machine."
        ) from None
    try:
        cluster = _Cluster(address, client, [path.resolve() for path in shared])
        with threadpool_limits(1, "blas"):
            yield QueuedWorkers(cluster.submit, cluster.threads, are_remote=True)
    except KilledWorker:
        raise PhayangError(f"{address}: workers keep dying on one task. Give each 2 GB or more. {_RESUME}") from None
    except (CancelledError, ClosedClientError, CommClosedError):
        raise PhayangError(f"{address}: the scheduler is gone. Start it. {_RESUME}") from None
    finally:
        with suppress(OSError):
            client.close(timeout=2)  # type: ignore[no-untyped-call]
