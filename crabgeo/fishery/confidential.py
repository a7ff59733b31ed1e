"""The rule of three vessels, and what else must be withheld so that sums give nothing away.

A year's records form atoms, and every value in a table is a weighted sum of atoms. Values are
released one by one, unless those released would then combine into a value of under three vessels.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from crabgeo.base.arrays import Bools, Floats, Ints

FEWEST_VESSELS = 3
_NEARLY_KNOWN = 1e-3  # the part of a secret, squared, that must lie outside what is released


@dataclass(frozen=True)
class Atoms:
    """The finest cells of a year: who is known to have fished in each, and how many at least."""

    fleet: Bools  # atoms by vessels
    least: Floats
    rate: Floats
    empty: Bools

    def vessels(self, sums: Floats) -> Floats:
        """Count the vessels behind each row of ``sums``. Counts alone cannot be added up."""
        inside = sums > 0
        named = (inside.astype(np.float32) @ self.fleet.astype(np.float32) > 0).sum(axis=1)
        return np.asarray(np.maximum(named, np.where(inside, self.least, 0).max(axis=1)))

    def too_few(self, sums: Floats) -> Bools:
        """Mark the sums that hold any fishing, but of too few vessels."""
        return np.asarray((self.vessels(sums) < FEWEST_VESSELS) & sums.any(axis=1))


@dataclass(frozen=True)
class Cells:
    """One year's rows of a table: their labels as codes, and their weights on the atoms."""

    labels: Ints
    sums: Floats


class _Knowledge:
    """All that follows by arithmetic from the values released so far."""

    def __init__(self, secrets: Floats, unknown: Bools) -> None:
        from scipy import sparse

        size = np.linalg.norm(secrets[:, unknown], axis=1, keepdims=True)
        kept = size[:, 0] > 0
        self._secrets = sparse.csr_array(secrets[kept][:, unknown] / size[kept])
        self._unknown, self._hidden = unknown, np.ones(kept.sum())
        self._basis = np.zeros((0, unknown.sum()))

    def news(self, value: Floats) -> Floats:
        """Give the direction that a value adds to what is known, or zeros if there is none."""
        rest = value[self._unknown]
        for _ in range(2):  # twice, against rounding
            rest = rest - (self._basis @ rest) @ self._basis
        size = np.linalg.norm(rest)
        return np.asarray(rest / size if size > 1e-9 * np.linalg.norm(value) else rest * 0)

    def keeps_secrets(self, news: Floats) -> bool:
        return bool(np.all(self._hidden - (self._secrets @ news) ** 2 > _NEARLY_KNOWN))

    def learn(self, news: Floats) -> None:
        if news.any():
            self._hidden -= (self._secrets @ news) ** 2
            self._basis = np.vstack([self._basis, news])


def releasable(atoms: Atoms, tables: Sequence[Cells]) -> list[Bools]:
    """Decide for each cell whether its weight, and whether its mortality, may be shown.

    Earlier tables have the first claim. Within one, zeros and the best-fished cells do.
    """
    each = np.eye(len(atoms.rate))
    secrets = np.vstack(
        [each[atoms.too_few(each)], *(s for t in tables for s in _secrets(atoms, t))]
    )
    secrets = np.vstack([secrets, secrets * atoms.rate])
    # A published zero tells that each of its parts is zero, so the second reader knows them all.
    readers = [_Knowledge(secrets, np.ones(len(each), bool)), _Knowledge(secrets, ~atoms.empty)]

    def release(value: Floats) -> bool:
        news = [(reader, reader.news(value)) for reader in readers]
        safe = all(reader.keeps_secrets(direction) for reader, direction in news)
        for reader, direction in news if safe else ():
            reader.learn(direction)
        return safe

    verdicts = []
    for sums in (table.sums for table in tables):
        shown = np.zeros((len(sums), 2), bool)
        order = np.lexsort([-atoms.vessels(sums), sums @ ~atoms.empty > 0])
        for cell in order[~atoms.too_few(sums)[order]]:
            shown[cell, 0] = release(sums[cell])
        # Weight and mortality of two gears together are two equations, which tell each gear's.
        for cell in order[shown[order, 0]]:
            shown[cell, 1] = release(sums[cell] * atoms.rate)
        verdicts.append(shown)
    return verdicts


def _secrets(atoms: Atoms, table: Cells) -> Iterator[Floats]:
    """Give a table's cells of too few vessels, and those of their subtotals that still are."""
    small = atoms.too_few(table.sums)
    labels, sums = table.labels[small], table.sums[small]
    yield sums
    keys = range(labels.shape[1] if len(sums) > 1 else 0)
    for kept in (kept for size in keys for kept in combinations(keys, size)):
        names, subtotal = np.unique(labels[:, list(kept)], axis=0, return_inverse=True)
        subtotals = np.zeros((len(names), sums.shape[1]))
        np.add.at(subtotals, subtotal.ravel(), sums)
        yield subtotals[atoms.too_few(subtotals)]
