"""A second Python that shares the drawing of a report.

It is a plain subprocess that reads pickled jobs from a pipe. Unlike `multiprocessing` it neither
forks nor imports the caller's script again, so it is as safe on Windows and in a notebook as
elsewhere. It is only a help: whatever goes wrong there, the first process does the job itself.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

_READY = "ready"
_SERVE = "from crabgeo.report.second_process import serve; serve()"


class SecondProcess:
    """Our end of the pipes."""

    def __init__(self) -> None:
        self._is_ready = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE],  # -P: import nothing from the working folder
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )

    def wait_until_ready(self) -> bool:
        """Wait for it to load, and tell whether it did."""
        self._is_ready = self._is_ready or self._reply() == _READY
        return self._is_ready

    def run(self, job: bytes) -> Any:
        """Give what a pickled callable returns there, or None if it failed."""
        assert self._process.stdin is not None
        try:
            pickle.dump(job, self._process.stdin)
            self._process.stdin.flush()
        except OSError:
            return None
        return self._reply()

    def stop_if_starting(self) -> None:
        """End it if it is still loading, so that nobody waits for that."""
        if not self._is_ready:
            self._process.kill()

    def close(self) -> None:
        """End it. It holds nothing that needs saving."""
        self._process.kill()
        with suppress(OSError):
            self._process.communicate()

    def _reply(self) -> Any:
        assert self._process.stdout is not None
        try:
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            return None


_running: ContextVar[SecondProcess | None] = ContextVar("second_process", default=None)


def running() -> SecondProcess | None:
    """Give the second process, inside `second_process`."""
    return _running.get()


@contextmanager
def second_process() -> Iterator[None]:
    """Share the drawing of any report in the block, if there is a second core.

    Enter it before the calculation, so that the process loads its libraries meanwhile.
    """
    try:
        second = SecondProcess() if _cores() > 1 and sys.executable else None
    except OSError:
        second = None
    token = _running.set(second)
    try:
        yield
    finally:
        _running.reset(token)
        if second:
            second.close()


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)  # Linux alone has it
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def serve() -> None:
    """Be the second process: do each job that comes, until the pipe closes."""
    jobs, replies = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr  # a stray print must not get among the replies
    gc.disable()
    _warm_up()
    reply: Any = _READY
    while True:
        pickle.dump(reply, replies)
        replies.flush()
        try:
            job = pickle.load(jobs)
        except EOFError:
            return
        try:
            reply = pickle.loads(job)()
        except Exception:  # the first process will meet the same fault, and report it
            reply = None


def _warm_up() -> None:
    """Load the libraries, the fonts and the ground of maps."""
    import crabgeo.report.pictures  # noqa: F401
    from crabgeo.plots.drawing import render
    from crabgeo.plots.geography import map_regions

    render(map_regions(["pihcz"]), "png", 30)
