"""The yearly table that a catch-survey analysis is fitted to."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd

from crabgeo.base.errors import InputError
from crabgeo.base.notes import note, some, spans, warn
from crabgeo.readers.fields import MALE
from crabgeo.readers.inputs import Data, Inputs, as_inputs
from crabgeo.readers.joining import yearly_removals
from crabgeo.tier.series import joined

STAGES = ("prerecruits_2", "prerecruits_1", "recruits", "postrecruits")
_FEWEST_CRAB = 1000


def read_stages(data: Data, lag_years: float, stage_mm: Sequence[float] | None) -> pd.DataFrame:
    """Give every year's stages and catch, in crab, and its lag from survey to fishery."""
    if not 0 <= lag_years <= 1:
        raise InputError(f"The lag from survey to fishery is 0 to 1 year, not {lag_years}.")
    table = _given(as_inputs(data, ["recruit series"]), stage_mm).set_index("year")
    table = table.reindex(pd.RangeIndex(table.index[0], table.index[-1] + 1, name="year"))
    if (lacking := table.catch.isna().iloc[:-1]).any():
        raise InputError(
            f"There is no catch for {spans(lacking.index[lacking])}. Every year but the last "
            "needs a row with its catch, or 0; a year without a survey may have just that."
        )
    if (unseen := table.recruits.isna() | table.postrecruits.isna()).any():
        note(f"The survey is lacking in {spans(table.index[unseen])}; the model alone fills it in.")
    if not table[["recruits", "postrecruits"]].max(axis=None) > _FEWEST_CRAB:
        raise InputError("The surveys are all zero or under 1,000. Give crab, not millions.")
    return table.fillna({"lag_years": lag_years}).reset_index()


def _given(inputs: Inputs, stage_mm: Sequence[float] | None) -> pd.DataFrame:
    if inputs.of("recruit series"):
        if stage_mm is not None:
            raise InputError("--stage-mm divides a size composition, and this table is in stages.")
        inputs.note_unused("recruit series")
        return joined(inputs.of("recruit series"))
    if not inputs.of("size composition"):
        raise InputError(
            "This needs a table of year, recruits, postrecruits and catch, or a size composition "
            "with a table of removals: crab_year, retained_t and retained_number."
        )
    if not inputs.of("removals"):
        raise InputError(
            "A size composition needs a table of removals: crab_year, retained_t and "
            "retained_number."
        )
    inputs.note_unused("size composition", "removals")
    sizes = joined(inputs.of("size composition"), "sex", "length_mm", "shell", "stratum")
    stages = stages_from_sizes(sizes, stage_mm)
    stages = stages.reindex(pd.RangeIndex(stages.index[0], stages.index[-1] + 1, name="year"))
    catch = yearly_removals(inputs.of("removals")).set_index("year").retained_number
    last = catch.last_valid_index()
    if last is not None and stages.index[0] <= last < stages.index[-1] - 1:
        warn(f"The removals end in {last:.0f}, so the surveys after {last + 1:.0f} are left out.")
        stages = stages.loc[: last + 1]
    return stages.assign(catch=catch, lag_years=np.nan).reset_index()


def stages_from_sizes(sizes: pd.DataFrame, stage_mm: Sequence[float] | None) -> pd.DataFrame:
    """Add males up into the four stages, by year.

    ``stage_mm`` are the lengths from which males are prerecruit-2s, prerecruit-1s and legal, and
    from which even new-shell ones are postrecruits.
    """
    if stage_mm is None or len(stage_mm) != 4 or any(a >= b for a, b in pairwise(stage_mm)):
        raise InputError(
            "A size composition needs --stage-mm: the four rising lengths from which males are "
            "prerecruit-2s, prerecruit-1s, recruits and postrecruits, as 105,120,135,150."
        )
    males = sizes[sizes.sex == MALE]
    if males.empty:
        raise InputError("The size composition has no males, and the analysis is of males only.")
    bins = np.unique(males.length_mm.dropna())
    width = np.diff(bins).min() if len(bins) > 1 else np.inf
    if split := [f"{mm:g}" for mm in stage_mm if ((bins < mm) & (mm < bins + width)).any()]:
        raise InputError(
            f"--stage-mm cuts through a size bin at {some(split)} mm. Choose edges of the bins, "
            f"which are {width:g} mm wide."
        )
    stage = np.searchsorted(stage_mm, males.length_mm.fillna(0), side="right") - 1
    is_old_recruit = (stage == STAGES.index("recruits")) & ~males.new_shell.to_numpy(bool)
    stage[is_old_recruit] = STAGES.index("postrecruits")
    note(f"Females, and males under {stage_mm[0]:g} mm or without a length, are in no stage.")
    by_stage = {name: males.abundance.where(stage == place, 0) for place, name in enumerate(STAGES)}
    return pd.DataFrame(by_stage).groupby(males.year.to_numpy()).sum(skipna=False)
