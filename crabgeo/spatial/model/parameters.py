"""The seven parameters, and the unbounded scale on which they are estimated."""

from typing import NamedTuple, Self

import numpy as np
from scipy import special

from crabgeo.base.arrays import Floats


class Parameters(NamedTuple):
    """The parameters on their natural scales."""

    range_km: float  # at which correlation has fallen to about 0.14
    spatial_sd: float
    spatiotemporal_sd: float
    level_sd: float  # of a year's step
    correlation: float  # of the spatiotemporal field from one year to the next
    dispersion: float
    power: float

    @classmethod
    def of(cls, vector: Floats, typical_density: float) -> Self:
        """Undo `vector`."""
        range_km, spatial_sd, spatiotemporal_sd, level_sd = np.exp(vector[:4]).tolist()
        power = 1 + float(special.expit(vector[6]))
        return cls(
            range_km=range_km,
            spatial_sd=spatial_sd,
            spatiotemporal_sd=spatiotemporal_sd,
            level_sd=level_sd,
            correlation=float(np.tanh(vector[4])),
            dispersion=float(np.exp(vector[5])) * typical_density ** (2 - power),
            power=power,
        )

    def vector(self, typical_density: float) -> Floats:
        """Give the parameters as logs, atanh of the correlation and the logit of power − 1.

        The dispersion is that of density ÷ a typical density. It is then free of the unit, and
        nearly free of the power, so the search is the same for tonnes as for crab.
        """
        relative_dispersion = self.dispersion / typical_density ** (2 - self.power)
        return np.array([
            *np.log([self.range_km, self.spatial_sd, self.spatiotemporal_sd, self.level_sd]),
            np.arctanh(self.correlation),
            np.log(relative_dispersion),
            special.logit(self.power - 1),
        ])  # fmt: skip


LOWEST = Parameters(10, 0.01, 0.01, 0.005, -0.99, 1e-3, 1.02).vector(1)
HIGHEST = Parameters(2000, 20, 20, 5, 0.999, 1e4, 1.95).vector(1)
