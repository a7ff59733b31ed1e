"""Long runs, in batches, on any executor."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TypeAlias, TypeVar

from crabgeo.base.advice import in_shell, speaking_to_shell

Progress: TypeAlias = Callable[[int, int], None]
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_BATCHES = 40


def map_in_batches(
    function: Callable[[_Item], _Result],
    items: Sequence[_Item],
    executor: Executor | None,
    progress: Progress | None,
) -> list[_Result]:
    """Apply a function to each item, in order. ``progress`` hears the count done, and all."""
    size = -(-len(items) // _BATCHES) or 1
    batches = [items[start : start + size] for start in range(0, len(items), size)]
    results: list[_Result] = []
    run = partial(_run_batch, function, in_shell())
    for batch in executor.map(run, batches) if executor else map(run, batches):
        results += batch
        if progress:
            progress(len(results), len(items))
    return results


def _run_batch(
    function: Callable[[_Item], _Result], shell: bool, items: Sequence[_Item]
) -> list[_Result]:
    with speaking_to_shell(shell):
        return [function(item) for item in items]
