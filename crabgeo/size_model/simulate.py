"""A small invented stock with known parameters, written as a GMACS folder."""

import math
import os
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from crabgeo.base.arrays import Floats
from crabgeo.base.docs import documented
from crabgeo.base.errors import InputError
from crabgeo.base.notes import SIMULATED, note
from crabgeo.base.output import new_folder
from crabgeo.size_model import simulated_files as files
from crabgeo.size_model.gmacs.estimates import par_text
from crabgeo.size_model.gmacs.folder import read_run
from crabgeo.size_model.likelihood import Likelihood, likelihood
from crabgeo.size_model.parameters import Values
from crabgeo.size_model.population import populate
from crabgeo.size_model.run import Run

_YEARS = range(files.FIRST_YEAR, files.LAST_YEAR + 1)
_SURVEYS = range(files.FIRST_YEAR, files.LAST_YEAR + 2)
_INDEX_CV = 0.15
_SAMPLE_SIZE = 200
# Season, fleet, sex, CV, type and handling mortality: retained and discarded in pots, and trawled.
_CATCHES = ((2, 1, 1, 0.03, 1, 0.2), (2, 1, 1, 0.15, 2, 0.2), (3, 2, 0, 0.15, 2, 0.8))
_TRUTH = {
    "log_mean_recruits": 14.5,
    "molt_size_male": 138.0,
    "m_male": 0.2,
    "log_selectivity_pot_male_size_50": math.log(118),
    "log_selectivity_pot_male_width": math.log(8),
    "log_selectivity_survey_male_size_50": math.log(82),
    "log_retention_pot_male_size_50": math.log(130),
    "log_mean_f_pot": math.log(0.3),
    "log_mean_f_trawl": math.log(0.01),
}


@dataclass(frozen=True)
class _Seen:
    """What was observed: catches by table, the index by year and sex, and sizes by table."""

    catches: list[Floats]
    index: Floats
    sizes: list[Floats]


@documented
def simulate_size_model(folder: str | os.PathLike[str], *, seed: int = 0) -> Path:
    """Write the GMACS folder of an invented Tier 3 stock.

    It has two sexes, eight size classes, 25 years, a pot fishery, trawl bycatch and a survey. Its
    ``gmacs.par`` holds the true parameters, which a fit should come close to.

    Parameters
    ----------
    folder : path
        Where to write. No file of yours is replaced.
    {seed}

    Returns
    -------
    Path
        The folder, for `run_size_model`.

    Examples
    --------
    >>> import crabgeo, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     truth = crabgeo.run_size_model(crabgeo.simulate_size_model(folder))
    >>> truth.table("parameters").set_index("parameter").estimate["m_male"].item()
    0.2
    """
    if seed < 0:
        raise InputError(f"A seed is 0 or more, not {seed}.")
    random = np.random.default_rng(seed)
    with new_folder(folder) as scratch:
        _write(scratch / "gmacs.dat", files.MAIN)
        _write(scratch / "simulated.ctl", files.control_file())
        _write(scratch / "simulated.prj", files.PROJECTION)
        # The model predicts the rows that the data file has, so it first gets rows of ones.
        _write(scratch / "simulated.dat", _data_text(_ones()))
        run = read_run(scratch)
        truth = _true_values(run, random)
        expected = likelihood(run, populate(run, Values(run.parameters, truth)))
        _write(scratch / "simulated.dat", _data_text(_observe(expected, random)))
        heading = "The true parameters of a simulated stock"
        _write(scratch / "gmacs.par", par_text(run, truth, heading))
    note(SIMULATED)
    return Path(folder)


def _write(path: Path, text: str) -> None:
    path.write_text(text, encoding="ascii", newline="\n")


def _true_values(run: Run, random: np.random.Generator) -> Floats:
    truth = dict(zip(run.parameters.names, run.parameters.start, strict=True)) | _TRUTH
    sd = math.exp(run.control.recruitment.log_sd.start)
    for parameter in run.recruit_deviations:
        truth[parameter.name] = random.normal(-(sd**2) / 2, sd)
    for parameter in run.control.first_year.log_numbers:
        truth[parameter.name] = random.normal(13.6, 0.2)
    for series in (run.sex_ratios, run.fishing[0].deviations, run.fishing[1].deviations):
        deviations = random.normal(0, 0.3, len(series))
        for parameter, value in zip(series, deviations - deviations.mean(), strict=True):
            truth[parameter.name] = value
    return np.array(list(truth.values()))


def _ones() -> _Seen:
    sizes = [np.ones((len(years), files.CLASSES)) for years in (_YEARS, _YEARS, _SURVEYS, _SURVEYS)]
    return _Seen([np.ones(len(_YEARS))] * len(_CATCHES), np.ones(2 * len(_SURVEYS)), sizes)


def _observe(expected: Likelihood, random: np.random.Generator) -> _Seen:
    catches = [fit.predicted * np.exp(random.normal(0, fit.sd)) for fit in expected.catches]
    (survey,) = expected.indices
    retained, caught, surveyed = (
        random.multinomial(_SAMPLE_SIZE, fit.predicted) / _SAMPLE_SIZE for fit in expected.sizes
    )
    index = survey.predicted * np.exp(random.normal(0, survey.sd))
    return _Seen(catches, index, [retained, caught, *np.hsplit(surveyed, 2)])


def _data_text(seen: _Seen) -> str:
    catches = [
        [
            files.line([year, season, fleet, sex, catch, cv, kind, 1, 1, 0, handling])
            for year, catch in zip(_YEARS, table, strict=True)
        ]
        for (season, fleet, sex, cv, kind, handling), table in zip(
            _CATCHES, seen.catches, strict=True
        )
    ]
    when = [(year, sex) for sex in (1, 2) for year in _SURVEYS]
    index = [
        files.line([1, year, 1, 3, sex, 0, value, _INDEX_CV, 1, 0, 1])
        for (year, sex), value in zip(when, seen.index, strict=True)
    ]
    retained, caught, males, females = seen.sizes
    sizes = [
        _size_rows(retained, season=2, fleet=1, sex=1, kind=1, sample=_SAMPLE_SIZE),
        _size_rows(caught, season=2, fleet=1, sex=1, kind=0, sample=_SAMPLE_SIZE),
        _size_rows(males, season=1, fleet=3, sex=1, kind=0, sample=_SAMPLE_SIZE // 2),
        _size_rows(females, season=1, fleet=3, sex=2, kind=0, sample=_SAMPLE_SIZE // 2),
    ]
    return files.data_file(catches, index, sizes)


def _size_rows(
    shares: Floats, *, season: int, fleet: int, sex: int, kind: int, sample: int
) -> list[str]:
    rows = enumerate(shares, start=files.FIRST_YEAR)
    return [files.line([year, season, fleet, sex, kind, 0, 0, sample, *row]) for year, row in rows]
