"""Long runs, in batches, on any executor."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TypeAlias, TypeVar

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
    for batch in (executor.map if executor else map)(partial(_run_batch, function), batches):
        results += batch
        if progress:
            progress(len(results), len(items))
    return results


def _run_batch(function: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    return [function(item) for item in items]
