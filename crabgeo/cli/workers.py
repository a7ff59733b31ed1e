"""The executors behind ``--jobs`` and ``--scheduler``."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from crabgeo.base.errors import InputError
from crabgeo.base.extras import import_extra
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

    # Ctrl-C is for the command to handle, not for each worker to report.
    pool = ProcessPoolExecutor(
        jobs,
        get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def _dask(address: str) -> Iterator[Any]:
    distributed = import_extra("distributed", "--scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}. Check the address.") from error
    with client:
        yield client.get_executor(pure=False)
