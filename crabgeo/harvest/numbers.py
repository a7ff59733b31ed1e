"""Crab by year, sex and size, which is all that a harvest strategy looks at."""

from dataclasses import dataclass

import numpy as np

from crabgeo.base.arrays import Floats, Ints
from crabgeo.base.errors import InputError
from crabgeo.base.notes import some


@dataclass(frozen=True)
class AtSize:
    """One sex's crab, with a row for each year. The last class takes all larger crab."""

    lower_mm: Floats  # of each class
    crab: Floats  # a year that is unknown is a row of NaN

    def by_class(self, first_mm: float, class_mm: float, n_classes: int) -> Floats:
        """Gather the crab into a rule's classes, of which the last takes all larger crab."""
        edges = first_mm + class_mm * np.arange(n_classes)
        is_edge = np.isclose(edges[:, None], self.lower_mm)
        if not is_edge.any(axis=1).all():
            raise InputError(
                f"The strategy divides crab at {edges[~is_edge.any(axis=1)][0]:g} mm, but the size "
                f"classes given start at {some((f'{mm:g}' for mm in self.lower_mm), 8)} mm. "
                "Check that they are this stock's."
            )
        return np.asarray(np.add.reduceat(self.crab, is_edge.argmax(axis=1), axis=1))

    def from_size(self, length_mm: float) -> Floats:
        """Count the crab of a length or more."""
        return self.by_class(length_mm, 1, 1)[:, 0]


@dataclass(frozen=True)
class Numbers:
    """A stock at the time of each year's survey."""

    year: Ints
    males: AtSize
    females: AtSize | None
    mature_biomass_t: Floats | None = None  # of both sexes
