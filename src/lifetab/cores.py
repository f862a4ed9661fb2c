"""Shares independent pieces of work among a job's cores. Their number changes no result."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

BATCHES_PER_CORE = 16
"""Enough that the cores finish together, and few enough that handing them out costs nothing."""

_cores = ContextVar("cores", default=1)
_inherited: dict[str, Any] = {}


def use_one_thread() -> None:
    """To be called before numpy is imported: the number of its threads changes the last digits."""
    for library in ("OPENBLAS", "MKL", "OMP"):
        os.environ[f"{library}_NUM_THREADS"] = "1"


@contextmanager
def using(cores: int) -> Iterator[None]:
    token = _cores.set(cores)
    try:
        yield
    finally:
        _cores.reset(token)


def in_parallel(work: Callable[[Item], Result], items: Sequence[Item]) -> Iterator[Result]:
    """The results in order, or the first item's error. Only the results need to be picklable.

    The workers are forks, so they start with every import and input, and end with this call.
    """
    if (cores := min(_cores.get(), len(items))) < 2:
        yield from map(work, items)
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(cores, get_context("fork"), _start, (work, items))
    try:
        batch = 1 + len(items) // (cores * BATCHES_PER_CORE)
        yield from pool.map(_do, range(len(items)), chunksize=batch)
    finally:
        pool.shutdown(cancel_futures=True)


def _start(work: Callable[[Any], Any], items: Sequence[Any]) -> None:
    _inherited.update(work=work, items=items)
    _cores.set(1)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A killed job would otherwise leave its workers waiting for ever."""
    from multiprocessing import parent_process

    parent = parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _do(number: int) -> Any:
    return _inherited["work"](_inherited["items"][number])
