"""What the two catch-survey analyses share in telling how sure their estimates are."""

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from crabgeo.base.arrays import Floats, ratio
from crabgeo.base.errors import FitError
from crabgeo.base.notes import note, warn

_HALF_CHI_SQUARE_95 = 1.92


def warn_of_confounding(names: Sequence[str], covariance: Floats, least_correlation: float) -> None:
    """Warn of parameters that trade off. They are the first rows of ``covariance``."""
    sd = np.sqrt(np.diag(covariance))
    correlation = ratio(covariance, np.outer(sd, sd))
    for one, other in combinations(range(len(names)), 2):
        if not abs(correlation[one, other]) < least_correlation:
            warn(
                f"{names[one]} and {names[other]} are confounded (correlation "
                f"{correlation[one, other]:.2f}). Fix one of them, or see their profiles."
            )


def profile(values: Iterable[float], refit: Callable[[float], dict[str, float]]) -> pd.DataFrame:
    """Tabulate the parameters and the ``log_likelihood`` that ``refit`` gives at each value."""
    rows = []
    for value in values:
        try:
            rows.append(refit(value))
        except FitError:
            note("Values at which the fit did not converge are left out of the profile.")
    table = pd.DataFrame(rows)
    best = table.log_likelihood.max()
    return table.assign(within_95=table.log_likelihood >= best - _HALF_CHI_SQUARE_95)
