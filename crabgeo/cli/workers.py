"""The executors behind ``--jobs`` and ``--scheduler``."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from crabgeo.base.errors import InputError
from crabgeo.cli.output import progress_bar

_MOST_JOBS = 60  # Windows allows no more
_CONNECT_SECONDS = 10


@contextmanager
def long_run(label: str, jobs: int, scheduler: str | None) -> Iterator[dict[str, Any]]:
    """Give the ``executor`` and ``progress`` arguments of a long calculation."""
    if not 1 <= jobs <= _MOST_JOBS or (scheduler and jobs > 1):
        raise InputError(f"Give --jobs from 1 to {_MOST_JOBS}, or else --scheduler.")
    with (
        _dask(scheduler) if scheduler else _processes(jobs) as executor,
        progress_bar(label) as bar,
    ):
        yield {"executor": executor, "progress": bar}


@contextmanager
def _processes(jobs: int) -> Iterator[Any]:
    if jobs == 1:
        yield None
        return
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import get_context

    pool = ProcessPoolExecutor(jobs, get_context("spawn"))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _dask(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install distributed.") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}. Check the address.") from error
    with client:
        yield client.get_executor(pure=False)
