"""The rule of three vessels, and what else must be withheld so that sums give nothing away.

A year's records form atoms, and every value in a table is a weighted sum of atoms. Any sum that is
all from one or two vessels is a secret. Values are released one by one, unless those released
would then combine into a secret.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crabgeo.base.arrays import Bools, Floats

FEWEST_VESSELS = 3
_NEARLY_KNOWN = 1e-3  # the part of a secret, squared, that must lie outside what is released
_ROUNDING = 1e-9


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

    @cached_property
    def small(self) -> Bools:
        """The atoms that are secrets themselves."""
        return np.asarray(np.maximum(self.fleet.sum(axis=1), self.least) < FEWEST_VESSELS)


class _Reader:
    """All that follows by arithmetic from the values released so far.

    Only a combination in which the well-fished atoms cancel can be a secret. So values are reduced
    on those atoms, and what is then left of the small ones is ``_exposed``.
    """

    def __init__(self, atoms: Atoms, unknown: Bools) -> None:
        self._large, self._small = unknown & ~atoms.small, unknown & atoms.small
        fleet = atoms.fleet[self._small]
        self._fleet = fleet[:, fleet.any(axis=0)]
        self._basis = np.zeros((0, len(unknown)))  # orthonormal on the large atoms
        self._exposed = np.zeros((0, self._small.sum()))  # orthonormal

    def after(self, value: Floats) -> tuple[Floats, Floats] | None:
        """Give what is known with one more value, or None if that gives a secret away."""
        noise = _ROUNDING * np.linalg.norm(value)
        rest = value
        for _ in range(2):  # twice, against rounding
            rest = rest - (self._basis @ (rest * self._large)) @ self._basis
        large = np.linalg.norm(rest[self._large])
        small = _orthogonal(rest[self._small], self._exposed)
        size = np.linalg.norm(small)
        if large > noise and large**2 > _NEARLY_KNOWN * size**2:
            return np.vstack([self._basis, rest / large]), self._exposed
        if size <= noise:
            return self._basis, self._exposed
        exposed = np.vstack([self._exposed, small / size])
        return None if self._holds_secret(exposed) else (self._basis, exposed)

    def learn(self, known: tuple[Floats, Floats]) -> None:
        """Take in what `after` gave."""
        self._basis, self._exposed = known

    def _holds_secret(self, exposed: Floats) -> bool:
        """Tell whether some combination of the exposed sums is all from two vessels."""
        # The atoms of a secret bear a whole unit of leverage, which few pairs of vessels do.
        leverage = (exposed**2).sum(axis=0)
        for own in self._fished_by_pairs(leverage, 1 - _NEARLY_KNOWN):
            if np.linalg.norm(exposed[:, own], ord=2) ** 2 > 1 - _NEARLY_KNOWN:
                return True
        return False

    def _fished_by_pairs(self, weight: Floats, least: float) -> Bools:
        """Mark the atoms of each pair of vessels whose own atoms weigh more than ``least``.

        Atoms whose vessels are only counted could be any pair's.
        """
        fleet, n_named = self._fleet, self._fleet.sum(axis=1)
        if not fleet.size:
            return np.ones((int(weight.sum() > least), len(weight)), bool)
        alone = (weight * (n_named == 1)) @ fleet
        together = (fleet.T * (weight * (n_named == 2))) @ fleet
        by_pair = weight[n_named == 0].sum() + alone[:, None] + alone + together
        one, other = np.nonzero(np.triu(by_pair > least))
        of_pair = fleet[:, one].astype(int) + fleet[:, other] * (one != other)
        owned = n_named == of_pair.T
        return np.unique(owned[owned.any(axis=1)], axis=0)


def _orthogonal(vector: Floats, basis: Floats) -> Floats:
    for _ in range(2):  # twice, against rounding
        vector = vector - (basis @ vector) @ basis
    return vector


class Release:
    """One year's values as they are released. Earlier tables have the first claim."""

    def __init__(self, atoms: Atoms) -> None:
        self._atoms = atoms
        # A published zero tells that each of its parts is zero, so one reader knows them all.
        self._readers = [_Reader(atoms, np.ones(len(atoms.rate), bool))]
        if atoms.empty.any():
            self._readers.append(_Reader(atoms, ~atoms.empty))

    def decide(self, sums: Floats) -> Bools:
        """Decide for each cell whether its weight, and whether its mortality, may be shown.

        Zeros and the best-fished cells come first.
        """
        atoms, shown = self._atoms, np.zeros((len(sums), 2), bool)
        holds_catch = sums @ ~atoms.empty > 0
        order = np.lexsort([-atoms.vessels(sums), holds_catch])
        for cell in order[~atoms.too_few(sums)[order]]:
            shown[cell, 0] = self._release(sums[cell])
        # Weight and mortality of two gears together are two equations, which tell each gear's.
        for cell in order[shown[order, 0]]:
            one_rate = len(np.unique(atoms.rate[sums[cell] > 0])) <= 1
            shown[cell, 1] = one_rate or self._release(sums[cell] * atoms.rate)
        return shown

    def _release(self, value: Floats) -> bool:
        known = []
        for reader in self._readers:
            if (found := reader.after(value)) is None:
                return False
            known.append(found)
        for reader, found in zip(self._readers, known, strict=True):
            reader.learn(found)
        return True
