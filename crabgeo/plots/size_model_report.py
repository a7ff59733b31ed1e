"""The size-structured model's part of a report: its pictures and its tables."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import pandas as pd

from crabgeo.plots.drawing import Drawing
from crabgeo.plots.size_model import plot_projection, plot_size_model
from crabgeo.size_model.model import SizeModel, run_behind

_PICTURES = {
    "biomass": "Mature male biomass at mating, against the proxy for B_MSY.",
    "path": "Each year's directed fishing mortality against its biomass, over the control rule.",
    "recruitment": "Recruits by year, and against the mature male biomass six years before.",
    "index": "The fit to each index of abundance, and its residuals.",
    "catch": "The fit to each catch, and its residuals. Discards are those caught, dead or alive.",
    "sizes": "The fit to each table of size compositions, as means over its years.",
    "size-residuals": "Residuals of the sizes. Red has more crab than the model expects.",
    "selectivity": "Each fleet's selectivity, and the retention of those that land crab.",
    "growth": "The chance of molting, and the growth of a crab that molts.",
}
_TABLES = {
    "status": "Reference points and status from the size-structured model.",
    "biomass": "Mature male biomass at mating, fishing and recruits, by crab year.",
    "likelihood": "The terms of the objective.",
    "parameters": "Every parameter, on the scale of gmacs.par.",
    "index": "Each index beside its prediction.",
    "catch": "Each catch beside its prediction.",
}
_PROJECTION = "Projections under each harvest policy, with past recruitment resampled."
_FEWEST_YEARS_FOR_RECRUITMENT = 8


class SizeModelPicture(NamedTuple):
    """A picture yet to be drawn. ``name`` is its path in the folder, without the suffix."""

    name: str
    caption: str
    draw: Callable[[], Drawing]


class SizeModelTable(NamedTuple):
    """A table, and the name of its file without the suffix."""

    name: str
    caption: str
    table: pd.DataFrame


class SizeModelSection(NamedTuple):
    """All that a report shows of one model."""

    pictures: list[SizeModelPicture]
    tables: list[SizeModelTable]


def size_model_section(
    model: SizeModel, projection: pd.DataFrame | None = None
) -> SizeModelSection:
    """Gather a model's pictures and tables, with those of any ``projection`` of it."""
    captions = dict(_PICTURES)
    if not run_behind(model).observations.sizes:
        del captions["sizes"], captions["size-residuals"]
    if len(run_behind(model).structure.years) < _FEWEST_YEARS_FOR_RECRUITMENT:
        del captions["recruitment"]
    pictures = [
        SizeModelPicture(
            f"figures/size_model_{figure.replace('-', '_')}",
            caption,
            partial(plot_size_model, model, figure),
        )
        for figure, caption in captions.items()
    ]
    frames = {name: model.table(name) for name in _TABLES}
    # The assessment sets the ABC, perhaps by another rule than the projection file's.
    frames["status"] = frames["status"].drop(columns=["abc_t", "theta"])
    tables = [SizeModelTable(f"size_model_{name}", _TABLES[name], frames[name]) for name in frames]
    if projection is not None:
        draw = partial(plot_projection, projection)
        pictures.append(SizeModelPicture("figures/size_model_projection", _PROJECTION, draw))
        tables.append(SizeModelTable("size_model_projection", _PROJECTION, projection))
    return SizeModelSection(pictures, tables)
