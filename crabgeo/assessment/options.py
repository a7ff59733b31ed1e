"""The keyword arguments of the functions that run the chain."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

from crabgeo.base.docs import documented
from crabgeo.geo.polygons import Polygons
from crabgeo.readers.inputs import Data
from crabgeo.stocks.rules import Smoother, Zeros
from crabgeo.strata.design import DesignOptions

if TYPE_CHECKING:
    from crabgeo.spatial.fitting import FitLike

EstimatorName = Literal["design", "spatial"]
Unlocated = Literal["share", "whole"]
OF_THE_RULE = ("smoother", "zeros", "bmsy_years", "natural_mortality", "gamma", "theta_basis")


@documented
class ChainOptions(DesignOptions, total=False):
    """The keyword arguments of every function that runs to the OFL.

    Parameters
    ----------
    {chain_options}

    Examples
    --------
    >>> import crabgeo
    >>> options = ChainOptions(year=2023, bmsy_years="1990-1997")
    >>> crabgeo.estimate_ofl("pibkc", **options).tier.tolist()
    ['4c', '5']
    """

    index: str | None
    year: int | None
    update: Data | None
    estimator: EstimatorName | None
    fit: "FitLike | None"
    size_model: str | os.PathLike[str] | None
    unlocated: Unlocated | None
    stat_areas: Polygons | None
    confidential: bool
    smoother: Smoother | None
    zeros: Zeros | None
    bmsy_years: str | Sequence[int] | None
    natural_mortality: float | None
    gamma: float | None
    theta_basis: Literal["mating", "fishery"] | None
