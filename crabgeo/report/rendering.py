"""Pictures to PNG files, here and, where one was started, in a second process as well."""

import gc
import pickle
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, NamedTuple

from crabgeo.base.advice import in_shell, speaking_to_shell
from crabgeo.base.errors import InputError
from crabgeo.base.notes import CONFIDENTIAL, SIMULATED, collecting, note
from crabgeo.base.parallel import Progress
from crabgeo.plots.page import Page, on_page, page
from crabgeo.report.second_process import SecondProcess, running

if TYPE_CHECKING:
    from crabgeo.plots.drawing import Drawing

_DPI = 150


class Picture(NamedTuple):
    """A picture yet to be drawn. ``name`` is its path in the folder, without the suffix.

    ``width`` is in inches, for a page that has none. Only a ``draw`` that can be pickled, such as
    a partial of a plot function, can go to the second process.
    """

    name: str
    section: str
    caption: str
    draw: Callable[[], "Drawing"]
    width: float | None = None


class _Rendered(NamedTuple):
    png: bytes | None
    notes: list[str]


@dataclass(frozen=True)
class _Job:
    """A picture with all that it depends on, so that any process gives the same bytes."""

    picture: Picture
    labels: list[str]
    page: Page
    in_shell: bool

    def __call__(self) -> _Rendered:
        from crabgeo.plots.drawing import render, stamp

        with (
            _collecting_garbage_once(),
            speaking_to_shell(self.in_shell),
            on_page(width=self.picture.width),
            on_page(**asdict(self.page)),
            collecting(alone=True) as heard,
        ):
            try:
                png = render(stamp(self.picture.draw(), self.labels), "png", _DPI)
            except InputError as error:
                png = None
                note(f"There is no {self.picture.name}.png. {error}")
        return _Rendered(png, heard)


def rendered(
    pictures: Sequence[Picture], notes: Sequence[str], progress: Progress | None = None
) -> list[tuple[Picture, bytes]]:
    """Give each picture with its PNG, in order. One that the data do not allow leaves a note.

    If the ``notes`` say simulated or confidential, so does every picture.
    """
    labels = [label for label in (SIMULATED, CONFIDENTIAL) if label in notes]
    results = _run([_Job(picture, [*labels], page(), in_shell()) for picture in pictures], progress)
    for result in results:
        note(*result.notes)
    return [(picture, png) for picture, (png, _) in zip(pictures, results, strict=True) if png]


def _run(jobs: list[_Job], progress: Progress | None) -> list[_Rendered]:
    """Work from the end of the list while any second process works from its start."""
    waiting = deque(range(len(jobs)))
    done: dict[int, _Rendered] = {}

    def do(place: int) -> None:
        done[place] = jobs[place]()
        if progress:
            progress(len(done), len(jobs))

    if second := running():
        pickles = [_pickled(job) for job in jobs]  # before drawing fills what they cache
        with ThreadPoolExecutor(1) as thread:
            thread.submit(_hand_over, second, pickles, waiting, done)
            try:
                for place in _taken(waiting.pop):
                    do(place)
            finally:
                waiting.clear()
                second.stop_if_starting()
    for place in range(len(jobs)):
        if place not in done:
            do(place)
    return [done[place] for place in range(len(jobs))]


def _hand_over(
    second: SecondProcess, pickles: list[bytes], waiting: deque[int], done: dict[int, _Rendered]
) -> None:
    """Keep the second process busy. What it cannot do is left undone, for this one."""
    if second.wait_until_ready():
        for place in _taken(waiting.popleft):
            if result := second.run(pickles[place]):
                done[place] = result


def _taken(take: Callable[[], int]) -> Iterator[int]:
    """Take from a queue until it is empty, though another thread takes from it too."""
    while True:
        try:
            place = take()
        except IndexError:
            return
        yield place


def _pickled(job: _Job) -> bytes:
    try:
        return pickle.dumps(job)
    except (pickle.PicklingError, AttributeError, TypeError):
        return b""


@contextmanager
def _collecting_garbage_once() -> Iterator[None]:
    """Put off the collector, which a figure's many small objects would set off again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.collect(0)
        if was_on:
            gc.enable()
