"""Where tasks run: in this process, on local workers, or on a Dask cluster."""

import math
import multiprocessing
import os
import pickle
import shutil
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from harness.errors import InputError, RunError
from harness.workspace.provenance import code_fingerprint

Item = TypeVar("Item")
Result = TypeVar("Result")

MAX_WORKERS = 256
_LARGEST_POOL = 61  # Windows refuses a larger one, so more workers form several
_CONNECT_SECONDS, _FIRST_WORKER_SECONDS = 10, 60
_installed: dict[str, Callable[[Any], Any]] = {}


class CannotStart(InputError):
    """A run lacks a cluster or the user's consent. That says nothing of its inputs."""


@dataclass(frozen=True)
class Executor:
    """Called like `map`. Results come in the order of the items, wherever they were computed.

    The function, which may carry large data, goes to each worker once.
    """

    workers: int = 1
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.workers <= MAX_WORKERS:
            raise InputError(f"workers must be 1 to {MAX_WORKERS}, not {self.workers}.")
        if self.scheduler and self.workers > 1:
            raise InputError("give either workers or a scheduler, not both.")

    def __call__(
        self, function: Callable[[Item], Result], items: Iterable[Item]
    ) -> Iterator[Result]:
        listed = list(items)
        if self.scheduler and listed:
            return _on_cluster(function, listed, self.scheduler)
        if min(self.workers, len(listed)) > 1:
            return _on_workers(function, listed, min(self.workers, len(listed)))
        return map(function, listed)


def _on_workers(
    function: Callable[[Item], Result], items: list[Item], workers: int
) -> Iterator[Result]:
    # The function goes by file. Sent with a worker's start, a large one fills the pipe, and the
    # run would wait for ever on a worker that died before reading it.
    with tempfile.TemporaryDirectory(prefix="harness-") as folder:
        saved = Path(folder) / "function"
        with saved.open("wb") as file:
            pickle.dump(function, file, pickle.HIGHEST_PROTOCOL)
        yield from _in_pools(saved, items, workers)


def _in_pools(function: Path, items: list[Any], workers: int) -> Iterator[Any]:
    # Not forked: this process may have threads, and a progress bar.
    context = multiprocessing.get_context("spawn")
    count = math.ceil(workers / _LARGEST_POOL)
    sizes = [len(range(first, workers, count)) for first in range(count)]
    pools = [ProcessPoolExecutor(size, context, _install, (function,)) for size in sizes]
    futures = deque[Future[Any]]()
    try:
        for number, item in enumerate(items):
            futures.append(pools[number % workers % count].submit(_call_installed, item))
        while futures:
            yield futures.popleft().result()
    except BrokenProcessPool:
        raise RunError(
            "a worker died, perhaps for lack of memory. Finished tasks are kept: run again, with "
            "fewer workers."
        ) from None
    finally:
        for future in futures:
            future.cancel()
        for pool in pools:
            pool.shutdown(cancel_futures=True)


def _install(function: Path) -> None:
    threading.Thread(target=_leave_with_parent, args=(function,), daemon=True).start()
    with function.open("rb") as file:
        _installed["function"] = pickle.load(file)


def _leave_with_parent(function: Path) -> None:
    """A killed run must not leave its workers waiting for ever, or its file behind."""
    if parent := multiprocessing.parent_process():
        parent.join()
        shutil.rmtree(function.parent, ignore_errors=True)
        os._exit(1)


def _call_installed(item: Any) -> Any:
    return _installed["function"](item)


@dataclass(frozen=True)
class _Shipment:
    """A function with the hash of the code that it expects. Dask does not look inside."""

    function: Callable[[Any], Any]
    code: str

    def __call__(self) -> "_Shipment":
        return self


def _call_shipped(shipment: _Shipment, item: Any) -> Any:
    if shipment.code != code_fingerprint():
        raise CannotStart("a Dask worker has another version of quake-harness. Install this one.")
    return shipment.function(item)


def _on_cluster(
    function: Callable[[Item], Result], items: list[Item], address: str
) -> Iterator[Result]:
    try:
        import distributed
    except ImportError:
        raise CannotStart("a scheduler needs Dask: pip install 'quake-harness[cluster]'") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise CannotStart(
            f"no Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_SECONDS)
        except TimeoutError:
            raise CannotStart(f"{address} has no workers. Start one with `dask worker`.") from None
        # Submitted and not scattered, so the scheduler can send it again when a worker dies.
        shipment = client.submit(_Shipment(function, code_fingerprint()), pure=False)
        futures = [client.submit(_call_shipped, shipment, item, pure=False) for item in items]
        try:
            while futures:
                yield futures.pop(0).result()
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise RunError(
                f"the cluster lost a task ({type(error).__name__}). Finished tasks are kept: "
                "run again."
            ) from None
