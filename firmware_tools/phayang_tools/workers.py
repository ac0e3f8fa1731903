"""Where the tasks of training run: on this machine's cores, or on a Dask cluster."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

_RECOUNT_EVERY = 32  # tasks, since workers may join

Item = TypeVar("Item")
Result = TypeVar("Result")
Call = Callable[[], Any]
Submit = Callable[[Call], Call]  # starts a task, and returns what waits for its result


class Workers:
    """Runs each task in the caller's thread. A task must give the same result however often, and wherever, it runs."""

    are_remote = False

    def map(self, task: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Results come in order, so sums of them do not depend on who was first. Few wait, so memory stays flat."""
        return map(task, items)


class QueuedWorkers(Workers):
    def __init__(self, submit: Submit, count: Callable[[], int], are_remote: bool = False) -> None:
        self._submit, self._count, self.are_remote = submit, count, are_remote

    def map(self, task: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        waiting: deque[Call] = deque()
        most = 0
        for number, item in enumerate(items):
            if number % _RECOUNT_EVERY == 0:
                most = 2 * self._count()
            waiting.append(self._submit(partial(task, item)))
            while len(waiting) > most:
                yield waiting.popleft()()
        while waiting:
            yield waiting.popleft()()


@contextmanager
def local_workers(jobs: int | None = None) -> Iterator[Workers]:
    count = jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    pool = ThreadPoolExecutor(count)
    try:
        with threadpool_limits(1, "blas"):  # how BLAS shares out a product may change its rounding
            yield QueuedWorkers(lambda task: pool.submit(task).result, lambda: count)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def open_workers(scheduler: str | None, jobs: int | None, shared: Iterable[Path]) -> Iterator[Workers]:
    """`shared` are the paths that every worker must see."""
    if scheduler is None:
        with local_workers(jobs) as workers:
            yield workers
    else:
        from phayang_tools.cluster import cluster_workers

        with cluster_workers(scheduler, shared) as workers:
            yield workers
